//! An inquiry's access to the shared cache.

use super::Probe;
use crate::engine::cache::Key;
use crate::{Answer, Item, Query};

impl Probe<'_> {
    /// The answer that an earlier inquiry left in the shared [`Cache`](crate::Cache), if there is one.
    #[inline]
    pub fn recall(&self, item: impl Item) -> Option<Answer> {
        self.cache?.get(Key::of(item))
    }

    /// Offers an item's final answer to the shared [`Cache`](crate::Cache), if there is one.
    #[inline]
    pub fn remember(&self, item: impl Item, answer: Answer) {
        if let Some(cache) = self.cache {
            cache.put(Key::of(item), answer);
        }
    }

    /// Like [`recall`](Self::recall), for what a tuned evaluator records apart from a rule's answers.
    #[inline]
    pub fn recall_note(&self, subject: Query) -> Option<Answer> {
        self.cache?.get(Key::Note(subject))
    }

    /// Offers a note for [`recall_note`](Self::recall_note).
    #[inline]
    pub fn remember_note(&self, subject: Query, note: Answer) {
        if let Some(cache) = self.cache {
            cache.put(Key::Note(subject), note);
        }
    }
}

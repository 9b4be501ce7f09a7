//! An inquiry's access to what earlier inquiries found: the memo of its batch, and the shared cache.

use super::Probe;
use crate::engine::cache::Key;
use crate::engine::memo::Memo;
use crate::{Answer, Item, MemoStamp, Query};

impl Probe<'_> {
    /// The answer that an earlier inquiry left for `item`, in the memo of this batch or in the shared
    /// [`Cache`](crate::Cache).
    #[inline]
    pub fn recall(&self, item: impl Item) -> Option<Answer> {
        self.look_up(Key::of(item))
    }

    /// Offers an item's final answer to later inquiries. It may be dropped at any time.
    #[inline]
    pub fn remember(&self, item: impl Item, answer: Answer) {
        self.store(Key::of(item), answer);
    }

    /// Like [`recall`](Self::recall), for what a tuned evaluator records apart from a rule's answers.
    #[inline]
    pub fn recall_note(&self, subject: Query) -> Option<Answer> {
        self.look_up(Key::Note(subject))
    }

    /// Offers a note for [`recall_note`](Self::recall_note). A batch keeps notes only once its
    /// inquiries have proved costly.
    #[inline]
    pub fn remember_note(&self, subject: Query, note: Answer) {
        self.store(Key::Note(subject), note);
    }

    /// Whether an evaluator may keep the tables that it filled in its last inquiry. If not, it must
    /// empty them now. Call this at the start of each inquiry, always with the same stamp.
    ///
    /// It is true within a batch that sees one state of the graph, for as long as the tables are
    /// within the batch's bound; so report their size with [`hold`](Self::hold). What is in them must
    /// stay true when an inquiry fails. The batch then stores no [remembered](Self::remember) answers.
    #[inline]
    pub fn keeps_tables(&mut self, stamp: &mut MemoStamp) -> bool {
        let memo = self.meter.memo.as_mut().filter(|_| self.shares);
        stamp.renew(memo.map(Memo::id_for_own_tables))
    }

    #[inline(always)]
    fn memo_for(&self, key: Key) -> Option<&Memo> {
        self.meter.memo.as_ref().filter(|memo| self.shares && memo.takes(key))
    }

    #[inline(always)]
    fn look_up(&self, key: Key) -> Option<Answer> {
        let in_memo = self.memo_for(key).and_then(|memo| memo.get(key));
        in_memo.or_else(|| self.cache?.get(key))
    }

    #[inline(always)]
    fn store(&self, key: Key, answer: Answer) {
        if let Some(memo) = self.memo_for(key) {
            memo.put(key, answer);
        }
        if let Some(cache) = self.cache {
            cache.put(key, answer);
        }
    }
}

//! Answers shared between inquiries.

use std::hash::BuildHasher;
use std::sync::{Mutex, OnceLock};

use foldhash::fast::FixedState;

use crate::{Answer, Error, Item, Query};

/// Slots are allocated this many at a time, when first written, so an unused cache costs nothing.
const PAGE: usize = 256;

/// What a record in a cache or a memo is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    /// A rule's answer for a subject in some phase, and for one of its options.
    Answer(Query, u32, u32),
    /// An evaluator's own record.
    Note(Query),
}

impl Key {
    #[inline]
    pub(crate) fn of(item: impl Item) -> Self {
        Self::Answer(item.subject(), item.phase(), item.option().unwrap_or(0))
    }
}

type Slot = Mutex<Option<(Key, Answer)>>;

/// A fixed-size table of settled answers, which saves work and changes no answer.
///
/// Share one only between [`Inquirer`](crate::Inquirer)s of the same algorithm and instance. A new
/// answer replaces the one in its slot, and a slot that another thread holds is passed over.
pub struct Cache {
    slots: usize,
    pages: Box<[OnceLock<Box<[Slot]>>]>,
}

impl Cache {
    /// A cache of at most this size, but at least one slot.
    ///
    /// # Errors
    ///
    /// If that much memory cannot be had.
    pub fn with_bytes(bytes: usize) -> Result<Self, Error> {
        if !crate::listing::can_allocate(bytes as u64) {
            let refusal = format!("a cache of {bytes} bytes does not fit in memory");
            return Err(Error::unsupported(refusal));
        }
        let slots = (bytes / size_of::<Slot>()).max(1);
        Ok(Self { slots, pages: (0..slots.div_ceil(PAGE)).map(|_| OnceLock::new()).collect() })
    }

    pub(crate) fn get(&self, key: Key) -> Option<Answer> {
        let at = self.place(key);
        let page = self.pages[at / PAGE].get()?;
        let slot = page[at % PAGE].try_lock().ok()?;
        let (held, answer) = (*slot)?;
        (held == key).then_some(answer)
    }

    pub(crate) fn put(&self, key: Key, answer: Answer) {
        let at = self.place(key);
        // The last page may be short.
        let len = PAGE.min(self.slots - at / PAGE * PAGE);
        let page =
            self.pages[at / PAGE].get_or_init(|| (0..len).map(|_| Slot::default()).collect());
        if let Ok(mut slot) = page[at % PAGE].try_lock() {
            *slot = Some((key, answer));
        }
    }

    /// The slot of a key: its hash as a fraction of 2^64, times the number of slots.
    fn place(&self, key: Key) -> usize {
        let hash = u128::from(FixedState::default().hash_one(key));
        ((hash * self.slots as u128) >> 64) as usize
    }
}

impl std::fmt::Debug for Cache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cache").field("slots", &self.slots).finish_non_exhaustive()
    }
}

//! What the inquiries of one batch learn from each other, on one thread.
//!
//! An evaluator can share in two ways. It can offer settled answers with `Probe::remember`, and they
//! are stored here. Or it can keep its own tables from one inquiry to the next, which also saves
//! partial results and costs no copying. It then holds a [`MemoStamp`], and this module only tells it
//! when to forget.
//!
//! Either way, all that is kept is true of one state of the graph, so no answer changes. To forget,
//! the memo takes a new id, which no stamp has seen.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashMap;

use super::cache::Key;
use crate::{Answer, Query, Vertex, Work, interrupt};

/// An evaluator's tables may take this much before they must prove useful. It fits in a CPU's cache,
/// so a batch whose inquiries have nothing in common is not slowed down.
const FIRST_ROOM: usize = 256 << 10;
/// Fewer inquiries than this say too little about whether sharing helps.
const FAIR_TRIAL: u64 = 32;
/// Sharing helps if it brings the reads of an inquiry below this share of what they are without it.
const WORTHWHILE: f64 = 0.7;
/// Notes are taken once inquiries read more lists than this on average. The evaluators that take
/// notes read a list about as fast as a note is looked up, so cheaper inquiries gain nothing.
const LISTS_WORTH_NOTES: f64 = 24.0;
/// A hash table that doubles holds up to this many times the size of its records.
const TABLE_OVERHEAD: usize = 3;

/// Tells an evaluator whether its tables are from the current memo. See [`Probe::keeps_tables`].
///
/// [`Probe::keeps_tables`]: crate::Probe::keeps_tables
#[derive(Clone, Debug, Default)]
pub struct MemoStamp(Option<u64>);

impl MemoStamp {
    /// Takes the id of the current memo, if any, and tells whether it had that id already.
    #[inline]
    pub(crate) fn renew(&mut self, id: Option<u64>) -> bool {
        let is_same = id.is_some() && self.0 == id;
        self.0 = id;
        is_same
    }
}

/// One thread's memo.
pub(crate) struct Memo {
    id: u64,
    /// The most bytes of records that are kept between inquiries.
    most_bytes: usize,
    records: RefCell<Records>,
    /// Whether the evaluator keeps its own tables. Storing its answers too would be wasted work.
    has_own_tables: bool,
    /// How large the evaluator's tables may grow before their use is judged again.
    room: usize,
    /// The reads of each inquiry that began with an empty memo.
    reads_afresh: Mean,
    /// The reads of each inquiry since the memo was last empty.
    reads_lately: Mean,
    lists: Mean,
    takes_notes: bool,
}

/// Records about plain vertices are the commonest by far, and take half the room in tables apart.
#[derive(Default)]
struct Records {
    vertex_answers: HashMap<Vertex, Answer>,
    vertex_notes: HashMap<Vertex, Answer>,
    others: HashMap<Key, Answer>,
    /// How many bytes of records the thread's supervisor has agreed to.
    granted: usize,
    is_full: bool,
}

#[derive(Default)]
struct Mean {
    sum: u64,
    count: u64,
}

impl Mean {
    fn add(&mut self, sum: u64, count: u64) {
        self.sum = self.sum.saturating_add(sum);
        self.count += count;
    }

    fn get(&self) -> f64 {
        self.sum as f64 / self.count.max(1) as f64
    }
}

impl Records {
    fn bytes(&self) -> usize {
        (self.vertex_answers.len() + self.vertex_notes.len()) * size_of::<(Vertex, Answer)>()
            + self.others.len() * size_of::<(Key, Answer)>()
    }

    /// Asks for twice the room, up to `most_bytes`, and tells whether there is more now.
    #[cold]
    fn grow(&mut self, most_bytes: usize) -> bool {
        let wanted = (2 * self.granted).max(FIRST_ROOM).min(most_bytes);
        self.is_full = wanted <= self.granted || !may_keep(wanted);
        if !self.is_full {
            self.granted = wanted;
        }
        !self.is_full
    }
}

fn may_keep(record_bytes: usize) -> bool {
    interrupt::may_keep(record_bytes.saturating_mul(TABLE_OVERHEAD) as u64)
}

/// An id that no memo of this process has had.
fn new_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}

impl Memo {
    /// An empty memo, which allocates nothing until it is used.
    pub(crate) fn new(most_bytes: usize) -> Self {
        Self {
            id: new_id(),
            most_bytes,
            records: RefCell::default(),
            has_own_tables: false,
            room: FIRST_ROOM.min(most_bytes),
            reads_afresh: Mean::default(),
            reads_lately: Mean::default(),
            lists: Mean::default(),
            takes_notes: false,
        }
    }

    /// Drops all records, and has the evaluator drop its tables.
    pub(crate) fn forget(&mut self) {
        self.id = new_id();
        self.reads_lately = Mean::default();
        *self.records.get_mut() = Records::default();
    }

    /// Whether the evaluator's tables may have grown beyond the room that they start with.
    pub(crate) fn has_grown(&self) -> bool {
        self.room > FIRST_ROOM
    }

    /// The id to stamp an evaluator's own tables with.
    #[inline]
    pub(crate) fn id_for_own_tables(&mut self) -> u64 {
        self.has_own_tables = true;
        self.id
    }

    /// Whether records with this key are stored at all.
    #[inline]
    pub(crate) fn takes(&self, key: Key) -> bool {
        match key {
            Key::Answer(..) => !self.has_own_tables,
            Key::Note(_) => self.takes_notes,
        }
    }

    pub(crate) fn get(&self, key: Key) -> Option<Answer> {
        let records = self.records.borrow();
        let found = match key {
            Key::Answer(Query::Vertex(v), 0, 0) => records.vertex_answers.get(&v),
            Key::Note(Query::Vertex(v)) => records.vertex_notes.get(&v),
            _ => records.others.get(&key),
        };
        found.copied()
    }

    /// Stores a record, unless the memo is full.
    pub(crate) fn put(&self, key: Key, answer: Answer) {
        let records = &mut *self.records.borrow_mut();
        if records.is_full || (records.bytes() >= records.granted && !records.grow(self.most_bytes))
        {
            return;
        }
        match key {
            Key::Answer(Query::Vertex(v), 0, 0) => records.vertex_answers.insert(v, answer),
            Key::Note(Query::Vertex(v)) => records.vertex_notes.insert(v, answer),
            _ => records.others.insert(key, answer),
        };
    }

    /// Hears that so many inquiries have read so many lists. Once notes are taken, they stay so.
    pub(crate) fn count_lists(&mut self, lists: u64, inquiries: u64) {
        self.lists.add(lists, inquiries);
        self.takes_notes |= self.lists.get() > LISTS_WORTH_NOTES;
    }

    /// Keeps the memo within its bound, after an inquiry that did this work.
    #[inline]
    pub(crate) fn after_inquiry(&mut self, work: Work) {
        if self.records.get_mut().is_full {
            self.forget();
        }
        if !self.has_own_tables {
            return;
        }
        if self.reads_lately.count == 0 {
            if work.reads() == 0 {
                // No inquiry has run yet.
                return;
            }
            self.reads_afresh.add(work.reads(), 1);
        }
        self.reads_lately.add(work.reads(), 1);
        let held = usize::try_from(work.peak_bits / 8).unwrap_or(usize::MAX);
        if held > self.room {
            self.grow_or_forget(held);
        }
    }

    /// Gives the evaluator's tables more room if they are saving reads, and else starts afresh.
    #[cold]
    fn grow_or_forget(&mut self, held: usize) {
        let is_helping = self.reads_lately.count < FAIR_TRIAL
            || self.reads_lately.get() < WORTHWHILE * self.reads_afresh.get();
        let most = self.most_bytes.saturating_sub(self.records.get_mut().bytes());
        let wanted = held.saturating_mul(2).min(most);
        if is_helping && held < wanted && may_keep(wanted) {
            self.room = wanted;
            return;
        }
        if !is_helping {
            self.room = (self.room / 2).max(FIRST_ROOM).min(self.most_bytes);
        }
        self.forget();
    }
}

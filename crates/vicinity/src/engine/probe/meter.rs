//! The counters of an inquiry.

use hashbrown::HashMap;

use crate::engine::memo::Memo;
use crate::engine::table;
use crate::{Edge, Error, Vertex, Work, interrupt};

/// The reads between two polls.
const READS_PER_POLL: u64 = 1 << 12;
/// A list counts as this many reads besides its entries, since a back end may be slow to open one.
const READS_PER_LIST: u64 = 64;

/// The counters and buffers that outlive an inquiry, so that the next allocates nothing.
#[derive(Default)]
pub(crate) struct Meter {
    pub(crate) work: Work,
    /// The vertices whose lists were read; `None` in a full run, which does not count them.
    pub(crate) tally: Option<HashMap<Vertex, ()>>,
    /// The bits that the running stage holds, and that all others do.
    pub(super) held: u64,
    pub(super) held_elsewhere: u64,
    /// The weights in the lists that were read, if the order hangs on them.
    pub(super) edge_weights: HashMap<Edge, f64>,
    /// The reads since the last poll that let the work go on.
    unpolled: u64,
    /// What earlier inquiries of the batch found; `None` if inquiries are independent.
    pub(crate) memo: Option<Memo>,
    pub(super) list: Vec<Vertex>,
    pub(super) weights: Vec<f64>,
}

impl Meter {
    pub(crate) fn with_tally() -> Self {
        Self { tally: Some(HashMap::new()), ..Self::default() }
    }

    /// Polls if it is due, after a list of this many entries. Once a poll has failed it stays due, so
    /// the other inquiries of a stopped batch end at their first list.
    #[inline]
    pub(crate) fn poll(&mut self, entries: u64) -> Result<(), Error> {
        self.unpolled += READS_PER_LIST + entries;
        if self.unpolled < READS_PER_POLL {
            return Ok(());
        }
        let weight_bits = 8 * (self.edge_weights.len() * size_of::<(Edge, f64)>()) as u64;
        interrupt::poll_inquiry(Work {
            peak_bits: self.work.peak_bits + weight_bits,
            ..self.work
        })?;
        self.unpolled = 0;
        Ok(())
    }

    /// Tells the memo, if there is one, that so many inquiries have read so many lists.
    pub(crate) fn count_lists(&mut self, lists: u64, inquiries: u64) {
        if let Some(memo) = &mut self.memo {
            memo.count_lists(lists, inquiries);
        }
    }

    #[inline]
    pub(super) fn restart(&mut self) {
        if let Some(memo) = &mut self.memo {
            memo.after_inquiry(self.work);
        }
        self.work = Work::default();
        self.held = 0;
        self.held_elsewhere = 0;
        if let Some(tally) = &mut self.tally {
            table::reset(tally);
        }
        if !self.edge_weights.is_empty() {
            table::reset(&mut self.edge_weights);
        }
    }
}

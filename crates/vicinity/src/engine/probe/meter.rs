//! The counters of an inquiry.

use hashbrown::HashMap;

use crate::engine::table;
use crate::{Edge, GraphError, Vertex, Work, interrupt};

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
    /// The lists that a full run has read.
    steps: u64,
    pub(super) list: Vec<Vertex>,
    pub(super) weights: Vec<f64>,
}

impl Meter {
    pub(crate) fn with_tally() -> Self {
        Self { tally: Some(HashMap::new()), ..Self::default() }
    }

    /// Lets a full run be interrupted.
    #[inline]
    pub(super) fn poll(&mut self) -> Result<(), GraphError> {
        if self.tally.is_some() {
            return Ok(());
        }
        self.steps += 1;
        interrupt::poll_at(self.steps)
    }

    #[inline]
    pub(super) fn restart(&mut self) {
        (self.work, self.held, self.held_elsewhere) = Default::default();
        if let Some(tally) = &mut self.tally {
            table::reset(tally);
        }
        if !self.edge_weights.is_empty() {
            table::reset(&mut self.edge_weights);
        }
    }
}

//! How many inquiries to ask at once.

use std::time::{Duration, Instant};

use lca_algorithms::Graph;

use crate::options::Common;

const TARGET: Duration = Duration::from_millis(100);
const SMALLEST: usize = 8;
/// A batch that shares its requests makes about as many of them whatever its size.
const SHARED: usize = 1024;
const LARGEST: usize = 1 << 18;

/// A batch size that follows the cost of inquiries: cheap ones go in large batches, and slow ones
/// still show as they are answered. It changes no answer.
pub(crate) struct Pace {
    size: usize,
    smallest: usize,
    common: Common,
}

impl Pace {
    pub(crate) fn new(common: Common, graph: &dyn Graph) -> Self {
        let is_remote = graph.fetcher().is_some_and(|fetcher| fetcher.ahead() > 0);
        let smallest = if is_remote { SHARED } else { SMALLEST };
        Self { size: if graph.fetcher().is_some() { SHARED } else { SMALLEST }, smallest, common }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// Runs a batch of `count` inquiries, and learns from its time.
    pub(crate) fn time<T>(&mut self, count: usize, batch: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = batch();
        let took = start.elapsed();
        if took > 4 * TARGET {
            // Every thread keeps a share, however slow the inquiries.
            self.size = (self.size / 2).max(self.smallest).max(4 * self.common.threads());
        } else if took < TARGET && count >= self.size {
            self.size = (4 * self.size).min(LARGEST);
        }
        result
    }
}

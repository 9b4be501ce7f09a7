//! Long writes go in short steps, with pauses in which SQLite's other writers get its one lock.

use std::thread::sleep;
use std::time::{Duration, Instant};

use lca_vicinity::interrupt;

use crate::Error;

/// The rows that one transaction of a long write handles, in about a tenth of a second.
pub(crate) const ROWS_PER_STEP: usize = 50_000;
/// Steps follow each other with no pause for this long.
const BURST: Duration = Duration::from_millis(400);
/// A waiting writer is in no queue: it sleeps for up to 100 ms, and then tries again.
const PAUSE: Duration = Duration::from_millis(110);

pub(crate) struct Pacer {
    last_pause: Instant,
}

impl Pacer {
    pub(crate) fn new() -> Self {
        Self { last_pause: Instant::now() }
    }

    /// Call this between two transactions.
    pub(crate) fn let_writers_in(&mut self) -> Result<(), Error> {
        interrupt::poll()?;
        if self.last_pause.elapsed() >= BURST {
            sleep(PAUSE);
            self.last_pause = Instant::now();
        }
        Ok(())
    }
}

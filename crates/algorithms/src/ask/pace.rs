//! How many inquiries to ask at once.

use std::time::Duration;

use crate::Solution;

/// About how long an instalment should take, so that its rows and its failures show soon.
const TARGET: Duration = Duration::from_millis(100);
/// An instalment this brief says that the next can be far larger.
const INSTANT: Duration = Duration::from_millis(1);
const FIRST: usize = 8;
/// Inquiries that share their requests make about as many of them however many they are.
const FIRST_SHARED: usize = 1024;
/// This bounds the memory of an instalment's rows.
const LARGEST: usize = 1 << 18;

/// The size of the next instalment of a long batch. Cheap inquiries go in large instalments, and
/// slow ones in small. It changes no answer.
#[derive(Debug)]
pub struct Pace<'a> {
    solution: &'a Solution,
    size: usize,
    smallest: usize,
}

impl<'a> Pace<'a> {
    /// Starts small.
    pub fn new(solution: &'a Solution) -> Self {
        let fetcher = solution.graph().fetcher();
        let is_remote = fetcher.is_some_and(|fetcher| fetcher.ahead() > 0);
        Self {
            solution,
            size: if fetcher.is_some() { FIRST_SHARED } else { FIRST },
            smallest: if is_remote { FIRST_SHARED } else { FIRST },
        }
    }

    /// How many inquiries to ask next.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Learns from the time that `count` inquiries took.
    pub fn learn(&mut self, count: usize, took: Duration) {
        if took > 4 * TARGET {
            // Every thread keeps a share, however slow the inquiries.
            self.size = (self.size / 2).max(self.smallest).max(4 * self.solution.threads());
        } else if took < TARGET && count >= self.size {
            let growth = if took < INSTANT { 16 } else { 4 };
            self.size = (growth * self.size).min(LARGEST);
        }
    }
}

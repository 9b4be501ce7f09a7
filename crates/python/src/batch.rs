//! A batch of keys, asked in instalments so that the first miss can end it soon.

use std::time::Instant;

use lca_algorithms::Solution;
use lca_algorithms::ask::{Asker, Miss, Pace, Sink};
use lca_vicinity::interrupt;

use crate::column::Tag;
use crate::error::{MissedRow, Raised, Result};
use crate::labels::Keys;

pub(crate) struct Batch<'a> {
    pub(crate) solution: &'a Solution,
    pub(crate) keys: &'a Keys,
    /// Whether an unknown key or a spent budget ends the batch.
    pub(crate) is_strict: bool,
    /// A function that has raised must not be called again, so each thread gets one key at a time.
    pub(crate) is_callback: bool,
}

impl Batch<'_> {
    /// Call this without the GIL. A strict batch ends with [`MissedRow`].
    pub(crate) fn run(&self, mut asker: Asker, sink: &mut impl Sink) -> Result<()> {
        let ends_batch = |miss: &Miss| self.is_strict || Tag::of_miss(miss).is_none();
        let mut pace = Pace::new(self.solution);
        asker.expect(self.keys.len() as u64);
        let mut done = 0;
        while done < self.keys.len() {
            interrupt::poll()?;
            let start = Instant::now();
            let size = if self.is_callback { self.solution.threads() } else { pace.size() };
            let rows = done..self.keys.len().min(done + size);
            let questions = asker.find(rows, |row, labels| self.keys.push_labels(row, labels));
            let report = asker.ask(questions, sink, ends_batch)?;
            done += report.done;
            if let Some(miss) = report.ended_by {
                return Err(match Tag::of_miss(&miss) {
                    Some(tag) => MissedRow::new_err((done, tag as u8)).into(),
                    None => Raised::from(miss),
                });
            }
            pace.learn(report.done, start.elapsed());
        }
        Ok(())
    }
}

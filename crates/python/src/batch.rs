//! A batch on several threads, which Ctrl-C stops.
//!
//! `Solution::ask_chunks` cannot be stopped, and would leave finding the labels to one thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lca_algorithms::Solution;
use lca_vicinity::interrupt;

use crate::column::{Column, Encoder, Tag};
use crate::error::Result;
use crate::labels::Keys;
use crate::signals;

const LARGEST_CHUNK: usize = 4096;
/// Where the inquiries of a chunk share their requests, a small one saves no time.
const FIRST_SHARED: usize = 1024;

/// Sizes instalments of work so that each is brief, however costly an inquiry is.
pub(crate) struct Pace {
    pub(crate) size: usize,
    largest: usize,
    since: Instant,
}

impl Pace {
    const BRIEF: Duration = Duration::from_millis(40);

    pub(crate) fn up_to(largest: usize) -> Self {
        Self { size: 1, largest, since: Instant::now() }
    }

    /// Ends an instalment.
    pub(crate) fn adapt(&mut self) {
        let took = std::mem::replace(&mut self.since, Instant::now()).elapsed();
        let size = if took < Self::BRIEF { self.size * 2 } else { self.size / 2 };
        self.size = size.clamp(1, self.largest);
    }
}

pub(crate) struct Batch<'a> {
    pub(crate) solution: &'a Solution,
    pub(crate) keys: &'a Keys,
    pub(crate) threads: usize,
    /// Whether an unknown key or a spent budget ends the batch.
    pub(crate) strict: bool,
    /// A callback that has raised must not be called again for the rest of a chunk.
    pub(crate) one_at_a_time: bool,
}

/// A run of rows of the result.
struct Rows<'a> {
    first: usize,
    tags: &'a mut [u8],
    values: &'a mut [u64],
}

impl Rows<'_> {
    fn take(&mut self, most: usize) -> Option<Self> {
        let (first, count) = (self.first, most.min(self.tags.len()));
        self.first += count;
        let (tags, values) =
            (self.tags.split_off_mut(..count)?, self.values.split_off_mut(..count)?);
        (count > 0).then_some(Self { first, tags, values })
    }
}

impl Batch<'_> {
    /// Call this without the GIL.
    pub(crate) fn run(&self) -> Result<Column> {
        let count = self.keys.0.len();
        let (mut tags, mut values) = (vec![Tag::Skipped as u8; count], vec![0; count]);
        let rest = Mutex::new(Rows { first: 0, tags: &mut tags, values: &mut values });
        let stop = AtomicBool::new(false);
        let work = || self.work(&rest, &stop).inspect_err(|_| stop.store(true, Relaxed));
        let has_failed = Arc::new(AtomicBool::new(false));
        let help = || signals::until(has_failed.clone(), work);
        let shares: Vec<_> = thread::scope(|scope| {
            // If the system refuses a thread, the others take its share.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
            let helpers: Vec<_> = (1..self.threads.min(count)).map_while(spawn).collect();
            let joined = helpers.into_iter().map(|helper| {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            let own = work().inspect_err(|_| has_failed.store(true, Relaxed));
            [own].into_iter().chain(joined).collect()
        });
        let mut texts = Vec::new();
        for share in shares {
            texts.extend(share?);
        }
        texts.sort_by_key(|&(row, _)| row);
        Ok(Column { tags, values, texts })
    }

    /// Answers chunks until none is left, and returns the labels that are text.
    fn work(&self, rest: &Mutex<Rows>, stop: &AtomicBool) -> Result<Vec<(usize, String)>> {
        let graph = &**self.solution.graph();
        let (mut inquirer, mut encoder) = (self.solution.inquirer(), Encoder::new(graph));
        let (mut offsets, mut queries, mut replies) = (Vec::new(), Vec::new(), Vec::new());
        let mut pace = Pace::up_to(if self.one_at_a_time { 1 } else { LARGEST_CHUNK });
        if let Some(fetcher) = graph.fetcher() {
            let sharing = if fetcher.ahead() > 0 { 1 } else { self.threads };
            pace.size = self.keys.0.len().div_ceil(sharing).clamp(1, FIRST_SHARED);
        }
        let take = |most| rest.lock().unwrap_or_else(PoisonError::into_inner).take(most);
        while !stop.load(Relaxed)
            && let Some(Rows { first, tags, values }) = take(pace.size)
        {
            tags.fill(Tag::Unknown as u8);
            self.keys.find_all(graph, first..first + tags.len(), |row, query| {
                offsets.push(row - first);
                queries.push(query);
            })?;
            inquirer.ask_batch(&queries, &mut replies);
            let asked = offsets.drain(..).zip(queries.drain(..));
            for ((offset, query), reply) in asked.zip(replies.drain(..)) {
                let (tag, value) = encoder.reply(first + offset, query, reply.answer)?;
                (tags[offset], values[offset]) = (tag as u8, value);
            }
            let failures = [Tag::Unknown, Tag::Budget];
            if self.strict && failures.iter().any(|&tag| tags.contains(&(tag as u8))) {
                stop.store(true, Relaxed);
            }
            pace.adapt();
            interrupt::poll()?;
        }
        Ok(encoder.texts)
    }
}

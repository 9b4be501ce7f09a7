//! When following changes should give way to a full run.
//!
//! One change can reach most of a graph, and following it there costs far more than solving again.
//! So following stops once it has taken about as long as a full run would. That is judged by the
//! clock, because the time of a request depends on how far away the server is. No answer depends on it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use lca_graph_io::session::System;
use lca_vicinity::interrupt::Supervisor;

/// A step is a request, an inquiry, or a few thousand reads. So many are always allowed, so that a
/// busy machine does not turn a small change into a full run.
const STEPS_ALWAYS_ALLOWED: u64 = 400;
/// A request to a server takes as long as dozens of other steps, so fewer of those are always
/// allowed: some for any batch, and some more for each entry of the log.
const SERVER_REQUESTS_PER_BATCH: u64 = 24;
const SERVER_REQUESTS_PER_ENTRY: u64 = 16;
/// About what a full run takes for each row of the answers, and for each row of edges.
const TIME_PER_ANSWER: Duration = Duration::from_micros(3);
const TIME_PER_EDGE: Duration = Duration::from_nanos(500);

pub(super) struct Allowance {
    start: Instant,
    answers: u64,
    /// The table has about this many rows at least. Its size is not known without counting it.
    edges_read: AtomicU64,
    steps: AtomicU64,
    requests: AtomicU64,
    requests_always_allowed: u64,
    is_spent: AtomicBool,
}

impl Allowance {
    /// `answers` is the number of rows in the table of answers, and `entries` that in the log.
    pub(super) fn new(answers: u64, entries: u64, system: System) -> Self {
        let requests_always_allowed = match system {
            System::Postgres => SERVER_REQUESTS_PER_BATCH + SERVER_REQUESTS_PER_ENTRY * entries,
            System::Sqlite => STEPS_ALWAYS_ALLOWED,
        };
        Self {
            start: Instant::now(),
            answers,
            edges_read: 0.into(),
            steps: 0.into(),
            requests: 0.into(),
            requests_always_allowed,
            is_spent: false.into(),
        }
    }

    pub(super) fn count_request(&self) {
        self.requests.fetch_add(1, Relaxed);
    }

    pub(super) fn count_edges(&self, rows: usize) {
        self.edges_read.fetch_add(rows as u64, Relaxed);
    }

    pub(super) fn is_spent(&self) -> bool {
        self.is_spent.load(Relaxed)
    }

    fn time_of_full_run(&self) -> Duration {
        TIME_PER_ANSWER.mul_f64(self.answers as f64)
            + TIME_PER_EDGE.mul_f64(self.edges_read.load(Relaxed) as f64)
    }
}

impl Supervisor for Allowance {
    fn should_stop(&self) -> bool {
        let steps = self.steps.fetch_add(1, Relaxed);
        let is_small = steps <= STEPS_ALWAYS_ALLOWED
            && self.requests.load(Relaxed) <= self.requests_always_allowed;
        if !is_small && self.start.elapsed() > self.time_of_full_run() {
            self.is_spent.store(true, Relaxed);
        }
        self.is_spent()
    }
}

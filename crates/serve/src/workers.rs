//! Where costly work runs: on a worker, within its request's time and the server's memory.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use hyper::StatusCode;
use lca_algorithms::ask::{Cause, Miss, Sort};
use lca_algorithms::{Error, InquiryError, Solution};
use lca_vicinity::interrupt;
use tokio::sync::Semaphore;

use crate::allowance::{AbandonOnDrop, Memory};
use crate::limits;
use crate::metrics::Metrics;
use crate::reply::Refusal;

/// The least time between two lines of the log.
const LOG_INTERVAL: Duration = Duration::from_secs(1);

pub(crate) type Log = Box<dyn Fn(&str) + Send + Sync>;

pub(crate) struct Workers {
    pub(crate) solution: Solution,
    pub(crate) metrics: Metrics,
    places: Arc<Semaphore>,
    memory: Memory,
    log: Log,
    logged: Mutex<Option<Instant>>,
}

/// Why work on a worker ended with no result.
pub(crate) enum Halt {
    Refused(Refusal),
    /// An inquiry was refused this many bytes, which it can have once others are done.
    NeedsMemory(u64),
}

impl From<Refusal> for Halt {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl Workers {
    pub(crate) fn new(solution: &Solution, memory: u64, log: Log) -> Result<Self, Error> {
        // Requests run side by side, so each has one thread.
        let options = solution.options().clone().threads(1);
        Ok(Self {
            solution: Solution::of(solution.registration(), solution.graph().clone(), &options)?,
            metrics: Metrics::default(),
            places: Arc::new(Semaphore::new(limits::WAITING)),
            memory: Memory::new(memory),
            log,
            logged: Mutex::default(),
        })
    }

    /// The requests that have a worker or wait for one.
    pub(crate) fn waiting(&self) -> usize {
        limits::WAITING - self.places.available_permits()
    }

    /// Runs `work` on a worker, and again whenever it had to wait for memory. Dropping the future
    /// stops the work.
    ///
    /// `work` gets a copy of the solution, whose buffers are freed when it returns.
    pub(crate) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        mut work: impl FnMut(&Self, &Solution) -> Result<T, Halt> + Send + 'static,
    ) -> Result<T, Refusal> {
        // The worker holds the place, so work that has not yet noticed that it should stop still counts.
        let mut place = self.places.clone().try_acquire_owned().map_err(|_| Refusal::busy())?;
        let abandon = AbandonOnDrop::default();
        let mut reserved = None;
        loop {
            let workers = self.clone();
            let allowance = self.memory.allowance(reserved, abandon.0.clone());
            let attempt = tokio::task::spawn_blocking(move || {
                #[expect(clippy::arc_with_non_send_sync, reason = "it stays on this thread")]
                let outcome = interrupt::under(Arc::new(allowance), || {
                    go_on()?;
                    work(&workers, &workers.solution.clone())
                });
                (outcome, work, place)
            });
            let outcome;
            (outcome, work, place) = attempt.await.map_err(|_| {
                Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "panic", "the algorithm panicked")
            })?;
            match outcome {
                Ok(result) => return Ok(result),
                Err(Halt::Refused(refusal)) => return Err(refusal),
                Err(Halt::NeedsMemory(bytes)) => reserved = self.memory.reserve(bytes).await,
            }
        }
    }

    /// Whether an inquiry that was refused this many bytes can have them by waiting.
    pub(crate) fn could_grant(&self, bytes: u64) -> bool {
        self.memory.could_grant(bytes)
    }

    /// Whether this miss says nothing of its question: its request was stopped, or has to wait for
    /// memory. Call it on the worker.
    pub(crate) fn halt_for(&self, miss: &Miss) -> Option<Halt> {
        match miss.cause {
            Cause::Inquiry(InquiryError::Memory { bytes, .. }) if self.could_grant(bytes) => {
                Some(Halt::NeedsMemory(bytes))
            }
            _ => go_on().err(),
        }
    }

    /// Counts and logs a miss that the client is to be told of, or else halts. Call it on the worker.
    pub(crate) fn accept(&self, miss: &Miss) -> Result<(), Halt> {
        if let Some(halt) = self.halt_for(miss) {
            return Err(halt);
        }
        self.note(miss);
        Ok(())
    }

    /// Counts a miss, and logs it if the graph could not be read.
    pub(crate) fn note(&self, miss: &Miss) {
        self.metrics.count_miss(miss.sort());
        if miss.sort() == Sort::Backend {
            self.log(&miss.cause.to_string());
        }
    }

    /// Logs why the graph could not be read. The client is only told that it could not.
    pub(crate) fn unreadable(&self, cause: impl ToString) -> Refusal {
        if interrupt::poll().is_ok() {
            self.log(&cause.to_string());
        }
        Refusal::backend()
    }

    fn log(&self, cause: &str) {
        let mut logged = self.logged.lock().unwrap_or_else(PoisonError::into_inner);
        if logged.is_none_or(|at| at.elapsed() >= LOG_INTERVAL) {
            *logged = Some(Instant::now());
            drop(logged);
            (self.log)(cause);
        }
    }
}

/// Halts work whose request is past its deadline, or has lost its client.
pub(crate) fn go_on() -> Result<(), Halt> {
    interrupt::poll().map_err(|_| Refusal::late().into())
}

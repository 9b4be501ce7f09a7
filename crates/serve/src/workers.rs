//! Where inquiries run: at once if they are cheap, and else on a worker.

use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use hyper::StatusCode;
use lca_algorithms::{Error, Inquirer, Solution};
use tokio::sync::Semaphore;

use crate::answers::{Outcome, ask, ask_all};
use crate::limits;
use crate::metrics::Metrics;
use crate::reply::Refusal;
use crate::subject::Subject;

/// The reads of an inquiry that may hold up other connections: some tens of microseconds.
const CHEAP: u64 = 4096;
/// The inquiries of a batch between two looks at the clock.
const CHUNK: usize = 1024;

pub(crate) type Log = Box<dyn Fn(&str) + Send + Sync>;

pub(crate) struct Workers {
    pub(crate) solution: Solution,
    /// The same under a small budget, if reading the graph waits for nobody.
    cheap: Option<Solution>,
    places: Arc<Semaphore>,
    pub(crate) metrics: Metrics,
    log: Log,
    logged: Mutex<Option<Instant>>,
}

impl Workers {
    pub(crate) fn new(solution: &Solution, is_local: bool, log: Log) -> Result<Self, Error> {
        // Requests run side by side, so each has one thread.
        let options = solution.options().clone().threads(1);
        let with =
            |options| Solution::of(solution.registration(), solution.graph().clone(), &options);
        let cheap = options.clone().cache(0).budget(solution.budget().min(CHEAP));
        Ok(Self {
            cheap: is_local.then(|| with(cheap)).transpose()?,
            solution: with(options)?,
            places: Arc::new(Semaphore::new(limits::WAITING)),
            metrics: Metrics::default(),
            log,
            logged: Mutex::default(),
        })
    }

    pub(crate) fn is_local(&self) -> bool {
        self.cheap.is_some()
    }

    pub(crate) fn waiting(&self) -> usize {
        limits::WAITING - self.places.available_permits()
    }

    /// Runs `work` on a worker. It keeps its place to its end, even if its client has gone.
    pub(crate) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        deadline: Instant,
        work: impl FnOnce(&Self) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let place = self.places.clone().try_acquire_owned().map_err(|_| Refusal::busy())?;
        let workers = self.clone();
        let task = tokio::task::spawn_blocking(move || {
            let _place = place;
            in_time(deadline).and_then(|()| work(&workers))
        });
        let done =
            tokio::time::timeout_at(deadline.into(), task).await.map_err(|_| Refusal::late())?;
        done.map_err(|_| {
            Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "panic", "the algorithm panicked")
        })?
    }

    pub(crate) async fn answer(
        self: &Arc<Self>,
        deadline: Instant,
        subject: &Subject,
    ) -> Result<Outcome, Refusal> {
        let outcome = match self.cheap.as_ref().map(|cheap| ask_here(cheap, subject)) {
            None | Some(Outcome::Budget) => {
                let subject = subject.clone();
                self.run(deadline, move |workers| Ok(workers.ask(&subject))).await?
            }
            Some(outcome) => outcome,
        };
        self.note(&outcome);
        Ok(outcome)
    }

    /// The JSON array of the answers.
    pub(crate) fn answer_all(
        &self,
        deadline: Instant,
        subjects: &[Subject],
    ) -> Result<Vec<u8>, Refusal> {
        let mut json = b"[".to_vec();
        for subjects in subjects.chunks(CHUNK) {
            in_time(deadline)?;
            let outcomes = ask_all(self.cheap.as_ref().unwrap_or(&self.solution), subjects);
            for (subject, mut outcome) in subjects.iter().zip(outcomes) {
                if self.is_local() && matches!(outcome, Outcome::Budget) {
                    outcome = in_time(deadline).map(|()| self.ask(subject))?;
                }
                self.note(&outcome);
                json.extend((json.len() > 1).then_some(b','));
                outcome.write(subject, &mut json);
            }
            if json.len() > limits::BUFFERED / 4 {
                return Err(Refusal::too_large(limits::BUFFERED / 4, "bytes of answers"));
            }
        }
        json.extend(b"]\n");
        Ok(json)
    }

    fn ask(&self, subject: &Subject) -> Outcome {
        ask(&self.solution, subject, |query| self.solution.ask(query))
    }

    pub(crate) fn note(&self, outcome: &Outcome) {
        self.metrics.count_inquiry(outcome);
        if let Outcome::Backend(cause) = outcome {
            self.log(cause);
        }
    }

    pub(crate) fn log(&self, cause: &str) {
        let mut logged = self.logged.lock().unwrap_or_else(PoisonError::into_inner);
        if logged.is_none_or(|at| at.elapsed() >= Duration::from_secs(1)) {
            *logged = Some(Instant::now());
            drop(logged);
            (self.log)(cause);
        }
    }
}

/// Keeps the buffers in this core's cache. A thread of the runtime serves only one solution.
fn ask_here(cheap: &Solution, subject: &Subject) -> Outcome {
    thread_local!(static INQUIRER: Cell<Option<Box<Inquirer>>> = const { Cell::new(None) });
    let mut inquirer = INQUIRER.take().unwrap_or_else(|| Box::new(cheap.inquirer()));
    let outcome = ask(cheap, subject, |query| inquirer.ask(query));
    INQUIRER.set(Some(inquirer));
    outcome
}

fn in_time(deadline: Instant) -> Result<(), Refusal> {
    if Instant::now() < deadline { Ok(()) } else { Err(Refusal::late()) }
}

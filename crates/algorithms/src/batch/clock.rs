//! Measuring time, and stopping work that takes too much of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use lca_vicinity::interrupt::{self, Supervisor};

/// The time since it was started. Bare WebAssembly has no clock, so there it stays at zero.
#[derive(Clone, Copy)]
pub(crate) struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        let has_clock = !cfg!(all(target_family = "wasm", target_os = "unknown"));
        Self(has_clock.then(Instant::now))
    }

    pub(crate) fn elapsed(self) -> Duration {
        self.0.map_or(Duration::ZERO, |start| start.elapsed())
    }
}

/// The result of `work`, or `None` if it was interrupted for taking longer than `limit`.
pub(crate) fn within<T, E>(
    limit: Duration,
    work: impl FnOnce() -> Result<T, E>,
) -> Option<Result<T, E>> {
    let timer = Arc::new(Timer { watch: Stopwatch::start(), limit, has_rung: false.into() });
    let result = interrupt::also_under(timer.clone(), work);
    if result.is_err() && timer.has_rung.load(Relaxed) { None } else { Some(result) }
}

struct Timer {
    watch: Stopwatch,
    limit: Duration,
    has_rung: AtomicBool,
}

impl Supervisor for Timer {
    fn should_stop(&self) -> bool {
        let is_late = self.watch.elapsed() >= self.limit;
        self.has_rung.store(is_late, Relaxed);
        is_late
    }
}

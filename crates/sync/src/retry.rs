//! Trying again after a failure that should pass.

use std::thread::sleep;
use std::time::{Duration, Instant};

use lca_vicinity::interrupt;

use crate::Error;

const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// Repeats `work` until it succeeds, fails for good, or has been failing for `patience`.
pub(crate) fn retrying<T>(
    patience: Duration,
    mut work: impl FnMut() -> Result<T, Error>,
) -> Result<T, Error> {
    let mut first_failure = None;
    let mut pause = Duration::ZERO;
    loop {
        let error = match work() {
            Err(error) if error.is_passing() => error,
            outcome => return outcome,
        };
        if first_failure.get_or_insert_with(Instant::now).elapsed() >= patience {
            return Err(error);
        }
        interrupt::poll()?;
        pause = longer(pause);
        sleep(pause);
    }
}

/// The pause before the next try.
pub(crate) fn longer(last_pause: Duration) -> Duration {
    (2 * last_pause).clamp(FIRST_PAUSE, LONGEST_PAUSE)
}

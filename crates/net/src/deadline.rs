//! The time by which a request and its retries must end.

use std::io;
use std::time::{Duration, Instant};

use crate::Error;

const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// Longer timeouts are cut to this, which no clock or socket overflows on.
const LONGEST: Duration = Duration::from_secs(20 * 24 * 3600);

/// The time by which a request and its retries must end.
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    start: Instant,
    timeout: Duration,
}

impl Deadline {
    /// This long from now.
    pub fn after(timeout: Duration) -> Self {
        Self { start: Instant::now(), timeout: timeout.min(LONGEST) }
    }

    /// The same length of time, from now.
    #[must_use]
    pub fn renewed(self) -> Self {
        Self::after(self.timeout)
    }

    /// The time that is left, which is never zero.
    pub fn left(self) -> Result<Duration, Error> {
        let left = self.timeout.saturating_sub(self.start.elapsed());
        if left.is_zero() { Err(self.passed()) } else { Ok(left) }
    }

    /// Repeats `request` after each [transient](Error::is_transient) failure, with growing pauses,
    /// while there is time.
    pub fn retry<T>(self, mut request: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
        let mut pause = FIRST_PAUSE;
        loop {
            match request() {
                Err(error)
                    if error.is_transient() && self.left().is_ok_and(|left| left > 2 * pause) =>
                {
                    std::thread::sleep(pause);
                    pause = (2 * pause).min(LONGEST_PAUSE);
                }
                outcome => return outcome,
            }
        }
    }

    /// The error for a failure of a socket whose timeouts were set from this deadline.
    pub fn explain(self, error: io::Error) -> Error {
        if let Some(tls) = error.get_ref().and_then(|inner| inner.downcast_ref::<rustls::Error>()) {
            return Error::Tls(tls.to_string());
        }
        match error.kind() {
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => self.passed(),
            _ => Error::Connection(error),
        }
    }

    pub(crate) fn passed(self) -> Error {
        Error::Timeout(self.timeout)
    }
}

//! The time by which a request and its retries must end.

use std::io;
use std::time::{Duration, Instant};

use crate::Error;

/// The pause before the first retry. It doubles each time, up to [`LONGEST_PAUSE`].
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// Longer timeouts are cut to this, which no clock or socket overflows on.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(20 * 24 * 3600);
/// How often a wait asks whether the caller wants to stop.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// The time by which a request and its retries must end.
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    start: Instant,
    timeout: Duration,
    should_stop: fn() -> bool,
}

impl Deadline {
    /// This long from now.
    pub fn after(timeout: Duration) -> Self {
        Self { start: Instant::now(), timeout: timeout.min(LONGEST_TIMEOUT), should_stop: || false }
    }

    /// Also ends a request, with [`Error::Interrupted`], when `should_stop` returns true. The thread
    /// that waits for the server calls it about five times a second.
    #[must_use]
    pub fn or_when(self, should_stop: fn() -> bool) -> Self {
        Self { should_stop, ..self }
    }

    /// The same length of time, from now.
    #[must_use]
    pub fn renewed(self) -> Self {
        Self { start: Instant::now(), ..self }
    }

    /// The time that is left, which is never zero.
    ///
    /// # Errors
    ///
    /// [`Error::Timeout`] if none is left.
    pub fn left(self) -> Result<Duration, Error> {
        let left = self.timeout.saturating_sub(self.start.elapsed());
        if left.is_zero() { Err(self.passed()) } else { Ok(left) }
    }

    /// Repeats `request` after each [transient](Error::is_transient) failure, with growing pauses,
    /// while there is time.
    ///
    /// # Errors
    ///
    /// The error of the last attempt, or [`Error::Interrupted`].
    pub fn retry<T>(self, request: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
        self.retry_if(Error::is_transient, request)
    }

    /// Like [`retry`](Self::retry), after the failures that `is_worth_retrying` picks.
    ///
    /// # Errors
    ///
    /// The error of the last attempt, or [`Error::Interrupted`].
    pub fn retry_if<T>(
        self,
        is_worth_retrying: impl Fn(&Error) -> bool,
        mut request: impl FnMut() -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut pause = FIRST_PAUSE;
        loop {
            let error = match request() {
                Err(error) if is_worth_retrying(&error) => error,
                outcome => return outcome,
            };
            // The next attempt needs some time too, or a timeout would hide the real cause.
            if !self.left().is_ok_and(|left| left > 2 * pause) {
                return Err(error);
            }
            self.sleep(pause)?;
            pause = (2 * pause).min(LONGEST_PAUSE);
        }
    }

    /// The error for a failure of a socket whose timeouts were set from this deadline.
    pub fn explain(self, error: io::Error) -> Error {
        if let Some(cause) = error.get_ref() {
            if let Some(tls) = cause.downcast_ref::<rustls::Error>() {
                return Error::Tls(tls.to_string());
            }
            if let Some(Error::Interrupted) = cause.downcast_ref() {
                return Error::Interrupted;
            }
        }
        match error.kind() {
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => self.passed(),
            _ => Error::Connection(error),
        }
    }

    pub(crate) fn passed(self) -> Error {
        Error::Timeout(self.timeout)
    }

    /// Fails if the caller wants to stop.
    pub(crate) fn poll(self) -> Result<(), Error> {
        if (self.should_stop)() { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Another length of time from now, with the same way to stop early.
    #[cfg(any(feature = "http", feature = "postgres"))]
    pub(crate) fn with_length(self, timeout: Duration) -> Self {
        Self::after(timeout).or_when(self.should_stop)
    }

    /// This deadline, or `limit` from now if that is sooner.
    #[cfg(any(feature = "http", feature = "postgres"))]
    pub(crate) fn at_most(self, limit: Duration) -> Self {
        match self.left() {
            Ok(left) if limit < left => self.with_length(limit),
            _ => self,
        }
    }

    fn sleep(self, mut pause: Duration) -> Result<(), Error> {
        while !pause.is_zero() {
            let step = pause.min(POLL_INTERVAL);
            std::thread::sleep(step);
            pause -= step;
            self.poll()?;
        }
        Ok(())
    }
}

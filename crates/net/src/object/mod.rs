//! A file behind `http://`, `https://` or `s3://`, read by ranges and pinned to one version.
//!
//! S3's endpoint, region and keys come from the `AWS_*` variables and `~/.aws`. With no keys,
//! requests go unsigned: a cloud's metadata service is never asked.

mod aws;
mod connector;
mod download;
mod location;
mod proxy;
mod read;
mod redirect;
mod reply;
mod transport;
mod upload;
mod version;

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use crate::environment::Environment;
use crate::{Deadline, Error};
use location::Location;
pub use transport::PARALLEL;
use transport::Transport;
pub use version::Version;

/// Is told the bytes done and in all. Its error ends the transfer.
type Progress<'a> = &'a dyn Fn(u64, Option<u64>) -> io::Result<()>;

/// One remote file. It displays without a password or a query.
pub struct Object {
    transport: Arc<Transport>,
    timeout: Duration,
    should_stop: fn() -> bool,
}

impl Object {
    /// Makes no request yet. `timeout` bounds each request with its retries, and each silence in a
    /// transfer of the whole file.
    ///
    /// # Errors
    ///
    /// If the address is malformed, or the settings for S3 are wrong or cannot be honoured.
    pub fn new(address: &str, timeout: Duration) -> Result<Self, Error> {
        let environment = Environment::of_process();
        let location = Location::parse(address, &environment)?;
        let transport = Arc::new(Transport::new(location, environment));
        Ok(Self { transport, timeout, should_stop: || false })
    }

    /// Also ends each request when `should_stop` returns true, as [`Deadline::or_when`] does.
    #[must_use]
    pub fn stopping_when(self, should_stop: fn() -> bool) -> Self {
        Self { should_stop, ..self }
    }

    fn deadline(&self) -> Deadline {
        Deadline::after(self.timeout).or_when(self.should_stop)
    }

    /// Another handle on the same file and the same connections, for another thread.
    fn share(&self) -> Self {
        Self { transport: self.transport.clone(), ..*self }
    }
}

/// Why the transfer of a whole file failed.
enum TransferError {
    Remote(Error),
    /// From the file on this machine, or from the caller's [`Progress`].
    Local(io::Error),
}

impl From<Error> for TransferError {
    fn from(error: Error) -> Self {
        Self::Remote(error)
    }
}

impl From<io::Error> for TransferError {
    fn from(error: io::Error) -> Self {
        Self::Local(error)
    }
}

/// Puts a remote failure in the outer result, and a local one in the inner.
fn nest<T>(outcome: Result<T, TransferError>) -> Result<io::Result<T>, Error> {
    match outcome {
        Ok(value) => Ok(Ok(value)),
        Err(TransferError::Local(error)) => Ok(Err(error)),
        Err(TransferError::Remote(error)) => Err(error),
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.transport.location.name)
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Object({self})")
    }
}

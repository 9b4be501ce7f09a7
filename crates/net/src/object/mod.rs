//! A file behind `http://`, `https://` or `s3://`, read by ranges and pinned to one version.
//!
//! S3's endpoint, region and keys come from the `AWS_*` variables and `~/.aws`. With no keys,
//! requests go unsigned: a cloud's metadata service is never asked.

mod aws;
mod location;
mod read;
mod signature;
mod transport;
mod upload;

use std::fmt;
use std::time::Duration;

use crate::{Deadline, Error};
use location::Location;
pub use read::Version;
pub use transport::PARALLEL;
use transport::Transport;

/// One remote file. It displays without a password or a query.
pub struct Object {
    transport: Transport,
    timeout: Duration,
}

impl Object {
    /// Makes no request yet. `timeout` bounds each request with its retries, and each silence in a
    /// transfer of the whole file.
    pub fn new(address: &str, timeout: Duration) -> Result<Self, Error> {
        Ok(Self { transport: Transport::new(Location::parse(address)?), timeout })
    }

    fn deadline(&self) -> Deadline {
        Deadline::after(self.timeout)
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

//! What a server refuses, so that its memory is bounded. docs/serve.md states these.

use std::time::Duration;

/// The bytes in the body of one request.
pub(crate) const BODY: usize = 8 << 20;
/// The inquiries in one request.
pub(crate) const BATCH: usize = 100_000;
/// The bytes in the line and the headers of one request.
pub(crate) const HEAD: usize = 64 << 10;
/// The bytes in all the bodies that are being received or sent.
pub(crate) const BUFFERED: usize = 128 << 20;
/// The requests that have a worker or wait for one.
pub(crate) const WAITING: usize = 256;
pub(crate) const WORKERS: usize = 32;
pub(crate) const CONNECTIONS: usize = 1000;
/// For a request's head, for the rest of it with its work, and for a client to take more of a reply.
pub(crate) const TIME: Duration = Duration::from_secs(30);

//! What a server refuses, so that its memory is bounded. docs/serve.md states these.

use std::time::Duration;

/// The bytes in the body of one request.
pub(crate) const BODY: usize = 8 << 20;
/// The inquiries in one request.
pub(crate) const BATCH: usize = 100_000;
/// The points in one window.
pub(crate) const WINDOW: usize = BATCH;
/// The bytes in the line and the headers of one request.
pub(crate) const HEAD: usize = 64 << 10;
/// The bytes in all the bodies that are being received or sent.
pub(crate) const BUFFERED: usize = 128 << 20;
/// The bytes in the answers to one request.
pub(crate) const ANSWERS: usize = BUFFERED / 4;
/// The requests that have a worker or wait for one.
pub(crate) const WAITING: usize = 256;
/// The threads that answer costly or remote inquiries.
pub(crate) const WORKERS: usize = 32;
/// The connections that are open at once.
pub(crate) const CONNECTIONS: usize = 1000;
/// For a request's body with its work, and for a client to take more of a reply.
pub(crate) const TIME: Duration = Duration::from_secs(30);
/// For the head of the next request. Load balancers keep an idle connection for 60 seconds, and give
/// their client a 502 if the server closes it as they use it.
pub(crate) const IDLE: Duration = Duration::from_secs(75);

/// The bytes that all of a server's inquiries may hold together, unless it is told otherwise.
pub const DEFAULT_MEMORY: u64 = 2 << 30;

//! What ties the clients of `lca-net` to this crate: how they are stopped, and their errors.

use lca_vicinity::{GraphError, interrupt};

use crate::Error;

/// Whether the work of this thread has been interrupted. The clients ask while they wait.
pub(crate) fn should_stop() -> bool {
    interrupt::poll().is_err()
}

/// The error for a request to `address` that failed.
pub(crate) fn failure(address: impl ToString, error: lca_net::Error) -> Error {
    match error {
        // As everywhere else, an interruption is not the server's fault.
        lca_net::Error::Interrupted => Error::Graph(GraphError::backend("interrupted")),
        _ => Error::remote(address, error),
    }
}

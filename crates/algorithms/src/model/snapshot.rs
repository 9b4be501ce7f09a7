//! Reading a graph that can change.

use crate::{Error, Graph};

/// Runs a scan on one state of the graph.
pub(crate) fn on_snapshot<T>(
    graph: &dyn Graph,
    scan: impl FnOnce(&dyn Graph) -> Result<T, Error>,
) -> Result<T, Error> {
    scan(graph.snapshot()?.as_deref().unwrap_or(graph))
}

//! Graphs that live in the caller's own code.

mod closure;
#[cfg(feature = "petgraph")]
mod petgraph;
#[cfg(feature = "petgraph")]
mod weighted;

use lca_vicinity::{GraphError, Vertex};

#[cfg(feature = "petgraph")]
pub use self::petgraph::Petgraph;
pub use closure::FnGraph;

/// Appends what `fill` appends, ascending, and without repeats or `v` itself. On failure, appends
/// nothing.
pub(crate) fn append_simple(
    v: Vertex,
    out: &mut Vec<Vertex>,
    fill: impl FnOnce(&mut Vec<Vertex>) -> Result<(), GraphError>,
) -> Result<(), GraphError> {
    let start = out.len();
    fill(out).inspect_err(|_| out.truncate(start))?;
    out[start..].sort_unstable();
    let mut previous = None;
    let is_unwanted = |&mut u: &mut Vertex| {
        let is_repeat = previous == Some(u);
        previous = Some(u);
        is_repeat || u == v
    };
    out.extract_if(start.., is_unwanted).for_each(drop);
    Ok(())
}

//! Working out what a batch must write. Nothing here writes to the database.

mod allowance;
mod corrections;
pub(crate) mod full_run;
pub(crate) mod ids;
mod inheritance;
pub(crate) mod local;
mod net_changes;
mod rows_graph;

use std::sync::Arc;

use lca_algorithms::{Corrections, Graph, Solution, threshold};
use lca_graph_io::session::Layout;
use lca_vicinity::records::Records;

use crate::Error;

/// The solution on `rows`, which is the table's graph before any reading option is applied.
fn solution_on(
    rows: Arc<dyn Graph>,
    solution: &Solution,
    corrections: Corrections,
    layout: &Layout,
) -> Result<Solution, Error> {
    if let Some(sharing) = &layout.sharing {
        return Ok(solution.moved_to(Arc::new(Records::new(rows, sharing.clone())))?);
    }
    let mut graph = threshold(rows.clone(), layout.kept.clone()).unwrap_or(rows);
    if solution.graph().weights().is_some_and(|weights| weights.are_distances()) {
        graph = lca_vicinity::distances(graph.clone()).unwrap_or(graph);
    }
    let moved = solution.moved_to(graph.clone())?;
    if layout.corrections.is_none() {
        return Ok(moved);
    }
    let options = moved.options().clone().corrections(corrections);
    Ok(Solution::of(moved.registration(), graph, &options)?)
}

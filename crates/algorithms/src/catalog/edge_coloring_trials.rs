//! `edge-coloring-trials`: an edge's colour, by random trials.
//!
//! - **Guarantee:** edges that meet differ, and the colour of uv is at most deg(u) + deg(v) - 2.
//! - **Cost:** a few lists at any degree.
//! - **Source:** [`coloring`](super::coloring) on the line graph.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("edge-coloring-trials", source.graph().clone(), &Options::seeded(7))?;
//! assert_ne!(solution.ask(Query::Edge(4, 5)).answer?, solution.ask(Query::Edge(5, 6)).answer?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::coloring::TrialColoring;
use crate::plugin::*;

register!(
    Registration::new(
        "edge-coloring-trials",
        Kind::EdgeNumber,
        "random trials: a proper edge coloring with at most 2 * max degree - 1 colors, local at any degree",
        |setup| Ok(Box::new(TrialColoring::new(Line, setup, super::edge_coloring::check))),
    )
    .with_bound(super::edge_coloring::bound)
    .with_job("give edges different slots")
    .with_solve_cost(100.0, 330.0)
);

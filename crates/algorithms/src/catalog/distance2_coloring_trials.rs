//! `distance2-coloring-trials`: a colour that differs within two steps, by random trials.
//!
//! - **Guarantee:** vertices within distance two differ, and a vertex's colour is at most the sum of
//!   its neighbours' degrees.
//! - **Cost:** a small multiple of d.
//! - **Source:** [`coloring`](super::coloring) on the square of the graph.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("distance2-coloring-trials", source.graph().clone(), &Options::seeded(7))?;
//! assert_ne!(solution.get("40")?, solution.get("42")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::coloring::TrialColoring;
use crate::plugin::*;

register!(
    Registration::new(
        "distance2-coloring-trials",
        Kind::Number,
        "random trials: vertices within two steps differ, with at most max degree^2 + 1 colors",
        |setup| Ok(Box::new(TrialColoring::new(Square, setup, super::distance2_coloring::check))),
    )
    .with_bound(super::distance2_coloring::bound)
    .with_job("keep slots apart at two steps")
    .with_solve_cost(120.0, 100.0)
);

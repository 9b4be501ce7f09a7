//! `distance2-coloring`: the least colour that no earlier vertex within two steps has.
//!
//! - **Guarantee:** vertices within distance two differ, and at most Δ² + 1 colours are used.
//! - **Cost:** exponential in d². Beyond roads and meshes use
//!   [`distance2-coloring-trials`](super::distance2_coloring_trials).
//! - **Source:** first-fit on the square of the graph.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("distance2-coloring", source.graph().clone(), &Options::seeded(7))?;
//! assert_ne!(solution.get("40")?, solution.get("42")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use hashbrown::HashMap;

use super::greedy_coloring::first_fit;
use crate::plugin::*;

register!(
    Registration::new(
        "distance2-coloring",
        Kind::Number,
        "first-fit: vertices within two steps differ, with at most max degree^2 + 1 colors",
        |_| Ok(Box::new(first_fit(Square, check))),
    )
    .with_bound(bound)
    .with_alternative("distance2-coloring-trials")
    .with_job("keep slots apart at two steps")
    .with_solve_cost(80.0, 90.0)
);

pub(super) fn check(claim: &Claim) -> Result<(), Error> {
    for v in claim.vertices() {
        // Vertices within two steps are all around some `v`, so each colour has one holder there.
        let mut holders = HashMap::<_, _>::from_iter([(claim.at(v), v)]);
        for u in claim.neighbors(v)? {
            if let Some(w) = holders.insert(claim.at(u), u) {
                claim.reject(
                    w,
                    format!("and {} are within two steps and have the same color", claim.name(u)),
                )?;
            }
        }
    }
    Ok(())
}

pub(super) fn bound(claim: &Claim) -> Result<(), Error> {
    let mut max_degree = 0u64;
    for v in claim.vertices() {
        max_degree = max_degree.max(claim.graph().degree(v)?);
    }
    match claim.vertices().find(|&v| claim.at(v).number() > Some(max_degree.saturating_pow(2))) {
        Some(v) => claim
            .reject(v, format!("has a color above the square of the maximum degree, {max_degree}")),
        None => Ok(()),
    }
}

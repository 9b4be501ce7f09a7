//! `edge-coloring`: the least colour that no earlier edge at either end has.
//!
//! - **Guarantee:** edges that meet differ, and at most 2Δ - 1 colours are used.
//! - **Cost:** exponential in d. On dense graphs use
//!   [`edge-coloring-trials`](super::edge_coloring_trials).
//! - **Source:** first-fit on edges, as named by Reingold and Vardi.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("edge-coloring", source.graph().clone(), &Options::seeded(7))?;
//! assert_ne!(solution.ask(Query::Edge(4, 5)).answer?, solution.ask(Query::Edge(5, 6)).answer?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use hashbrown::HashMap;

use super::greedy_coloring::first_fit;
use crate::plugin::*;

register!(
    Registration::new(
        "edge-coloring",
        Kind::EdgeNumber,
        "first-fit: a proper edge coloring with at most 2 * max degree - 1 colors",
        |_| Ok(Box::new(first_fit(Line, check))),
    )
    .with_bound(bound)
    .with_alternative("edge-coloring-trials")
    .with_job("give edges different slots")
    .with_solve_cost(20.0, 130.0)
);

pub(super) fn check(claim: &Claim) -> Result<(), Error> {
    for v in claim.vertices() {
        let mut ends = HashMap::new();
        for u in claim.neighbors(v)? {
            if let Some(w) = ends.insert(claim.on(v, u), u) {
                claim.reject(
                    v,
                    format!("has edges of one color to {} and {}", claim.name(w), claim.name(u)),
                )?;
            }
        }
    }
    Ok(())
}

pub(super) fn bound(claim: &Claim) -> Result<(), Error> {
    let mut max_degree = 0;
    // The highest colour, and a vertex that has an edge of it.
    let mut highest = None;
    for v in claim.vertices() {
        let ends = claim.neighbors(v)?;
        highest =
            highest.max(ends.iter().filter_map(|&u| Some((claim.on(v, u).number()?, v))).max());
        max_degree = max_degree.max(ends.len() as u64);
    }
    match highest {
        Some((color, v)) if color > 2 * max_degree - 2 => claim.reject(
            v,
            format!("has an edge of color {color}, though the maximum degree is {max_degree}"),
        ),
        _ => Ok(()),
    }
}

//! `hypergraph-coloring`: a vertex's colour, such that no hyperedge has only one.
//!
//! - **Guarantee:** every hyperedge of two or more vertices has two colours or more. Vertices are
//!   balls and hyperedges are bins, which answer none. A vertex prefers 0 or 1 by the seed, and takes
//!   that, else the other, else 2, 3, ...: the first that leaves no hyperedge in one colour. Where
//!   hyperedges are large, next to no vertex needs a third colour.
//! - **Cost:** about (1 + d)(1 + d/k), for d hyperedges at a vertex and k vertices in each.
//! - **Source:** the problem of Rubinfeld, Tamir, Vardi and Xie, with a greedy rule.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:bins:balls=1e12,bins=4e11,choices=8", &Default::default())?;
//! let solution = Solution::new("hypergraph-coloring", source.graph().clone(), &Options::seeded(7))?;
//! assert!(solution.get("r42")?.number().unwrap() < 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::Side;
use crate::plugin::*;
use crate::rules::hyperedges::{self, Hyperedges};
use crate::rules::passes::AtOnce;
use crate::tuned::full_run::hyperedge_colors;

register!(
    Registration::new(
        "hypergraph-coloring",
        Kind::BallNumber,
        "no hyperedge of two or more vertices has only one color; nearly all take color 0 or 1",
        build,
    )
    .with_arrival("Only the hyperedges in which a vertex arrives last can forbid it the color that it prefers.")
    .with_job("split every group")
    .with_solve_cost(60.0, 10.0)
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let rule = Hyperedges { coins: setup.ranking().auxiliary("preferred colors") };
    let first_rule = rule.clone();
    let unopposed =
        AtOnce::new("last in no hyperedge", 2, move |probe, v| first_rule.unopposed(probe, v));
    let stages = Stages::new().then(unopposed.clone(), unopposed).then(Conflicts, rule.clone());
    let algorithm = Online::staged(stages, check)
        .with_solver(move |probe, run| hyperedge_colors::solve(&rule, probe, run))
        .with_explainer(hyperedges::explain);
    Ok(Box::new(algorithm))
}

fn check(claim: &Claim) -> Result<(), Error> {
    let Some(sides) = claim.graph().sides() else { return Ok(()) };
    for bin in claim.vertices() {
        if sides.side(bin)? == Side::Bin
            && let [first, rest @ ..] = &claim.neighbors(bin)?[..]
            && !rest.is_empty()
            && rest.iter().all(|&u| claim.at(u) == claim.at(*first))
        {
            claim
                .reject(*first, format!("and all others in {} have one color", claim.name(bin)))?;
        }
    }
    Ok(())
}

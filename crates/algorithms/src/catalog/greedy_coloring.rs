//! `greedy-coloring`: the least colour that no earlier neighbour has.
//!
//! - **Guarantee:** neighbours differ, and a vertex's colour is at most its degree.
//! - **Cost:** exponential in d. On dense graphs use [`coloring`](super::coloring).
//! - **Source:** first-fit, as named by Reingold and Vardi.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("greedy-coloring", source.graph().clone(), &Options::seeded(7))?;
//! assert_ne!(solution.get("41")?, solution.get("42")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::plugin::*;
use crate::rules::first_fit::FirstFit;
use crate::rules::palette::Palette;
use crate::tuned::following::ByItem;
use crate::tuned::full_run::color_claims::solve_first_fit;
use crate::tuned::full_run::sweep;
use crate::tuned::inquiry::first_fit::LazyFirstFit;

register!(
    Registration::new(
        "greedy-coloring",
        Kind::Number,
        "first-fit: a proper coloring with few colors, each at most the vertex's degree",
        |_| Ok(Box::new(first_fit(Vertices, check).with_solver(sweep::first_fit))),
    )
    .with_bound(bound)
    .with_alternative("coloring")
    .with_job("give neighbors different slots")
    .with_solve_cost(12.0, 2.3)
);

/// First-fit on `view`, with its own lazy evaluator, explanations and full run.
pub(super) fn first_fit<V: Palette>(
    view: V,
    checker: fn(&Claim) -> Result<(), Error>,
) -> Online<V, FirstFit> {
    Online::new(view, FirstFit, checker)
        .with_lazy(move || LazyFirstFit::new(view))
        .with_propagator(move || ByItem::new(view, || LazyFirstFit::new(view)))
        .with_explainer(move |_, probe, query| LazyFirstFit::explain(view, probe, query))
        .with_solver(move |probe, run| solve_first_fit(view, probe, run))
}

pub(super) fn check(claim: &Claim) -> Result<(), Error> {
    for v in claim.vertices() {
        if let Some(u) = claim.neighbors(v)?.into_iter().find(|&u| claim.at(u) == claim.at(v)) {
            claim.reject(v, format!("and its neighbor {} have the same color", claim.name(u)))?;
        }
    }
    Ok(())
}

pub(super) fn bound(claim: &Claim) -> Result<(), Error> {
    for v in claim.vertices() {
        let degree = claim.graph().degree(v)?;
        if claim.at(v).number() > Some(degree) {
            claim.reject(v, format!("has a color above its degree, {degree}"))?;
        }
    }
    Ok(())
}

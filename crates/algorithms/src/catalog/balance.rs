//! `balance`: a ball's bin, or a bin's load. Each ball takes its least loaded bin.
//!
//! - **Guarantee:** with n balls, n bins and c ≥ 2 random choices, the maximum load is
//!   ln ln n / ln c + O(1) with high probability. A tie goes to a seeded hash of ball and bin.
//! - **Cost:** with n balls and n bins, about 4, 7, 15 and 420 at 2, 3, 4 and 8 choices.
//! - **Source:** Azar, Broder, Karlin and Upfal.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:bins:balls=1e9,bins=1e9,choices=2", &Default::default())?;
//! let solution = Solution::new("balance", source.graph().clone(), &Options::seeded(7))?;
//! let bin = solution.get("r42")?.vertex().unwrap();
//! assert!(solution.ask(Query::Vertex(bin)).answer?.number().unwrap() >= 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use hashbrown::HashMap;

use crate::plugin::*;
use crate::rules::placement::Policy;
use crate::tuned::following::ByBall;
use crate::tuned::full_run::loads::place_all;
use crate::tuned::inquiry::placement::LazyPlacement;

register!(
    Registration::new(
        "balance",
        Kind::Placement,
        "each ball takes the least loaded of its bins; ties at random",
        |setup| Ok(Box::new(placement(policy(setup)))),
    )
    .with_job("spread jobs over servers")
    .with_solve_cost(60.0, 45.0)
);

/// Bins of equal capacity, with ties broken at random.
pub(super) fn policy(setup: &Setup) -> Policy {
    Policy { coins: Some(setup.ranking().auxiliary("bin ties")), ..Policy::default() }
}

/// The algorithm that places balls by `policy`, with its tuned code.
pub(super) fn placement(policy: Policy) -> impl Algorithm {
    let for_inquiries = policy.clone();
    let for_changes = policy.clone();
    let for_explanations = policy.clone();
    let for_full_runs = policy.clone();
    Online::new(Conflicts, policy, check)
        .with_lazy(move || LazyPlacement::new(for_inquiries.clone()))
        .with_propagator(move || ByBall::new(|| LazyPlacement::new(for_changes.clone())))
        .with_explainer(move |stages, probe, query| match stages.explain(probe, query) {
            // Whole loads tell more, but may cost far more than the answer does.
            Err(InquiryError::Budget { .. }) => {
                probe.restart();
                LazyPlacement::explain(for_explanations.clone(), probe, query)
            }
            whole => whole,
        })
        .with_solver(move |probe, run| place_all(&for_full_runs, probe, run))
}

fn check(claim: &Claim) -> Result<(), Error> {
    let mut counts = HashMap::<Vertex, u64>::new();
    // A bin answers with a number, its load, and a ball does not.
    for ball in claim.vertices().filter(|&v| claim.at(v).number().is_none()) {
        let bins = claim.neighbors(ball)?;
        match claim.at(ball).vertex() {
            Some(bin) if bins.contains(&bin) => *counts.entry(bin).or_default() += 1,
            Some(bin) => claim
                .reject(ball, format!("is in {}, which is not one of its bins", claim.name(bin)))?,
            None if bins.is_empty() => {}
            None => claim.reject(ball, "has bins, but is in none")?,
        }
    }
    for bin in claim.vertices() {
        let count = counts.get(&bin).copied().unwrap_or(0);
        if let Some(load) = claim.at(bin).number().filter(|&load| load != count) {
            claim.reject(bin, format!("has load {load}, but holds {count}"))?;
        }
    }
    Ok(())
}

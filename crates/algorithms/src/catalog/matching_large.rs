//! `matching-large`: a vertex's partner in a large matching, or whether an edge is in it.
//!
//! - **Guarantee:** a maximal matching with no augmenting path of length 3, and so at least two
//!   thirds the size of a maximum one. Edges at vertices of low degree go first, after any priorities
//!   or weights. Then matched edges give way, each to two others.
//! - **Cost:** some tens of lists on sparse graphs, and hundreds at a mean degree of 8.
//! - **Source:** one phase of Hopcroft and Karp's method, made local as by Nguyen and Onak.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=4", &Default::default())?;
//! let solution = Solution::new("matching-large", source.graph().clone(), &Options::seeded(7))?;
//! assert_eq!(solution.get("1")?, Answer::Vertex(solution.vertex("0")?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::matching::{self, Matching};
use crate::plugin::*;
use crate::rules::augment::Augment;
use crate::tuned::full_run::large_matching;
use crate::tuned::inquiry::augmenting::LazyAugment;

register!(
    Registration::new(
        "matching-large",
        Kind::Partner,
        "a matching with no augmenting path of length 3: at least two thirds the size of a maximum one",
        build,
    )
    .with_alternative("matching")
    .with_arrival("Edges arrive by rank × the cube of their ends' smaller degree, after any priority or weight. Then a matched edge gives way if its ends can take two unmatched vertices.")
    .with_job("pair items off")
    .with_solve_cost(20.0, 7.0)
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let tilted = setup.ranking().tilted(Tilt::LowDegrees);
    // The purpose's name seeds the ranking, so changing it would change answers.
    let augment =
        Augment { preference: tilted.clone(), numbering: setup.ranking().auxiliary("wings") };
    let stages = Stages::new()
        .then_under(tilted, Line, Matching { present: matching::present })
        .then(augment.clone(), augment.clone());
    let lazy = augment.clone();
    let algorithm = Online::staged(stages, check)
        .with_lazy(move || LazyAugment::new(lazy.clone()))
        .with_solver(move |probe, run| large_matching::solve(&augment, probe, run))
        .with_explainer(explain);
    Ok(Box::new(algorithm))
}

/// An edge that gave way answers with a packed number, which means nothing to a reader.
fn explain(stages: &Stages, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
    let mut explanation = stages.explain(probe, query)?;
    for step in explanation.steps.iter_mut().filter(|step| step.answer.number().is_some()) {
        step.answer = Answer::Bool(false);
        step.note = "gave way to two edges".into();
    }
    Ok(explanation)
}

fn check(claim: &Claim) -> Result<(), Error> {
    matching::check(claim)?;
    let unmatched_neighbors = |v| -> Result<Vec<Vertex>, Error> {
        // Two at each end are enough to tell whether the ends can take different ones.
        let neighbors = claim.neighbors(v)?.into_iter();
        Ok(neighbors.filter(|&u| claim.at(u) == Answer::None).take(2).collect())
    };
    for v in claim.vertices() {
        let Some(partner) = claim.at(v).vertex() else { continue };
        for a in unmatched_neighbors(v)? {
            if let Some(b) = unmatched_neighbors(partner)?.into_iter().find(|&b| b != a) {
                let [partner, a, b] = [partner, a, b].map(|u| claim.name(u));
                claim.reject(
                    v,
                    format!("and its partner {partner} could take {a} and {b} instead"),
                )?;
            }
        }
    }
    Ok(())
}

//! `mis`: whether a vertex is in a maximal independent set.
//!
//! - **Guarantee:** no two members are neighbours, and every other vertex has a neighbour in the set.
//!   Maximal is not maximum; degree order usually gives a larger set.
//! - **Cost:** about 1 + d/2.
//! - **Source:** the greedy rule, evaluated as by Nguyen and Onak, and Yoshida, Yamamoto and Ito.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("mis", source.graph().clone(), &Options::seeded(7))?;
//! assert_ne!(solution.get("0")?, solution.get("1")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::plugin::*;
use crate::rules::independent::Independent;
use crate::tuned::following::ByItem;
use crate::tuned::full_run::sweep;
use crate::tuned::inquiry::walk::{IndependentWalker, Walk};

register!(
    Registration::new(
        "mis",
        Kind::Flag,
        "a maximal independent set: no two members are neighbors, and no vertex can be added",
        |_| {
            let exact = || Explorer::Lazy.evaluator(Vertices, Independent);
            let walk = move || Walk::<IndependentWalker>::new(present, exact());
            let algorithm = Online::new(Vertices, Independent, check)
                .with_lazy(walk)
                .with_propagator(move || ByItem::new(Vertices, walk))
                .with_solver(sweep::independent_set);
            Ok(Box::new(algorithm))
        },
    )
    .solving_by_keys()
    .being_the_independent_set()
    .with_job("pick items that do not conflict")
    .with_solve_cost(10.0, 1.2)
);

/// A vertex is in the set if no earlier member blocks it.
fn present(query: Query, blocker: Option<Vertex>) -> Result<Answer, InquiryError> {
    Vertex::from_query(query).map(|_| Answer::Bool(blocker.is_none()))
}

pub(super) fn check(claim: &Claim) -> Result<(), Error> {
    for v in claim.vertices() {
        let member = claim.neighbors(v)?.into_iter().find(|&u| claim.at(u).is_true());
        match (claim.at(v).is_true(), member) {
            (true, Some(u)) => claim
                .reject(v, format!("and its neighbor {} are both in the set", claim.name(u)))?,
            (false, None) => {
                claim.reject(v, "could be added: neither it nor a neighbor is in the set")?
            }
            _ => {}
        }
    }
    Ok(())
}

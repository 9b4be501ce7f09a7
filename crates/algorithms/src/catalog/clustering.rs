//! `clustering`: the pivot of a vertex's cluster.
//!
//! - **Guarantee:** each cluster is a pivot with some of its neighbours, and no two pivots are
//!   neighbours. Under the random order only, the cut edges plus the missing edges inside clusters
//!   are at most three times the optimum in expectation.
//! - **Cost:** as for [`mis`](super::mis), whose members are the pivots.
//! - **Source:** the pivot algorithm for correlation clustering, by Ailon, Charikar and Newman.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("clustering", source.graph().clone(), &Options::seeded(7))?;
//! let pivot = solution.get("5")?.vertex().unwrap();
//! assert_eq!(solution.ask(Query::Vertex(pivot)).answer?, Answer::Vertex(pivot));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::plugin::*;
use crate::tuned::following::ByItem;
use crate::tuned::full_run::sweep;
use crate::tuned::inquiry::walk::{IndependentWalker, Walk};

register!(
    Registration::new(
        "clustering",
        Kind::Pivot,
        "pivot correlation clustering: 3 times the optimum in expectation, under the random order only",
        |_| {
            let exact = || Explorer::Lazy.evaluator(Vertices, FirstPivot);
            let walk = move || Walk::<IndependentWalker>::new(present, exact());
            let algorithm = Online::new(Vertices, FirstPivot, check)
                .with_lazy(walk)
                .with_propagator(move || ByItem::new(Vertices, walk))
                .with_solver(sweep::pivots);
            Ok(Box::new(algorithm))
        },
    )
    .solving_by_keys()
    .with_job("group duplicates")
    .with_solve_cost(10.0, 1.2)
);

/// A vertex joins the earliest pivot among its neighbours, or else becomes one.
#[derive(Clone, Copy)]
struct FirstPivot;

impl Rule for FirstPivot {
    type State = Option<Vertex>;

    fn start(&self, _: &mut Probe, _: Vertex) -> Result<Option<Vertex>, InquiryError> {
        Ok(None)
    }

    fn observe(&self, pivot: &mut Option<Vertex>, neighbor: Vertex, answer: Answer) {
        let is_pivot = answer == Answer::Vertex(neighbor);
        if is_pivot && pivot.is_none() {
            *pivot = Some(neighbor);
        }
    }

    fn finish(
        &self,
        _: &mut Probe,
        v: Vertex,
        pivot: Option<Vertex>,
    ) -> Result<Answer, InquiryError> {
        present(Query::Vertex(v), pivot)
    }

    fn settled(&self, pivot: &Option<Vertex>) -> bool {
        pivot.is_some()
    }
}

/// A vertex with no earlier pivot among its neighbours is its own pivot.
fn present(query: Query, pivot: Option<Vertex>) -> Result<Answer, InquiryError> {
    Vertex::from_query(query).map(|v| Answer::Vertex(pivot.unwrap_or(v)))
}

fn check(claim: &Claim) -> Result<(), Error> {
    let is_pivot = |v: Vertex| claim.at(v) == Answer::Vertex(v);
    for v in claim.vertices() {
        let mut pivots = claim.neighbors(v)?.into_iter().filter(|&u| is_pivot(u));
        if !is_pivot(v) {
            if !pivots.any(|u| claim.at(v) == Answer::Vertex(u)) {
                claim.reject(v, "has a pivot that is not a neighbor leading its own cluster")?;
            }
        } else if let Some(u) = pivots.next() {
            claim.reject(v, format!("and its neighbor {} are both pivots", claim.name(u)))?;
        }
    }
    Ok(())
}

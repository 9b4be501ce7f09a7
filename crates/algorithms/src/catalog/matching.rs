//! `matching`: a vertex's partner, or whether an edge is matched.
//!
//! - **Guarantee:** a maximal matching, and so at least half the size of a maximum one.
//! - **Cost:** about 1 + d.
//! - **Source:** the greedy rule on edges, evaluated as by Nguyen and Onak.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("matching", source.graph().clone(), &Options::seeded(7))?;
//! let matched = solution.ask(Query::Edge(0, 1)).answer?.is_true();
//! assert_eq!(matched, solution.get("0")? == Answer::Vertex(1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::plugin::*;
use crate::rules::independent::Independent;
use crate::tuned::following::ByPartner;
use crate::tuned::full_run::sweep;
use crate::tuned::inquiry::walk::{MatchingWalker, Walk};

register!(
    Registration::new(
        "matching",
        Kind::Partner,
        "a maximal matching: at least half the size of a maximum one",
        |_| Ok(Box::new(Matching { present }.into_algorithm(check).with_solver(sweep::partners))),
    )
    .with_job("pair items off")
    .with_solve_cost(15.0, 4.0)
);

/// The greedy independent set of the line graph.
#[derive(Clone, Copy)]
pub(super) struct Matching {
    /// Makes the answer from the partner of the query's first vertex.
    pub(super) present: fn(Query, Option<Vertex>) -> Result<Answer, InquiryError>,
}

impl Matching {
    /// The rule with its tuned inquiries, and a way to follow changes from partner to partner.
    pub(super) fn into_algorithm(
        self,
        check: fn(&Claim) -> Result<(), Error>,
    ) -> Online<Line, Self> {
        let walk = |rule: Self| {
            Walk::<MatchingWalker>::new(rule.present, Explorer::Lazy.evaluator(Line, rule))
        };
        Online::new(Line, self, check)
            .with_lazy(move || walk(self))
            .with_propagator(move || ByPartner::new(|| walk(Self { present }), self.present))
    }
}

impl Rule<Edge> for Matching {
    type State = bool;

    fn start(&self, probe: &mut Probe, edge: Edge) -> Result<bool, InquiryError> {
        Independent.start(probe, edge)
    }

    fn observe(&self, free: &mut bool, neighbor: Edge, answer: Answer) {
        Independent.observe(free, neighbor, answer);
    }

    fn finish(&self, probe: &mut Probe, edge: Edge, free: bool) -> Result<Answer, InquiryError> {
        Independent.finish(probe, edge, free)
    }

    fn settled(&self, free: &bool) -> bool {
        !free
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        is_matched: &mut Oracle<Edge>,
    ) -> Result<Answer, InquiryError> {
        let mut edges = Vec::new();
        let mut in_order = Vec::new();
        let (Query::Vertex(v) | Query::Edge(v, _)) = query;
        match query {
            Query::Vertex(_) => probe.for_each_neighbor(v, |u| edges.push(Edge::new(v, u)))?,
            Query::Edge(_, u) => edges.push(Edge::new(v, u)),
        }
        probe.sort(&edges, &mut in_order)?;
        for (at, edge) in in_order.iter().enumerate() {
            let later = in_order[at..].iter().map(|edge| edge.item.other(v));
            if is_matched(probe, edge.item).inspect_err(|_| probe.foresee(later))?.is_true() {
                return (self.present)(query, Some(edge.item.other(v)));
            }
        }
        (self.present)(query, None)
    }
}

/// A vertex answers with its partner, and an edge with whether that is its other end.
pub(super) fn present(query: Query, partner: Option<Vertex>) -> Result<Answer, InquiryError> {
    Ok(match query {
        Query::Vertex(_) => partner.map_or(Answer::None, Answer::Vertex),
        Query::Edge(_, other) => Answer::Bool(partner == Some(other)),
    })
}

pub(super) fn check(claim: &Claim) -> Result<(), Error> {
    for v in claim.vertices() {
        let neighbors = claim.neighbors(v)?;
        let Some(partner) = claim.at(v).vertex() else {
            if let Some(&u) = neighbors.iter().find(|&&u| claim.at(u) == Answer::None) {
                claim
                    .reject(v, format!("and its neighbor {} are both unmatched", claim.name(u)))?;
            }
            continue;
        };
        if !neighbors.contains(&partner) {
            claim.reject(
                v,
                format!("is matched to {}, which is no neighbor", claim.name(partner)),
            )?;
        } else if claim.at(partner) != Answer::Vertex(v) {
            claim.reject(
                v,
                format!("is matched to {}, which is not matched to it", claim.name(partner)),
            )?;
        }
    }
    Ok(())
}

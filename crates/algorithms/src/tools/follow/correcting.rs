//! The answers that differ between two sets of corrections, on one graph.
//!
//! The records of the rows that differ take the place of the vertices that a change has touched. What
//! lies beyond their old and new clusters has the same edges and restrictions, so it is clustered alike.

use lca_vicinity::{Propagator, Transition};

use super::difference::Differences;
use crate::rules::leaders;
use crate::{Graph, InquiryError, Solution};

/// The differences on `graph` between the old solution and the new, which differ in their corrections.
pub(super) fn differences(
    solutions: [&Solution; 2],
    graph: &dyn Graph,
) -> Result<Differences, InquiryError> {
    let [old, new] = solutions.map(|solution| &solution.options().corrections);
    let labels = Vec::from_iter(old.labels_affected(new));
    let mut found = Vec::new();
    graph.find_all(&labels, &mut found)?;
    let touched: Vec<_> = found.into_iter().flatten().collect();
    let instance = solutions[1].parts().1;
    instance.differences(&mut Correcting { solutions }, [graph, graph], &touched, false)
}

struct Correcting<'a> {
    solutions: [&'a Solution; 2],
}

impl Propagator for Correcting<'_> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        transition.regroup_with_ties(
            |state, graph, v| Ok(self.solutions[state].options().corrections.same_as(graph, v)?),
            |state, probe, v, group| {
                let Some(members) = self.solutions[state].parts().0.cluster(probe, v)? else {
                    return Err(InquiryError::unsupported("the algorithm lists no clusters"));
                };
                leaders::name_each(probe, &members, group)
            },
        )
    }
}

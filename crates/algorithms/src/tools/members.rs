//! Who else is in a vertex's cluster.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use hashbrown::HashSet;
use lca_vicinity::{Probe, Work, interrupt};

use crate::{Error, Explorer, GraphError, InquiryError, Query, Solution, Vertex, label};

/// About what one member takes while its label is being sorted, besides the label's text.
const BYTES_PER_LABEL: usize = 64;

impl Solution {
    /// The members of the cluster of `v`, itself among them, in the natural order of their labels.
    ///
    /// This is one inquiry: it sees one state of the graph, and has one budget.
    ///
    /// ```
    /// use lca_algorithms::{Options, Solution};
    ///
    /// let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
    /// let clusters = Solution::new("clustering", source.graph().clone(), &Options::seeded(7))?;
    /// let members = clusters.members(clusters.vertex("42")?)?;
    /// assert!(members.contains(&42) && members.len() <= 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the algorithm [gives no clusters](crate::Kind::gives_clusters), or the inquiry fails.
    pub fn members(&self, v: Vertex) -> Result<Vec<Vertex>, Error> {
        self.registration().require_clusters()?;
        let (algorithm, instance) = self.parts();
        Ok(on_a_fresh_snapshot(|| {
            instance.inquire(|probe| {
                let members = match algorithm.cluster(probe, v)? {
                    Some(members) => members,
                    None => self.reachable_with_the_same_answer(probe, v)?,
                };
                in_natural_order(probe, members)
            })
        })?)
    }

    /// Finds a cluster that edges connect, by asking the neighbours of each member.
    fn reachable_with_the_same_answer(
        &self,
        probe: &mut Probe,
        v: Vertex,
    ) -> Result<Vec<Vertex>, InquiryError> {
        let mut evaluator = self.parts().0.evaluator(Explorer::Lazy);
        let cluster = evaluator.answer(probe, Query::Vertex(v))?;
        let mut members = vec![v];
        let mut asked: HashSet<Vertex> = HashSet::from([v]);
        let mut neighbors = Vec::new();
        let mut opened = 0;
        while let Some(&member) = members.get(opened) {
            opened += 1;
            probe.neighbors(member, &mut neighbors)?;
            for u in neighbors.drain(..) {
                if asked.insert(u) && evaluator.answer(probe, Query::Vertex(u))? == cluster {
                    members.push(u);
                }
            }
            probe.hold(u64::from(Vertex::BITS) * (members.len() + asked.len()) as u64);
        }
        if cluster.vertex().is_some_and(|leader| !members.contains(&leader)) {
            let name = self.registration().name;
            return Err(InquiryError::unsupported(format!(
                "edges do not connect the clusters of `{name}`, so it must list their members itself"
            )));
        }
        Ok(members)
    }
}

/// Runs `inquiry` again if the state of the graph that it was reading has gone.
pub(crate) fn on_a_fresh_snapshot<T>(
    mut inquiry: impl FnMut() -> Result<T, InquiryError>,
) -> Result<T, InquiryError> {
    for _ in 1..GraphError::SNAPSHOT_ATTEMPTS {
        match inquiry() {
            Err(InquiryError::Graph(GraphError::SnapshotLost(_))) => {}
            outcome => return outcome,
        }
    }
    inquiry()
}

/// A tree is used and not a sort, because filling it can be interrupted.
fn in_natural_order(probe: &Probe, mut members: Vec<Vertex>) -> Result<Vec<Vertex>, InquiryError> {
    let graph = probe.graph();
    if probe.csr().is_some() && graph.vertex_list().is_some_and(|list| list.is_in_natural_order()) {
        members.sort_unstable();
        return Ok(members);
    }
    let mut by_label = BTreeMap::new();
    let mut held = Work::default();
    for member in members {
        let label = label::of(graph, member)?;
        held.peak_bits += 8 * (BYTES_PER_LABEL + label.len()) as u64;
        interrupt::poll_inquiry(held)?;
        by_label.insert(Natural(label), member);
    }
    Ok(by_label.into_values().collect())
}

/// A label that is compared in natural order.
#[derive(PartialEq, Eq)]
struct Natural(String);

impl Ord for Natural {
    fn cmp(&self, other: &Self) -> Ordering {
        label::natural_order(&self.0, &other.0)
    }
}

impl PartialOrd for Natural {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl crate::Registration {
    /// Tests that [`Solution::members`] suits the algorithm, before any graph is opened.
    ///
    /// # Errors
    ///
    /// If it gives no clusters.
    pub fn require_clusters(&self) -> Result<(), Error> {
        if self.kind.gives_clusters() {
            return Ok(());
        }
        let refusal = format!("`{}` gives no clusters, so there are no members to list", self.name);
        Err(InquiryError::unsupported(refusal).into())
    }
}

//! What a batch of changes would do, on a graph that stays as it is.

use std::ops::RangeInclusive;

use super::{Change, Follower, Update};
use crate::tools::members::on_a_fresh_snapshot;
use crate::{Error, Solution};

/// Lays each batch of changes over the graph as it then is, and forgets it.
///
/// Nothing is written. Unlike a [`Follower`], it takes a graph that changes by itself, such as a live
/// table: each preview sees one state of it.
///
/// ```
/// use lca_algorithms::follow::{Change, Previewer, Value};
/// use lca_algorithms::{Options, Solution};
///
/// let source = lca_graph_io::open("gen:path:n=5", &Default::default())?;
/// let clusters = Solution::new("components", source.graph().clone(), &Options::default())?;
/// let previewer = Previewer::new(&clusters)?.with_threshold(source.kept_weights());
/// let updates = previewer.preview(&[Change::AddEdge("new".into(), "3".into(), None)])?;
/// assert_eq!((&*updates[0].vertex, &updates[0].after), ("new", &Value::Label("0".into())));
/// assert!(clusters.vertex("new").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Previewer {
    solution: Solution,
    kept: RangeInclusive<f64>,
}

impl Previewer {
    /// Nothing is read yet.
    ///
    /// # Errors
    ///
    /// If the algorithm does not say how far a change can reach.
    pub fn new(solution: &Solution) -> Result<Self, Error> {
        Follower::for_one_preview(solution)?;
        Ok(Self { solution: solution.clone(), kept: f64::NEG_INFINITY..=f64::INFINITY })
    }

    /// Gives the threshold that the graph is under, as [`Follower::with_threshold`] does.
    #[must_use]
    pub fn with_threshold(self, kept: RangeInclusive<f64>) -> Self {
        Self { kept, ..self }
    }

    /// Exactly the answers that would differ after the changes, in natural order.
    ///
    /// # Errors
    ///
    /// As for [`Follower::apply`].
    pub fn preview(&self, changes: &[Change]) -> Result<Vec<Update>, Error> {
        on_a_fresh_snapshot(|| {
            // The probe's graph is one snapshot, and fetches each list of a remote graph only once.
            self.solution.parts().1.inquire(|probe| {
                if self.solution.graph().fetcher().is_some() {
                    // One request for all the labels, in place of one for each.
                    probe.graph().find_all(&labels_of(changes), &mut Vec::new())?;
                }
                let outcome = Follower::for_one_preview(&self.solution).and_then(|follower| {
                    follower.with_threshold(self.kept.clone()).apply_over(probe.graph(), changes)
                });
                match outcome {
                    Err(Error::Inquiry(error)) => Err(error),
                    outcome => Ok(outcome),
                }
            })
        })?
    }
}

/// The first distinct labels that `changes` name. Any others are looked up when their turn comes.
fn labels_of(changes: &[Change]) -> Vec<&str> {
    /// This bounds the lists that are fetched in one request.
    const MOST: usize = 1024;
    let mut labels = Vec::new();
    for change in changes.iter().take(MOST) {
        match change {
            Change::AddEdge(u, v, _) | Change::RemoveEdge(u, v) => labels.extend([&**u, &**v]),
            Change::AddVertex(v) | Change::RemoveVertex(v) => labels.push(v),
            // These are laid over the table of keys, which is read directly.
            Change::AddKey(..) | Change::RemoveKey(..) => {}
        }
    }
    labels.sort_unstable();
    labels.dedup();
    labels
}

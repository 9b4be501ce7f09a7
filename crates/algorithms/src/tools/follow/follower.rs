//! Applies batches, and asks the graph before and after each.

use std::ops::RangeInclusive;
use std::sync::Arc;

use lca_vicinity::{Outcome, interrupt, label};

use super::change::{Change, Update, Value};
use super::correcting;
use super::difference::{Differences, Finder, Way};
use super::keys::{self, Followed};
use super::patch::Patch;
use super::staging::{FIRST_NEW, Staging};
use crate::{Corrections, Error, Graph, GraphError, InquiryError, Query, Solution, Vertex};

/// A solution on a graph that is being changed.
///
/// The changes lie over the graph in memory, which grows with the net changes alone. The graph
/// itself is never written.
pub struct Follower {
    solution: Solution,
    finder: Finder,
    /// The net changes of all batches so far.
    done: Arc<Patch>,
    /// The weights that the graph's threshold lets through.
    kept: RangeInclusive<f64>,
    next_handle: Vertex,
}

impl Follower {
    /// Starts from the solution's graph, which must not change by itself. Nothing is read yet.
    ///
    /// # Errors
    ///
    /// If the graph is live, or the algorithm does not say how far a change can reach.
    pub fn new(solution: &Solution) -> Result<Self, Error> {
        if solution.graph().snapshot()?.is_some() {
            let live = "this graph can change by itself, so changes cannot be laid over it";
            return Err(InquiryError::unsupported(live).into());
        }
        Self::starting_at(solution, FIRST_NEW)
    }

    /// A follower for one call of [`apply_over`](Self::apply_over).
    pub(super) fn for_one_preview(solution: &Solution) -> Result<Self, Error> {
        // The graph may be another follower's, which counts its own new handles from `FIRST_NEW`.
        Self::starting_at(solution, FIRST_NEW + (1 << 48))
    }

    fn starting_at(solution: &Solution, next_handle: Vertex) -> Result<Self, Error> {
        if solution.graph().points().is_some() {
            let refusal = "changes to points cannot be followed; solve the windows that changed";
            return Err(InquiryError::unsupported(refusal).into());
        }
        let Some(finder) = Finder::new(solution) else {
            let name = solution.registration().name;
            let unknown_reach =
                format!("`{name}` cannot be followed: it does not say how far a change can reach");
            return Err(InquiryError::unsupported(unknown_reach).into());
        };
        Ok(Self {
            finder,
            solution: solution.clone(),
            done: Arc::default(),
            kept: f64::NEG_INFINITY..=f64::INFINITY,
            next_handle,
        })
    }

    /// Gives the [`threshold`](crate::threshold) that the graph is under. An edge whose weight is set
    /// outside of it is then removed, and its ends stay.
    #[must_use]
    pub fn with_threshold(self, kept: RangeInclusive<f64>) -> Self {
        Self { kept, ..self }
    }

    /// The solution on the graph as it is now. Later batches leave it as it is, by copying the changes
    /// if it is still held.
    pub fn solution(&self) -> Solution {
        self.solution.on(keys::changed(self.solution.graph(), self.done.clone()))
    }

    /// Makes the changes in turn, and returns exactly the answers that then differ, in natural order.
    ///
    /// An answer that runs out of budget is [`Value::Unknown`]. If following the changes takes longer
    /// than a full run would, the graph is solved before and after them instead, wherever a
    /// [`Batch`](crate::Batch) could solve it.
    ///
    /// # Errors
    ///
    /// [`Error::Change`] for a change that cannot be made. [`InquiryError::Budget`] if so many answers
    /// are unknown that there is no telling how far the change has gone. After any error, none of the
    /// batch has been applied.
    pub fn apply(&mut self, changes: &[Change]) -> Result<Vec<Update>, Error> {
        let graph = self.solution.graph().clone();
        self.apply_over(&*graph, changes)
    }

    /// `base` is the solution's graph, or one state of it.
    pub(super) fn apply_over(
        &mut self,
        base: &dyn Graph,
        changes: &[Change],
    ) -> Result<Vec<Update>, Error> {
        let Self { solution, finder, done, kept, next_handle } = self;
        let records = base.records();
        let base = keys::changeable(base);
        let mut staging = Staging { base, done, kept, next_handle, patch: Patch::default() };
        for (index, change) in changes.iter().enumerate() {
            interrupt::poll()?;
            match records.map(|records| keys::of_table(change, records.sharing())) {
                None => staging.add(index, change)?,
                Some(Ok(of_table)) => staging.add(index, &of_table)?,
                Some(Err(problem)) => return Err(Error::Change { index, problem }),
            }
        }
        let states = [&staging.before(), &staging.after()];
        let Followed { differences, reordered } = match records {
            Some(records) => keys::follow(solution, records, finder, &staging)?,
            None => Followed {
                differences: finder.find(solution, states, &staging.patch)?,
                reordered: None,
            },
        };
        let updates = updates(states[1], differences)?;
        staging.accept()?.merge_into(Arc::make_mut(done));
        if let Some(reordered) = reordered {
            self.replace_solution(reordered)?;
        }
        Ok(updates)
    }

    fn replace_solution(&mut self, solution: Solution) -> Result<(), Error> {
        self.finder = Self::new(&solution)?.only(self.finder.way).finder;
        self.solution = solution;
        Ok(())
    }

    /// Replaces the corrections, and returns exactly the answers that then differ, in natural order.
    /// Only the clusters near the rows that were added or removed are read.
    ///
    /// # Errors
    ///
    /// [`Error::Corrections`] if they name records that the changed graph lacks, [`Error::Parameter`]
    /// if the algorithm takes none, and otherwise as for [`apply`](Self::apply). After any error, the
    /// old corrections stay in force.
    pub fn correct(&mut self, corrections: &Corrections) -> Result<Vec<Update>, Error> {
        let base = self.solution.graph();
        let now = &*keys::changed(base, self.done.clone());
        corrections.check_records(now)?;
        // The solution is on the graph as it was at first, which lacks the records that were added.
        let lenient = corrections.clone().allowing_unknown_records();
        let options = self.solution.options().clone().corrections(lenient);
        let corrected = Solution::of(self.solution.registration(), base.clone(), &options)?;
        let updates = updates(now, correcting::differences([&self.solution, &corrected], now)?)?;
        self.replace_solution(corrected)?;
        Ok(updates)
    }

    /// Fixes the way in which differences are found, so that the harness can test each.
    pub(crate) fn only(mut self, way: Way) -> Self {
        self.finder.way = way;
        self
    }
}

/// The differences by label, in natural order.
fn updates(graph: &dyn Graph, differences: Differences) -> Result<Vec<Update>, GraphError> {
    let updates = differences.into_iter().map(|(subject, both)| update(graph, subject, both));
    let mut updates = updates.collect::<Result<Vec<_>, _>>()?;
    updates.sort_unstable_by(|a, b| {
        let [x, y] = [a, b].map(|update| update.other.as_deref().unwrap_or_default());
        label::natural_order(&a.vertex, &b.vertex).then_with(|| label::natural_order(x, y))
    });
    Ok(updates)
}

fn update(
    graph: &dyn Graph,
    subject: Query,
    [before, after]: [Outcome; 2],
) -> Result<Update, GraphError> {
    let (vertex, other) = match subject {
        Query::Vertex(v) => (label::of(graph, v)?, None),
        Query::Edge(u, v) => {
            let mut ends = [label::of(graph, u)?, label::of(graph, v)?];
            ends.sort_by(|a, b| label::natural_order(a, b));
            let [first, second] = ends;
            (first, Some(second))
        }
    };
    Ok(Update { vertex, other, before: Value::of(graph, before)?, after: Value::of(graph, after)? })
}

impl Value {
    pub(crate) fn of(graph: &dyn Graph, outcome: Outcome) -> Result<Self, GraphError> {
        Ok(match outcome {
            Outcome::Absent => Self::Absent,
            Outcome::Unknown => Self::Unknown,
            Outcome::Known(answer) => answer.cell().labeled(graph)?.into(),
        })
    }
}

impl std::fmt::Debug for Follower {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Follower").field("solution", &self.solution).finish_non_exhaustive()
    }
}

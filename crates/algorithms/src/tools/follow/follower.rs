//! Applies batches, and asks the graph before and after each.

use std::ops::RangeInclusive;
use std::sync::Arc;

use hashbrown::HashMap;
use lca_vicinity::{Evaluator, Outcome, Propagator, Transition, label};

use super::batch::{Batch, FIRST_NEW};
use super::change::{Change, Update, Value};
use super::changed::Changed;
use super::patch::Patch;
use super::state::State;
use crate::{Error, Explorer, Graph, GraphError, InquiryError, Query, Solution, Vertex};

/// A solution on a graph that is being changed.
///
/// The changes lie over the graph in memory, which grows with the net changes alone. The graph
/// itself is never written.
pub struct Follower {
    solution: Solution,
    propagator: Box<dyn Propagator>,
    evaluator: Box<dyn Evaluator>,
    done: Arc<Patch>,
    kept: RangeInclusive<f64>,
    next_handle: Vertex,
}

impl Follower {
    /// Starts from the solution's graph, which must not change by itself. Nothing is read yet.
    pub fn new(solution: &Solution) -> Result<Self, Error> {
        let (algorithm, name) = (solution.parts().0, solution.registration().name);
        let refusal = |problem: String| Error::from(InquiryError::unsupported(problem));
        if solution.graph().snapshot()?.is_some() {
            return Err(refusal(
                "this graph can change by itself, so changes cannot be laid over it".into(),
            ));
        }
        let unfollowed = || {
            refusal(format!(
                "`{name}` cannot be followed: it does not say how far a change can reach"
            ))
        };
        Ok(Self {
            propagator: algorithm.propagator().ok_or_else(unfollowed)?,
            evaluator: algorithm.evaluator(Explorer::Lazy),
            solution: solution.clone(),
            done: Arc::default(),
            kept: f64::NEG_INFINITY..=f64::INFINITY,
            next_handle: FIRST_NEW,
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
        self.solution.on(Arc::new(Changed::new(self.solution.graph().clone(), self.done.clone())))
    }

    /// Makes the changes in turn, and returns exactly the answers that then differ, in natural order.
    ///
    /// An answer that runs out of budget is [`Value::Unknown`]. If so many do that there is no telling
    /// how far the change has gone, the error is [`InquiryError::Budget`]. After any error, none of the
    /// batch has been applied.
    pub fn apply(&mut self, changes: &[Change]) -> Result<Vec<Update>, Error> {
        let Self { solution, propagator, evaluator, done, kept, next_handle } = self;
        let mut batch =
            Batch { base: &**solution.graph(), done, kept, next_handle, patch: Patch::default() };
        changes.iter().enumerate().try_for_each(|(index, change)| batch.add(index, change))?;
        let (instance, on_edges) = (solution.parts().1, solution.registration().kind.lists_edges());
        let ([old, new], touched) = ([batch.state(1), batch.state(2)], batch.patch.touched());
        let mut found =
            instance.differences(&mut **propagator, [&old, &new], &touched, on_edges)?;
        if !on_edges && !batch.patch.vertices.is_empty() {
            let comings =
                &mut Comings { vertices: &batch.patch.vertices, evaluator: &mut **evaluator };
            found.retain(|(subject, _)| !comings.vertices.contains_key(&subject.ends()[0]));
            found.extend(instance.differences(comings, [&old, &new], &touched, false)?);
        }
        let updates = found.into_iter().map(|(subject, both)| update(&new, subject, both));
        let mut updates = updates.collect::<Result<Vec<_>, _>>()?;
        updates.sort_unstable_by(|a, b| {
            let [x, y] = [a, b].map(|update| update.other.as_deref().unwrap_or_default());
            label::natural_order(&a.vertex, &b.vertex).then_with(|| label::natural_order(x, y))
        });
        batch.finish()?(Arc::make_mut(done));
        Ok(updates)
    }
}

/// Reports the vertices that come or go. To an algorithm they are only isolated in the other state.
struct Comings<'a> {
    vertices: &'a HashMap<Vertex, bool>,
    evaluator: &'a mut dyn Evaluator,
}

impl Propagator for Comings<'_> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        for (&v, &is_there) in self.vertices {
            let (state, subject, mut both) =
                (usize::from(is_there), Query::Vertex(v), [Outcome::Absent; 2]);
            both[state] =
                transition.inquire(state, |probe| self.evaluator.answer(probe, subject))?;
            transition.report(subject, both);
        }
        Ok(())
    }
}

fn update(
    graph: &State,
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

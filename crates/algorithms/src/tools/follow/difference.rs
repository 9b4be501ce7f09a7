//! The answers that differ between two states of a graph, by the cheaper of two ways.
//!
//! Following a change outwards is nearly always the cheaper. But a change at a hub, or a very large
//! batch, can reach so much that solving both states whole and comparing them is faster. So the local
//! search gets as long as one such run should take, and is then given up for the two runs.

use std::time::Duration;

use hashbrown::HashMap;
use lca_vicinity::{Evaluator, Outcome, Propagator, Transition, interrupt};

use super::patch::Patch;
use super::state::State;
use crate::batch::clock;
use crate::batch::price::{Attempt, Price};
use crate::{Graph, InquiryError, Query, Solution, Vertex};

/// Under a budget that the user has lowered, the local search gets at least this long, so that on a
/// small graph the budget is not simply ignored.
const LEAST_UNDER_LOW_BUDGET: Duration = Duration::from_millis(50);

/// The vertices or edges whose answers may differ, each with what the two states say.
pub(super) type Differences = Vec<(Query, [Outcome; 2])>;

/// Which way differences are found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Cheaper,
    /// Never by full runs. The harness tests each way by itself.
    Local,
    /// By full runs wherever they are possible.
    Whole,
}

/// Finds differences, and owns the buffers for it.
pub(super) struct Finder {
    pub(super) way: Way,
    propagator: Box<dyn Propagator>,
    /// Answers for the vertices that go, in the old state, and for those that come, in the new.
    evaluators: [Box<dyn Evaluator>; 2],
    /// The price of one full run on the graph as it was at first, if that is possible.
    price: Option<Price>,
}

impl Finder {
    /// `None` if the algorithm does not say how far a change can reach.
    pub(super) fn new(solution: &Solution) -> Option<Self> {
        let algorithm = solution.parts().0;
        Some(Self {
            way: Way::Cheaper,
            propagator: algorithm.propagator()?,
            evaluators: std::array::from_fn(|_| algorithm.evaluator(crate::Explorer::Lazy)),
            price: Price::of_copy(solution),
        })
    }

    /// The differences between `states`, the second of which is the first with `patch` laid over it.
    pub(super) fn find(
        &mut self,
        solution: &Solution,
        states: [&State; 2],
        patch: &Patch,
    ) -> Result<Differences, InquiryError> {
        if let Some(price) = self.price.clone().filter(|_| self.way != Way::Local) {
            let (vertices, entries) = states[1].growth();
            let mut price = price.grown(vertices, entries);
            loop {
                let mut limit = price.time();
                if price.reads_beyond(solution.budget()).is_some() {
                    limit = limit.max(LEAST_UNDER_LOW_BUDGET);
                }
                let local = match self.way {
                    Way::Whole => None,
                    _ => clock::within(limit, || self.locally(solution, states, patch)),
                };
                match local {
                    // So many inquiries ran out of budget that the search gave up. Full runs have none.
                    Some(Err(InquiryError::Budget { .. })) | None => {}
                    Some(result) => return result,
                }
                match price.attempt(states[0].base, limit, || by_full_runs(solution, states)) {
                    Attempt::Solved(differences) => return Ok(differences),
                    Attempt::TooSlow => {}
                    Attempt::Impossible => break,
                }
            }
            interrupt::poll()?;
        }
        self.locally(solution, states, patch)
    }

    fn locally(
        &mut self,
        solution: &Solution,
        states: [&State; 2],
        patch: &Patch,
    ) -> Result<Differences, InquiryError> {
        self.between(solution, [states[0], states[1]], &patch.touched(), &patch.vertices)
    }

    /// Follows outwards from `touched`. `coming` says of each vertex that only one of the graphs has
    /// whether that is the second.
    pub(super) fn between(
        &mut self,
        solution: &Solution,
        [old, new]: [&dyn Graph; 2],
        touched: &[Vertex],
        coming: &HashMap<Vertex, bool>,
    ) -> Result<Differences, InquiryError> {
        let instance = solution.parts().1;
        let lists_edges = solution.registration().kind.lists_edges();
        let mut found =
            instance.differences(&mut *self.propagator, [old, new], touched, lists_edges)?;
        if !lists_edges && !coming.is_empty() {
            found.retain(|(subject, _)| !coming.contains_key(&subject.ends()[0]));
            let mut arrivals =
                ComingAndGoing { vertices: coming, evaluators: &mut self.evaluators };
            found.extend(instance.differences(&mut arrivals, [old, new], touched, false)?);
        }
        Ok(found)
    }
}

/// Reports the vertices that come or go. To an algorithm they are only isolated in the other state.
struct ComingAndGoing<'a> {
    /// Whether each is there in the new state.
    vertices: &'a HashMap<Vertex, bool>,
    evaluators: &'a mut [Box<dyn Evaluator>; 2],
}

impl Propagator for ComingAndGoing<'_> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        for (&v, &comes) in self.vertices {
            let state = usize::from(comes);
            let subject = Query::Vertex(v);
            let evaluator = &mut self.evaluators[state];
            let mut outcomes = [Outcome::Absent; 2];
            outcomes[state] =
                transition.inquire(state, |probe| evaluator.answer(probe, subject))?;
            transition.report(subject, outcomes);
        }
        Ok(())
    }
}

/// Solves both states, and compares their answers.
fn by_full_runs(solution: &Solution, states: [&State; 2]) -> Result<Differences, InquiryError> {
    let added = states[1].added_vertices();
    let [old, new] = states.map(|state| state.listing(&added));
    let old = solution.full_run_of(&old)?;
    let new = solution.full_run_of(&new)?;
    let mut found = Vec::new();
    if solution.registration().kind.lists_edges() {
        for (edge, before) in old.iter() {
            let after = new.get(edge).map_or(Outcome::Absent, Outcome::Known);
            if after != Outcome::Known(before) {
                found.push((edge, [Outcome::Known(before), after]));
            }
        }
        for (edge, after) in new.iter().filter(|&(edge, _)| old.get(edge).is_none()) {
            found.push((edge, [Outcome::Absent, Outcome::Known(after)]));
        }
        return Ok(found);
    }
    // Both runs list the vertices of both states, in the same order.
    for ((subject, before), (_, after)) in old.iter().zip(new.iter()) {
        let [v, _] = subject.ends();
        let outcome = |state: &State, answer| match state.has(v) {
            true => Outcome::Known(answer),
            false => Outcome::Absent,
        };
        let outcomes = [outcome(states[0], before), outcome(states[1], after)];
        if outcomes[0] != outcomes[1] {
            found.push((subject, outcomes));
        }
    }
    Ok(found)
}

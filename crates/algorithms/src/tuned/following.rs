//! Propagators that ask an algorithm's tuned evaluator, where the generic one explores its rule.
//!
//! They find the same differences because the tuned evaluator gives the rule's answers. Each has one
//! evaluator for the old state of the graph and one for the new, so that both can keep a memo.

use hashbrown::HashSet;

use crate::plugin::*;

/// For a rule whose answers are its items' own, and that reads no more than its view.
pub(crate) struct ByItem<V, E> {
    view: V,
    evaluators: [E; 2],
}

impl<V, E> ByItem<V, E> {
    pub(crate) fn new(view: V, evaluator: impl Fn() -> E) -> Self {
        Self { view, evaluators: [evaluator(), evaluator()] }
    }
}

impl<V: View, E: Evaluator> Propagator for ByItem<V, E> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        let found = transition.spread(&self.view, true, |state, probe, item| {
            self.evaluators[state].answer(probe, item.subject())
        })?;
        for (item, outcomes) in found {
            transition.report(item.subject(), outcomes);
        }
        Ok(())
    }
}

/// Makes an algorithm's answer from the partner of a query's vertex.
type Present = fn(Query, Option<Vertex>) -> Result<Answer, InquiryError>;

/// For a matching, from an evaluator that gives partners. Two matchings differ by alternating paths,
/// so no neighbour but a partner needs asking.
pub(crate) struct ByPartner<E> {
    partners: [E; 2],
    present: Present,
}

impl<E> ByPartner<E> {
    pub(crate) fn new(partners: impl Fn() -> E, present: Present) -> Self {
        Self { partners: [partners(), partners()], present }
    }
}

impl<E: Evaluator> Propagator for ByPartner<E> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        let present = self.present;
        transition.regroup(|state, probe, v, pair| {
            let partner = self.partners[state].answer(probe, Query::Vertex(v))?.vertex();
            pair.push((v, present(Query::Vertex(v), partner)?));
            if let Some(u) = partner {
                pair.push((u, present(Query::Vertex(u), Some(v))?));
            }
            Ok(())
        })
    }
}

/// For balls and bins. A load moves only with a ball.
pub(crate) struct ByBall<E> {
    evaluators: [E; 2],
}

impl<E> ByBall<E> {
    pub(crate) fn new(evaluator: impl Fn() -> E) -> Self {
        Self { evaluators: [evaluator(), evaluator()] }
    }
}

impl<E: Evaluator> Propagator for ByBall<E> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        let moved = transition.spread(&Conflicts, true, |state, probe, ball| {
            self.evaluators[state].answer(probe, Query::Vertex(ball))
        })?;
        let mut bins = HashSet::new();
        for (ball, outcomes) in moved {
            transition.report(Query::Vertex(ball), outcomes);
            for (state, outcome) in outcomes.into_iter().enumerate() {
                match outcome {
                    Outcome::Known(answer) => bins.extend(answer.vertex()),
                    // It may have taken any of its bins.
                    Outcome::Unknown => transition.survey(state, |probe| {
                        probe.for_each_neighbor(ball, |bin| _ = bins.insert(bin))
                    })?,
                    Outcome::Absent => {}
                }
            }
        }
        for bin in bins.into_iter().map(Query::Vertex) {
            let mut load = |state: usize| {
                transition.inquire(state, |probe| self.evaluators[state].answer(probe, bin))
            };
            let outcomes = [load(0)?, load(1)?];
            transition.report(bin, outcomes);
        }
        Ok(())
    }
}

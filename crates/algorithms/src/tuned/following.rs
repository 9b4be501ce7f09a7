//! Propagators that ask an algorithm's tuned evaluator, where the generic one explores its rule.

use hashbrown::HashSet;

use crate::plugin::*;

/// For a rule whose answers are its items' own, and that reads no more than its view.
pub(crate) struct ByItem<V, E>(pub(crate) V, pub(crate) E);

impl<V: View, E: Evaluator> Propagator for ByItem<V, E> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        let Self(view, evaluator) = self;
        let found = transition
            .spread(view, true, |_, probe, item| evaluator.answer(probe, item.subject()))?;
        found.into_iter().for_each(|(item, both)| transition.report(item.subject(), both));
        Ok(())
    }
}

/// For a matching, from an evaluator that gives partners. Two matchings differ by alternating paths,
/// so no neighbour but a partner needs asking.
pub(crate) struct ByPartner<E> {
    pub(crate) partners: E,
    pub(crate) present: fn(Query, Option<Vertex>) -> Result<Answer, InquiryError>,
}

impl<E: Evaluator> Propagator for ByPartner<E> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        transition.regroup(|_, probe, v, pair| {
            let partner = self.partners.answer(probe, Query::Vertex(v))?.vertex();
            for (own, other) in [(v, partner)].into_iter().chain(partner.map(|u| (u, Some(v)))) {
                pair.push((own, (self.present)(Query::Vertex(own), other)?));
            }
            Ok(())
        })
    }
}

/// For balls and bins. A load moves only with a ball.
pub(crate) struct ByBall<E>(pub(crate) E);

impl<E: Evaluator> Propagator for ByBall<E> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        let (Self(evaluator), mut bins) = (self, HashSet::new());
        for (ball, both) in transition.spread(&Conflicts, true, |_, probe, ball| {
            evaluator.answer(probe, Query::Vertex(ball))
        })? {
            transition.report(Query::Vertex(ball), both);
            for (state, outcome) in both.into_iter().enumerate() {
                match outcome {
                    Outcome::Unknown => transition.survey(state, |probe| {
                        probe.for_each_neighbor(ball, |bin| _ = bins.insert(bin))
                    })?,
                    known => bins.extend(known.known().and_then(Answer::vertex)),
                }
            }
        }
        for bin in bins.into_iter().map(Query::Vertex) {
            let mut load = |state| transition.inquire(state, |probe| evaluator.answer(probe, bin));
            let both = [load(0)?, load(1)?];
            transition.report(bin, both);
        }
        Ok(())
    }
}

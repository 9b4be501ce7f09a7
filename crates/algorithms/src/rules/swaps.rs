//! A round of swaps, which makes a maximal independent set better and never smaller.
//!
//! An outsider with only one neighbour in the set can take that member's place. Those whose swap is
//! worth it join greedily, their members leave, and the set is made maximal again.

use super::passes::{AtOnce, GreedyAmong, at, in_order};
use crate::Order;
use crate::plugin::*;

/// What makes a swap worth it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// The member has another such outsider, and the two are not neighbours.
    Size,
    /// The outsider has a lower priority number than the member.
    Priority,
}

impl Aim {
    /// The rounds that are run under this order.
    pub(crate) fn all(order: &Order) -> &'static [Self] {
        match order {
            Order::Priority(_) => &[Self::Size, Self::Priority],
            _ => &[Self::Size],
        }
    }
}

/// Whether `v` has a lower priority number than `other`.
pub(crate) fn is_preferred(ranking: &Ranking, v: Vertex, other: Vertex) -> bool {
    matches!(ranking.order(), Order::Priority(of) if of.weight(v) < of.weight(other))
}

/// The stages of a round, by their distance from the stage that holds the set before it.
const SOLE_MEMBER: usize = 1;
const WORTH_IT: usize = 2;
const JOINS: usize = 3;
const KEPT: usize = 4;
const SETTLED: usize = 5;
pub(crate) const STAGES: usize = 6;

#[derive(Clone, Copy)]
pub(crate) struct Swaps {
    /// The stage that holds the set.
    pub(crate) set: usize,
    pub(crate) aim: Aim,
}

impl Swaps {
    /// Appends the round. What the stage `overruled_by` answers stands, unless that is none.
    pub(crate) fn append_to(
        self,
        stages: Stages,
        ranking: &Ranking,
        overruled_by: Option<usize>,
    ) -> Stages {
        let at_once =
            |stages: Stages, pass: AtOnce| stages.then_under(ranking.clone(), pass.clone(), pass);
        let greedy = |stages: Stages, pass: GreedyAmong| {
            stages.then_under(ranking.clone(), pass.clone(), pass)
        };
        let (worth, reach) = match self.aim {
            Aim::Size => ("with which it could replace one member", 2),
            Aim::Priority => ("which it is preferred to", 0),
        };
        let sole = "its only neighbor in the set";
        let stages = at_once(stages, AtOnce::new(sole, 1, move |p, v| self.sole_member(p, v)));
        let stages = at_once(stages, AtOnce::new(worth, reach, move |p, v| self.worth_it(p, v)));
        let gate = (self.set + WORTH_IT, (|answer| answer != Answer::None) as _);
        let stages = greedy(stages, GreedyAmong { note: "by a swap", gate, overruled_by: vec![] });
        let stages = at_once(stages, AtOnce::new("kept", 1, move |p, v| self.kept(p, v)));
        let after = "after the swaps";
        let stages = at_once(stages, AtOnce::new(after, 1, move |p, v| self.settled(p, v)));
        let gate = (self.set + SETTLED, (|answer| answer == Answer::None) as _);
        let overruled_by = overruled_by.into_iter().chain([gate.0]).collect();
        greedy(stages, GreedyAmong { note: "freed by a swap", gate, overruled_by })
    }

    fn sole_member(self, probe: &mut Probe, v: Vertex) -> Result<Answer, InquiryError> {
        let mut sole = Answer::None;
        if at(probe, self.set, v)?.is_true() {
            return Ok(sole);
        }
        for u in in_order(probe, v)? {
            if at(probe, self.set, u)?.is_true() {
                if sole != Answer::None {
                    return Ok(Answer::None);
                }
                sole = Answer::Vertex(u);
            }
        }
        Ok(sole)
    }

    /// The vertex that makes a swap for `v` worth it, if any does.
    fn worth_it(self, probe: &mut Probe, v: Vertex) -> Result<Answer, InquiryError> {
        let sole = at(probe, self.set + SOLE_MEMBER, v)?;
        let Some(member) = sole.vertex() else { return Ok(Answer::None) };
        if self.aim == Aim::Priority {
            return Ok(if is_preferred(probe.ranking(), v, member) { sole } else { Answer::None });
        }
        let mut near = vec![v];
        probe.neighbors(v, &mut near)?;
        near.sort_unstable();
        for u in in_order(probe, member)? {
            if near.binary_search(&u).is_err() && at(probe, self.set + SOLE_MEMBER, u)? == sole {
                return Ok(Answer::Vertex(u));
            }
        }
        Ok(Answer::None)
    }

    /// True for one that joined, and for a member that none replaced.
    fn kept(self, probe: &mut Probe, v: Vertex) -> Result<Answer, InquiryError> {
        let is_kept = match at(probe, self.set, v)?.is_true() {
            true => !self.is_replaced(probe, v)?,
            false => at(probe, self.set + JOINS, v)?.is_true(),
        };
        Ok(if is_kept { Answer::Bool(true) } else { Answer::None })
    }

    fn is_replaced(self, probe: &mut Probe, member: Vertex) -> Result<bool, InquiryError> {
        let (neighbors, mut has_outsider) = (in_order(probe, member)?, false);
        for (place, &u) in neighbors.iter().enumerate() {
            // The last is the dearest to ask, and is no pair on its own.
            if self.aim == Aim::Size && !has_outsider && place + 1 == neighbors.len() {
                break;
            }
            if at(probe, self.set + SOLE_MEMBER, u)? != Answer::None {
                has_outsider = true;
                if at(probe, self.set + JOINS, u)?.is_true() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// True if `v` is kept, false if a neighbour is, and none if it is free to join.
    fn settled(self, probe: &mut Probe, v: Vertex) -> Result<Answer, InquiryError> {
        if at(probe, self.set + KEPT, v)?.is_true() {
            return Ok(Answer::Bool(true));
        }
        let neighbors = in_order(probe, v)?;
        // Members are far likelier to be kept, so they are asked first.
        for members in [true, false] {
            for &u in &neighbors {
                if at(probe, self.set, u)?.is_true() == members
                    && at(probe, self.set + KEPT, u)?.is_true()
                {
                    return Ok(Answer::Bool(false));
                }
            }
        }
        Ok(Answer::None)
    }
}

//! A round of swaps, which makes a maximal independent set better and never smaller.
//!
//! An *outsider* is a vertex outside the set with only one neighbour in it. It can take that
//! member's place. The outsiders whose swap is worth it join greedily, their members leave, and the
//! set is made maximal again. Each of those steps is a stage, so that one vertex can be asked
//! alone.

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

// The stages of a round, by their distance from the stage that holds the set before it.

/// For an outsider, its one neighbour in the set.
const SOLE_MEMBER: usize = 1;
/// For an outsider whose swap serves the [`Aim`], the vertex that shows it.
const WORTH_IT: usize = 2;
/// Whether such an outsider joins: it does unless an earlier neighbour did.
const JOINS: usize = 3;
/// Whether a vertex has joined, or is a member that was not replaced.
const KEPT: usize = 4;
/// Whether a vertex is in the new set, where the kept vertices decide that.
const SETTLED: usize = 5;
/// The number of stages. In the last, the vertices that are not settled join greedily.
pub(crate) const STAGES: usize = 6;

#[derive(Clone, Copy)]
pub(crate) struct Swaps {
    /// The stage that holds the set.
    pub(crate) set: usize,
    pub(crate) aim: Aim,
}

impl Swaps {
    /// Appends the stages of the round. If the stage `overruled_by` has an answer for a vertex,
    /// that is the round's answer too.
    pub(crate) fn append_to(
        self,
        stages: Stages,
        ranking: &Ranking,
        overruled_by: Option<usize>,
    ) -> Stages {
        let sole_member =
            AtOnce::new("its only neighbor in the set", 1, move |p, v| self.sole_member(p, v));
        let (note, reach) = match self.aim {
            Aim::Size => ("with which it could replace one member", 2),
            Aim::Priority => ("which it is preferred to", 0),
        };
        let worth_it = AtOnce::new(note, reach, move |p, v| self.worth_it(p, v));
        let joins = GreedyAmong {
            note: "by a swap",
            gate: self.set + WORTH_IT,
            takes_part: |answer| answer != Answer::None,
            overruled_by: Vec::new(),
        };
        let kept = AtOnce::new("kept", 1, move |p, v| self.kept(p, v));
        let settled = AtOnce::new("after the swaps", 1, move |p, v| self.settled(p, v));
        let refill = GreedyAmong {
            note: "freed by a swap",
            gate: self.set + SETTLED,
            takes_part: |answer| answer == Answer::None,
            overruled_by: overruled_by.into_iter().chain([self.set + SETTLED]).collect(),
        };
        // Each pass is both the view and the rule of its stage.
        stages
            .then_under(ranking.clone(), sole_member.clone(), sole_member)
            .then_under(ranking.clone(), worth_it.clone(), worth_it)
            .then_under(ranking.clone(), joins.clone(), joins)
            .then_under(ranking.clone(), kept.clone(), kept)
            .then_under(ranking.clone(), settled.clone(), settled)
            .then_under(ranking.clone(), refill.clone(), refill)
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

    /// The vertex that makes a swap worth it for `v`, if any does: under [`Aim::Size`] a second
    /// outsider of its member that is not next to `v`, and under [`Aim::Priority`] the member
    /// itself.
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
        let is_kept = if at(probe, self.set, v)?.is_true() {
            !self.is_replaced(probe, v)?
        } else {
            at(probe, self.set + JOINS, v)?.is_true()
        };
        Ok(if is_kept { Answer::Bool(true) } else { Answer::None })
    }

    /// Whether one of the member's outsiders joined.
    fn is_replaced(self, probe: &mut Probe, member: Vertex) -> Result<bool, InquiryError> {
        let neighbors = in_order(probe, member)?;
        let mut has_outsider = false;
        for (place, &u) in neighbors.iter().enumerate() {
            // A swap for size takes two outsiders. If there was none so far, the last neighbour
            // need not be asked, and it is the costliest to ask.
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
        for ask_members in [true, false] {
            for &u in &neighbors {
                if at(probe, self.set, u)?.is_true() == ask_members
                    && at(probe, self.set + KEPT, u)?.is_true()
                {
                    return Ok(Answer::Bool(false));
                }
            }
        }
        Ok(Answer::None)
    }
}

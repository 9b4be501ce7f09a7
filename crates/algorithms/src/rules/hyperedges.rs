//! Colouring balls so that no bin of two or more has one colour.
//!
//! A ball *closes* the bins in which it arrives last, and only those can forbid it a colour.

use super::passes::{at, in_order};
use crate::Side;
use crate::plugin::*;

/// The stage in which a ball that closes no bin takes the colour that it prefers.
const UNOPPOSED: usize = 0;

#[derive(Clone)]
pub(crate) struct Hyperedges {
    pub(crate) coins: Ranking,
}

/// What is known of the colours in a bin.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tint {
    Blank,
    Only(u64),
    Mixed,
}

impl Tint {
    pub(crate) fn add(&mut self, color: u64) {
        let is_alike = [Self::Blank, Self::Only(color)].contains(self);
        *self = if is_alike { Self::Only(color) } else { Self::Mixed };
    }
}

/// The first of the preferred colour, the other of 0 and 1, and then 2, 3, ... that no bin has alone.
pub(crate) fn first_allowed(preferred: u64, closed: &[Tint]) -> u64 {
    let mut colors = [preferred, 1 - preferred].into_iter().chain(2..);
    colors.find(|&color| !closed.contains(&Tint::Only(color))).unwrap_or(preferred)
}

pub(crate) struct Closing {
    preferred: u64,
    tints: Vec<Tint>,
    /// Each other member of a closed bin with that bin's place in `tints`, in order.
    members: Vec<(Vertex, usize)>,
}

impl Closing {
    fn bins_of(members: &[(Vertex, usize)], ball: Vertex) -> impl Iterator<Item = usize> {
        let from = members.partition_point(|member| member.0 < ball);
        members[from..].iter().take_while(move |member| member.0 == ball).map(|member| member.1)
    }
}

impl Hyperedges {
    pub(crate) fn preferred(&self, key: u64) -> u64 {
        self.coins.level(key) & 1
    }

    /// For each of the first `most` bins that `ball` closes, the other members in arrival order.
    fn closed(
        probe: &mut Probe,
        ball: Vertex,
        most: usize,
    ) -> Result<Vec<Vec<Vertex>>, InquiryError> {
        let (mut bins, mut closed) = (Vec::new(), Vec::new());
        probe.neighbors(ball, &mut bins)?;
        for (place, &bin) in bins.iter().enumerate() {
            let members = in_order(probe, bin);
            let mut members = members.inspect_err(|_| probe.foresee(bins[place..].to_vec()))?;
            closed.extend((members.pop() == Some(ball) && !members.is_empty()).then_some(members));
            if closed.len() == most {
                break;
            }
        }
        Ok(closed)
    }

    /// The answer of the first stage.
    pub(crate) fn unopposed(&self, probe: &mut Probe, v: Vertex) -> Result<Answer, InquiryError> {
        if probe.side(v)? == Side::Bin || !Self::closed(probe, v, 1)?.is_empty() {
            return Ok(Answer::None);
        }
        Ok(Answer::Number(self.preferred(probe.key(v)?)))
    }
}

impl Rule for Hyperedges {
    type State = Closing;

    fn start(&self, probe: &mut Probe, ball: Vertex) -> Result<Closing, InquiryError> {
        let preferred = self.preferred(probe.key(ball)?);
        let (mut tints, mut members) = (Vec::new(), Vec::new());
        for others in Self::closed(probe, ball, usize::MAX)? {
            let mut tint = Tint::Blank;
            // The earliest that prefers the other colour nearly always has it, which clears the bin.
            for &u in &others {
                if self.preferred(probe.key(u)?) != preferred {
                    at(probe, UNOPPOSED, u)?.number().into_iter().for_each(|color| tint.add(color));
                    break;
                }
            }
            members.extend(others.into_iter().map(|u| (u, tints.len())));
            tints.push(tint);
        }
        members.sort_unstable();
        Ok(Closing { preferred, tints, members })
    }

    fn observe(&self, state: &mut Closing, ball: Vertex, answer: Answer) {
        let Some(color) = answer.number() else { return };
        Closing::bins_of(&state.members, ball).for_each(|bin| state.tints[bin].add(color));
    }

    fn finish(&self, _: &mut Probe, _: Vertex, state: Closing) -> Result<Answer, InquiryError> {
        Ok(Answer::Number(first_allowed(state.preferred, &state.tints)))
    }

    fn needs(&self, state: &Closing, ball: Vertex) -> bool {
        Closing::bins_of(&state.members, ball).any(|bin| state.tints[bin] != Tint::Mixed)
    }

    fn settled(&self, state: &Closing) -> bool {
        !state.tints.iter().any(|tint| [Tint::Blank, Tint::Only(state.preferred)].contains(tint))
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        color: &mut Oracle<Vertex>,
    ) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        match at(probe, UNOPPOSED, v)? {
            Answer::None if probe.side(v)? == Side::Ball => color(probe, v),
            answer => Ok(answer),
        }
    }
}

//! Colouring balls so that no bin of two or more has one colour.
//!
//! A ball *closes* the bins in which it arrives last, and only those can forbid it a colour. There
//! are two stages. In the first, each ball that closes no bin takes the colour that it prefers. In the
//! second, balls arrive in order, and take the first colour that leaves no closed bin in one colour.
//! The first stage changes no answer: it lets the second clear most bins without a long search.

use hashbrown::{HashMap, HashSet};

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

/// What a ball knows of the bins that it closes.
pub(crate) struct Closing {
    preferred: u64,
    /// One for each closed bin.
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
        let mut bins = Vec::new();
        let mut closed = Vec::new();
        probe.neighbors(ball, &mut bins)?;
        for (place, &bin) in bins.iter().enumerate() {
            let members = in_order(probe, bin);
            let mut members = members.inspect_err(|_| probe.foresee(bins[place..].to_vec()))?;
            if members.pop() == Some(ball) && !members.is_empty() {
                closed.push(members);
            }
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
        let mut tints = Vec::new();
        let mut members = Vec::new();
        for others in Self::closed(probe, ball, usize::MAX)? {
            let mut tint = Tint::Blank;
            // The earliest that prefers the other colour nearly always has it, which clears the bin.
            for &u in &others {
                if self.preferred(probe.key(u)?) != preferred {
                    if let Some(color) = at(probe, UNOPPOSED, u)?.number() {
                        tint.add(color);
                    }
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

/// Explains with one step for each ball, where the stages record one in each that asks about it.
pub(crate) fn explain(
    stages: &Stages,
    probe: &mut Probe,
    query: Query,
) -> Result<Explanation, InquiryError> {
    let mut explanation = stages.explain(probe, query)?;
    let traced = std::mem::take(&mut explanation.steps);
    // Only the steps of the first stage have notes. One that gave a colour stands for its ball.
    let is_unopposed = |step: &Step| !step.note.is_empty() && step.answer != Answer::None;
    let mut places = HashMap::new();
    for step in traced.iter().filter(|step| is_unopposed(step)) {
        places.insert(step.subject, explanation.steps.len());
        explanation.steps.push(step.clone());
    }
    let renumbered = |places: &HashMap<Query, usize>, old: &[usize]| -> Vec<usize> {
        let mut seen = HashSet::new();
        let colored = old.iter().map(|&at| &traced[at]).filter(|step| step.answer != Answer::None);
        let new = colored.filter_map(|step| places.get(&step.subject).copied());
        new.filter(|&place| seen.insert(place)).collect()
    };

    for step in traced.iter().filter(|step| step.note.is_empty()) {
        if places.contains_key(&step.subject) {
            continue;
        }
        let mut merged = step.clone();
        merged.consulted = renumbered(&places, &step.consulted);
        // A ball that the first stage answered for was asked, even if the second then skipped it.
        let asked_by_second = step.consulted.iter().filter(|&&at| traced[at].note.is_empty());
        let asked_by_first_alone = merged.consulted.len().saturating_sub(asked_by_second.count());
        merged.skipped_count = step.skipped_count.saturating_sub(asked_by_first_alone as u64);
        let is_asked =
            |ball: &Query| places.get(ball).is_some_and(|at| merged.consulted.contains(at));
        merged.skipped = step.skipped.iter().copied().filter(|ball| !is_asked(ball)).collect();
        places.insert(step.subject, explanation.steps.len());
        explanation.steps.push(merged);
    }
    explanation.roots = renumbered(&places, &explanation.roots);
    Ok(explanation)
}

//! A full run of Luby's rounds that looks only at the vertices that remain.
//!
//! In a round, a remaining vertex joins if it is before all its remaining neighbours. The stages have
//! each vertex compare itself with those. Here the remaining vertices are taken in the round's order, and
//! each marks its neighbours as beaten, so the same ones are left unbeaten. What survives all rounds is
//! solved greedily.

use super::arrays::Arrays;
use super::arrivals::arrivals;
use super::vertex_set::VertexSet;
use crate::model::answers::Values;
use crate::plugin::{Answers, FullRun, InquiryError, Probe, Ranking};

pub(crate) fn solve(
    rounds: &[Ranking],
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, InquiryError> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut remaining = VertexSet::full(arrays.len);
    let mut has_joined = vec![false; arrays.len];
    let mut join = |remaining: &mut VertexSet, v: u32| {
        has_joined[v as usize] = true;
        remaining.remove(v);
        for &u in arrays.list(v) {
            remaining.remove(u);
        }
    };
    for ranking in rounds {
        if remaining.words().iter().all(|&word| word == 0) {
            break;
        }
        let mut unbeaten = VertexSet::full(arrays.len);
        let mut winners = Vec::new();
        for v in arrivals(&mut probe.reordered(ranking), &arrays, run.threads)? {
            if !remaining.has(v) {
                continue;
            }
            if unbeaten.has(v) {
                winners.push(v);
            }
            for &u in arrays.list(v) {
                unbeaten.remove(u);
            }
        }
        for v in winners {
            join(&mut remaining, v);
        }
    }
    for v in arrivals(probe, &arrays, run.threads)? {
        if remaining.has(v) {
            join(&mut remaining, v);
        }
    }
    Ok(arrays.answers(Values::Flags(has_joined)))
}

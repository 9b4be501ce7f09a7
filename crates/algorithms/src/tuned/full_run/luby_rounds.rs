//! Luby's rounds over the vertices that remain, where the stages would visit every vertex in each.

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
    let (mut remaining, mut joined) = (VertexSet::full(arrays.len), vec![false; arrays.len]);
    let mut join = |remaining: &mut VertexSet, v: u32| {
        joined[v as usize] = true;
        arrays.list(v).iter().chain([&v]).for_each(|&u| remaining.remove(u));
    };
    for ranking in rounds {
        if remaining.words().iter().all(|&word| word == 0) {
            break;
        }
        let (mut first, mut winners) = (VertexSet::full(arrays.len), Vec::new());
        for v in arrivals(&mut probe.reordered(ranking), &arrays, run.threads)? {
            if remaining.has(v) {
                winners.extend(first.has(v).then_some(v));
                arrays.list(v).iter().for_each(|&u| first.remove(u));
            }
        }
        winners.into_iter().for_each(|v| join(&mut remaining, v));
    }
    for v in arrivals(probe, &arrays, run.threads)? {
        if remaining.has(v) {
            join(&mut remaining, v);
        }
    }
    Ok(arrays.answers(Values::Flags(joined)))
}

//! `coloring-capped` with one pair of each vertex in the queue: its earliest that is not ruled out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lca_ordering::Rank;
use lca_vicinity::interrupt;

use super::arrays::Arrays;
use crate::model::answers::{NOBODY, Values};
use crate::plugin::{Answers, Choice, FullRun, InquiryError, Probe};
use crate::rules::capped::Capped;
use crate::rules::passes::sorted;

/// A rank, a colour and a position.
type Pair = (Rank, u32, u32);

pub(crate) fn solve(
    capped: &Capped,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, InquiryError> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut colors = Vec::with_capacity(arrays.len);
    for v in 0..arrays.len as u32 {
        colors.push(capped.preset(probe, arrays.handle(v))?.unwrap_or(NOBODY));
    }
    let (mut taken, mut steps) = (Vec::new(), 0);
    let mut earliest = |probe: &mut Probe, colors: &[u32], v: u32| {
        steps += 1;
        interrupt::poll_at(steps)?;
        taken.clear();
        taken.resize(capped.palette(arrays.list(v).len() as u64) as usize, false);
        for &u in arrays.list(v) {
            taken.get_mut(colors[u as usize] as usize).into_iter().for_each(|slot| *slot = true);
        }
        let (vertex, mut best) = (arrays.handle(v), None::<Pair>);
        for (option, _) in (0..).zip(&taken).filter(|(_, taken)| !**taken) {
            let pair = (probe.rank(Choice { vertex, option })?.rank, option, v);
            best = Some(best.map_or(pair, |best| best.min(pair)));
        }
        Ok::<_, InquiryError>(best)
    };
    let mut queue = Queue::default();
    for v in (0..arrays.len as u32).filter(|&v| colors[v as usize] == NOBODY) {
        queue.first_tries.extend(earliest(probe, &colors, v)?);
    }
    queue.first_tries.sort_unstable_by_key(|&pair| Reverse(pair));
    let mut tied = Vec::new();
    while let Some((rank, option, v)) = queue.peek() {
        tied.clear();
        tied.extend(std::iter::from_fn(|| queue.pop_at(rank, option)));
        // Keys collide, so labels decide.
        if tied != [v] {
            let pairs = tied.iter().map(|&v| Choice { vertex: arrays.handle(v), option });
            let pairs = sorted(probe, &pairs.collect::<Vec<_>>())?;
            tied =
                pairs.iter().map(|pair| arrays.position(pair.vertex)).collect::<Result<_, _>>()?;
        }
        for &v in &tied {
            if arrays.list(v).iter().any(|&u| colors[u as usize] == option) {
                queue.retries.extend(earliest(probe, &colors, v)?.map(Reverse));
            } else {
                colors[v as usize] = option;
            }
        }
    }
    Ok(arrays.answers(Values::Numbers(colors)))
}

/// Most vertices win at their first try, and sorting those beats a heap.
#[derive(Default)]
struct Queue {
    /// The earliest last.
    first_tries: Vec<Pair>,
    retries: BinaryHeap<Reverse<Pair>>,
}

impl Queue {
    fn peek(&self) -> Option<Pair> {
        let retry = self.retries.peek().map(|retry| &retry.0);
        self.first_tries.last().into_iter().chain(retry).min().copied()
    }

    /// Takes the earliest pair if it has this rank and colour.
    fn pop_at(&mut self, rank: Rank, color: u32) -> Option<u32> {
        let next = self.peek().filter(|next| (next.0, next.1) == (rank, color))?;
        if self.first_tries.pop_if(|pair| *pair == next).is_none() {
            self.retries.pop();
        }
        Some(next.2)
    }
}

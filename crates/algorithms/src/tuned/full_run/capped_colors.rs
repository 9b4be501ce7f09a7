//! A full run of `coloring-capped` that queues one proposal of each vertex.
//!
//! A *proposal* is a vertex with one colour of its palette. The rule takes all proposals in order, and
//! lets one win if its vertex has no colour yet and no neighbour has that one. Here the queue holds only
//! each vertex's earliest proposal that no neighbour has ruled out. If that loses when its turn comes,
//! the next takes its place. Those that are passed over would have lost, so the colours are the same.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lca_ordering::Rank;
use lca_vicinity::interrupt;

use super::arrays::Arrays;
use crate::model::answers::{NOBODY, Values};
use crate::plugin::{Answers, Choice, FullRun, InquiryError, Probe};
use crate::rules::capped::Capped;
use crate::rules::passes::sorted;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Proposal {
    rank: Rank,
    color: u32,
    position: u32,
}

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
    let mut coloring = Coloring { capped, arrays: &arrays, colors, is_taken: Vec::new(), steps: 0 };
    let mut queue = Queue::default();
    for v in 0..arrays.len as u32 {
        if coloring.colors[v as usize] == NOBODY {
            queue.first_tries.extend(coloring.earliest_proposal(probe, v)?);
        }
    }
    queue.first_tries.sort_unstable_by_key(|&proposal| Reverse(proposal));

    let mut proposers = Vec::new();
    while let Some(Proposal { rank, color, .. }) = queue.peek() {
        proposers.clear();
        while let Some(v) = queue.pop_at(rank, color) {
            proposers.push(v);
        }
        if proposers.len() > 1 {
            sort_by_label(probe, &arrays, &mut proposers, color)?;
        }
        for &v in &proposers {
            if arrays.list(v).iter().all(|&u| coloring.colors[u as usize] != color) {
                coloring.colors[v as usize] = color;
            } else if let Some(next) = coloring.earliest_proposal(probe, v)? {
                queue.retries.push(Reverse(next));
            }
        }
    }
    Ok(arrays.answers(Values::Numbers(coloring.colors)))
}

/// Orders vertices that propose `color` with one rank, as they do only if their keys collide.
#[cold]
fn sort_by_label(
    probe: &mut Probe,
    arrays: &Arrays,
    proposers: &mut [u32],
    color: u32,
) -> Result<(), InquiryError> {
    let pairs = proposers.iter().map(|&v| Choice { vertex: arrays.handle(v), option: color });
    let in_order = sorted(probe, &pairs.collect::<Vec<_>>())?;
    for (slot, pair) in proposers.iter_mut().zip(in_order) {
        *slot = arrays.position(pair.vertex)?;
    }
    Ok(())
}

struct Coloring<'a> {
    capped: &'a Capped,
    arrays: &'a Arrays<'a>,
    /// By position.
    colors: Vec<u32>,
    /// A buffer for one vertex's palette.
    is_taken: Vec<bool>,
    steps: u64,
}

impl Coloring<'_> {
    /// The earliest proposal of `v` whose colour no neighbour has.
    fn earliest_proposal(
        &mut self,
        probe: &mut Probe,
        v: u32,
    ) -> Result<Option<Proposal>, InquiryError> {
        self.steps += 1;
        interrupt::poll_at(self.steps)?;
        let neighbors = self.arrays.list(v);
        self.is_taken.clear();
        self.is_taken.resize(self.capped.palette(neighbors.len() as u64) as usize, false);
        for &u in neighbors {
            if let Some(is_taken) = self.is_taken.get_mut(self.colors[u as usize] as usize) {
                *is_taken = true;
            }
        }
        let vertex = self.arrays.handle(v);
        let mut earliest: Option<Proposal> = None;
        for (color, _) in (0..).zip(&self.is_taken).filter(|(_, is_taken)| !**is_taken) {
            let rank = probe.rank(Choice { vertex, option: color })?.rank;
            let proposal = Proposal { rank, color, position: v };
            earliest = Some(earliest.map_or(proposal, |earliest| earliest.min(proposal)));
        }
        Ok(earliest)
    }
}

/// Most vertices win at their first try, and sorting those beats a heap.
#[derive(Default)]
struct Queue {
    /// The earliest last.
    first_tries: Vec<Proposal>,
    retries: BinaryHeap<Reverse<Proposal>>,
}

impl Queue {
    fn peek(&self) -> Option<Proposal> {
        let retry = self.retries.peek().map(|retry| &retry.0);
        self.first_tries.last().into_iter().chain(retry).min().copied()
    }

    /// Takes the earliest proposal if it has this rank and colour, and returns its vertex.
    fn pop_at(&mut self, rank: Rank, color: u32) -> Option<u32> {
        let next = self.peek().filter(|next| next.rank == rank && next.color == color)?;
        if self.first_tries.pop_if(|proposal| *proposal == next).is_none() {
            self.retries.pop();
        }
        Some(next.position)
    }
}

//! The full run of `matching-large`.
//!
//! It finds the greedy matching, and then gives the matched edges their turns as [`Augment`]
//! describes. An edge can only give way if both its ends have an unmatched neighbour, and few edges
//! do. The turns of the others change nothing, so only those few are sorted and visited.

use super::arrays::Arrays;
use super::arrivals::sort_exactly;
use super::sweep::greedy_partners;
use super::vertex_set::VertexSet;
use crate::model::answers::{NOBODY, Values};
use crate::plugin::{Answers, Edge, FullRun, InquiryError, Probe};
use crate::rules::augment::{Augment, choose_pair};
use crate::rules::passes::sorted;

pub(crate) fn solve(
    augment: &Augment,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, InquiryError> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut partners =
        greedy_partners(&mut probe.reordered(&augment.preference), &arrays, run.threads)?;
    // The unmatched vertices that no edge has taken yet.
    let mut free = VertexSet::empty(arrays.len);
    let mut next_to_free = VertexSet::empty(arrays.len);
    for (v, &partner) in (0..).zip(&partners) {
        free.insert_if(v, partner == NOBODY);
    }
    for v in free.iter() {
        for &u in arrays.list(v) {
            next_to_free.insert(u);
        }
    }
    let mut candidates = Vec::new();
    for v in next_to_free.iter() {
        let u = partners[v as usize];
        if v < u && u != NOBODY && next_to_free.has(u) {
            candidates.push(Edge::new(arrays.handle(v), arrays.handle(u)));
        }
    }
    // The free neighbours of each end of the current edge.
    let mut choices = [Vec::new(), Vec::new()];
    for edge in sorted(probe, &candidates)? {
        let mut ends = [arrays.position(edge.ends()[0])?, arrays.position(edge.ends()[1])?];
        for (choices, end) in choices.iter_mut().zip(ends) {
            choices.clear();
            choices.extend(arrays.list(end).iter().copied().filter(|&u| free.has(u)));
        }
        if choices.iter().any(Vec::is_empty) {
            continue;
        }
        for choices in choices.iter_mut().filter(|choices| choices.len() > 1) {
            sort_exactly(&mut probe.reordered(&augment.preference), &arrays, choices)?;
        }
        // Which end chooses first matters only if both want the same vertex.
        if choices[0][0] == choices[1][0] && augment.ends(probe, edge)? != edge.ends() {
            ends.reverse();
            choices.reverse();
        }
        let chosen = choose_pair(choices[0].iter(), choices[1].iter());
        for (end, &taken) in ends.into_iter().zip(chosen.into_iter().flatten()) {
            partners[end as usize] = taken;
            partners[taken as usize] = end;
            free.remove(taken);
        }
    }
    Ok(arrays.answers(Values::Vertices(partners)))
}

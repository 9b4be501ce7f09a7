//! The stages of `matching-large`: only the edges with a wing at both ends are ever sorted.

use super::arrays::Arrays;
use super::arrivals::sort_exactly;
use super::sweep::greedy_partners;
use super::vertex_set::VertexSet;
use crate::model::answers::{NOBODY, Values};
use crate::plugin::{Answers, Edge, FullRun, InquiryError, Probe};
use crate::rules::augment::{Augment, choose_wings};
use crate::rules::passes::sorted;

pub(crate) fn solve(
    augment: &Augment,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, InquiryError> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut partners =
        greedy_partners(&mut probe.reordered(&augment.preference), &arrays, run.threads)?;
    let (mut free, mut winged) = (VertexSet::empty(arrays.len), VertexSet::empty(arrays.len));
    (0..).zip(&partners).for_each(|(v, &partner)| free.insert_if(v, partner == NOBODY));
    free.iter().flat_map(|v| arrays.list(v)).for_each(|&u| winged.insert(u));
    let pairs = winged.iter().map(|v| (v, partners[v as usize]));
    let middles = pairs.filter(|&(v, u)| v < u && u != NOBODY && winged.has(u));
    let middles: Vec<_> =
        middles.map(|(v, u)| Edge::new(arrays.handle(v), arrays.handle(u))).collect();
    let mut wings = [Vec::new(), Vec::new()];
    for edge in sorted(probe, &middles)? {
        let mut ends = [arrays.position(edge.ends()[0])?, arrays.position(edge.ends()[1])?];
        for (wings, end) in wings.iter_mut().zip(ends) {
            wings.clear();
            wings.extend(arrays.list(end).iter().copied().filter(|&u| free.has(u)));
        }
        if wings.iter().any(Vec::is_empty) {
            continue;
        }
        for wings in wings.iter_mut().filter(|wings| wings.len() > 1) {
            sort_exactly(&mut probe.reordered(&augment.preference), &arrays, wings)?;
        }
        // Which end chooses first matters only if both want the same wing.
        if wings[0][0] == wings[1][0] && augment.ends(probe, edge)? != edge.ends() {
            ends.reverse();
            wings.reverse();
        }
        let chosen = choose_wings(wings[0].iter(), wings[1].iter());
        for (end, &wing) in ends.into_iter().zip(chosen.into_iter().flatten()) {
            (partners[end as usize], partners[wing as usize]) = (wing, end);
            free.remove(wing);
        }
    }
    Ok(arrays.answers(Values::Vertices(partners)))
}

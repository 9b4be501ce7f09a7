//! The passes of `mis-large`, over the few vertices that each concerns.

use super::arrays::Arrays;
use super::arrivals::{arrivals, sort_exactly};
use super::sweep::join_in_order;
use super::vertex_set::VertexSet;
use crate::model::answers::Values;
use crate::plugin::{Answers, FullRun, InquiryError, Probe, Ranking};
use crate::rules::exact::best_set;
use crate::rules::swaps::{Aim, is_preferred};

pub(crate) fn solve(
    tilted: &Ranking,
    most_searched: usize,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, InquiryError> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut set = {
        let probe = &mut probe.reordered(tilted);
        let mut set = join_in_order(&arrays, &arrivals(probe, &arrays, run.threads)?, |_, _, _| {});
        for &aim in Aim::all(tilted.order()) {
            swap(probe, &arrays, aim, &mut set)?;
        }
        set
    };
    for_each_small_component(&arrays, most_searched, |component| {
        let handles: Vec<_> = component.iter().map(|&v| arrays.handle(v)).collect();
        component.iter().for_each(|&v| set.remove(v));
        let best = best_set(probe, &handles)?;
        best.into_iter().try_for_each(|v| arrays.position(v).map(|v| set.insert(v)))
    })?;
    Ok(arrays.answers(Values::Flags((0..arrays.len as u32).map(|v| set.has(v)).collect())))
}

fn swap(
    probe: &mut Probe,
    arrays: &Arrays,
    aim: Aim,
    set: &mut VertexSet,
) -> Result<(), InquiryError> {
    let mut swappers = worth_swapping(probe.ranking(), arrays, aim, set);
    sort_exactly(probe, arrays, &mut swappers)?;
    let (mut blocked, mut freed) = (VertexSet::empty(arrays.len), Vec::new());
    for v in swappers {
        if blocked.has(v) {
            continue;
        }
        for &u in arrays.list(v) {
            blocked.insert(u);
            if set.has(u) {
                set.remove(u);
                freed.extend_from_slice(arrays.list(u));
            }
        }
        set.insert(v);
    }
    let is_free =
        |set: &VertexSet, v: u32| !set.has(v) && !arrays.list(v).iter().any(|&u| set.has(u));
    freed.retain(|&v| !blocked.has(v));
    freed.sort_unstable();
    freed.dedup();
    freed.retain(|&v| is_free(set, v));
    sort_exactly(probe, arrays, &mut freed)?;
    for v in freed {
        if is_free(set, v) {
            set.insert(v);
        }
    }
    Ok(())
}

fn worth_swapping(ranking: &Ranking, arrays: &Arrays, aim: Aim, set: &VertexSet) -> Vec<u32> {
    let (mut once, mut twice) = (VertexSet::empty(arrays.len), VertexSet::empty(arrays.len));
    for &u in set.iter().flat_map(|member| arrays.list(member)) {
        twice.insert_if(u, once.has(u));
        once.insert(u);
    }
    let (mut marked, mut outsiders, mut swappers) =
        (VertexSet::empty(arrays.len), Vec::new(), Vec::new());
    for member in set.iter() {
        outsiders.clear();
        outsiders.extend(arrays.list(member).iter().copied().filter(|&u| !twice.has(u)));
        if aim == Aim::Priority {
            let gains = |&u: &u32| is_preferred(ranking, arrays.handle(u), arrays.handle(member));
            swappers.extend(outsiders.iter().copied().filter(gains));
        } else if outsiders.len() > 1 {
            outsiders.iter().for_each(|&u| marked.insert(u));
            let adjacent = |u| arrays.list(u).iter().filter(|&&w| marked.has(w)).count();
            swappers.extend(outsiders.iter().filter(|&&u| adjacent(u) + 1 < outsiders.len()));
            outsiders.iter().for_each(|&u| marked.remove(u));
        }
    }
    swappers
}

/// Leaves out lone vertices. A search stops at the first vertex that is known to be in a large
/// component, so most lists of those are never read to their end.
fn for_each_small_component(
    arrays: &Arrays,
    most: usize,
    mut visit: impl FnMut(&[u32]) -> Result<(), InquiryError>,
) -> Result<(), InquiryError> {
    let (mut seen, mut large) = (VertexSet::empty(arrays.len), VertexSet::empty(arrays.len));
    let mut component = Vec::new();
    for root in 0..arrays.len as u32 {
        if seen.has(root) {
            continue;
        }
        seen.insert(root);
        if arrays.list(root).iter().any(|&u| large.has(u)) {
            large.insert(root);
            continue;
        }
        component.clear();
        component.push(root);
        let (mut opened, mut is_large) = (0, false);
        while let Some(&v) = component.get(opened).filter(|_| !is_large) {
            for &u in arrays.list(v) {
                is_large |= large.has(u);
                component.extend((!seen.has(u)).then_some(u));
                seen.insert(u);
            }
            (opened, is_large) = (opened + 1, is_large || component.len() > most);
        }
        if is_large {
            component.iter().for_each(|&v| large.insert(v));
        } else if component.len() > 1 {
            lca_vicinity::interrupt::poll()?;
            visit(&component)?;
        }
    }
    Ok(())
}

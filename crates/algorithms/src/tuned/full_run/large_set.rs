//! The full run of `mis-large`.
//!
//! The [rule](crate::rules::swaps) has six stages for each round of swaps, and each stage asks
//! every vertex. But a swap concerns few vertices. This run keeps the set as a bitmap, finds those
//! few with two passes over the members' lists, and takes them in arrival order, as the stages do.
//! Last, it replaces the answers of each small component by the same search that inquiries use.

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
    max_searched: usize,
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
    for_each_small_component(&arrays, max_searched, |component| {
        let handles: Vec<_> = component.iter().map(|&v| arrays.handle(v)).collect();
        for &v in component.iter() {
            set.remove(v);
        }
        let best = best_set(probe, &handles)?;
        for v in best {
            set.insert(arrays.position(v)?);
        }
        Ok(())
    })?;
    Ok(arrays.answers(Values::Flags((0..arrays.len as u32).map(|v| set.has(v)).collect())))
}

/// Runs one round of swaps on `set`.
fn swap(
    probe: &mut Probe,
    arrays: &Arrays,
    aim: Aim,
    set: &mut VertexSet,
) -> Result<(), InquiryError> {
    let mut swappers = worth_swapping(probe.ranking(), arrays, aim, set);
    sort_exactly(probe, arrays, &mut swappers)?;
    // The neighbours of those that joined, and the neighbours of the members that they replaced.
    let mut blocked = VertexSet::empty(arrays.len);
    let mut freed = Vec::new();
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
    // Make the set maximal again. Only a neighbour of a member that left can have become free.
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

/// The vertices outside the set that have just one neighbour in it, and whose swap with that member
/// serves `aim`.
fn worth_swapping(ranking: &Ranking, arrays: &Arrays, aim: Aim, set: &VertexSet) -> Vec<u32> {
    let mut has_member = VertexSet::empty(arrays.len);
    let mut has_two_members = VertexSet::empty(arrays.len);
    for &u in set.iter().flat_map(|member| arrays.list(member)) {
        has_two_members.insert_if(u, has_member.has(u));
        has_member.insert(u);
    }
    let mut is_outsider = VertexSet::empty(arrays.len);
    let mut outsiders = Vec::new();
    let mut swappers = Vec::new();
    for member in set.iter() {
        outsiders.clear();
        outsiders.extend(arrays.list(member).iter().copied().filter(|&u| !has_two_members.has(u)));
        if aim == Aim::Priority {
            let gains = |&u: &u32| is_preferred(ranking, arrays.handle(u), arrays.handle(member));
            swappers.extend(outsiders.iter().copied().filter(gains));
        } else if outsiders.len() > 1 {
            for &u in outsiders.iter() {
                is_outsider.insert(u);
            }
            // The set grows only if the member makes way for two that are not neighbours.
            for &u in &outsiders {
                let adjacent = arrays.list(u).iter().filter(|&&w| is_outsider.has(w)).count();
                if adjacent + 1 < outsiders.len() {
                    swappers.push(u);
                }
            }
            for &u in outsiders.iter() {
                is_outsider.remove(u);
            }
        }
    }
    swappers
}

/// Visits each component that has from two to `max_size` vertices.
///
/// A search stops as soon as it meets a vertex that is known to be in a large component, so a giant
/// component costs little more than a glance at each list.
fn for_each_small_component(
    arrays: &Arrays,
    max_size: usize,
    mut visit: impl FnMut(&[u32]) -> Result<(), InquiryError>,
) -> Result<(), InquiryError> {
    let mut seen = VertexSet::empty(arrays.len);
    let mut large = VertexSet::empty(arrays.len);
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
        let mut opened = 0;
        let mut is_large = false;
        while !is_large && let Some(&v) = component.get(opened) {
            for &u in arrays.list(v) {
                is_large |= large.has(u);
                if !seen.has(u) {
                    component.push(u);
                }
                seen.insert(u);
            }
            opened += 1;
            is_large |= component.len() > max_size;
        }
        if is_large {
            for &v in component.iter() {
                large.insert(v);
            }
        } else if component.len() > 1 {
            lca_vicinity::interrupt::poll()?;
            visit(&component)?;
        }
    }
    Ok(())
}

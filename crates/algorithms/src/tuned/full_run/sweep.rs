//! Full greedy runs, as one pass over the vertices in arrival order.
//!
//! This is the online algorithm itself, on arrays, so its answers are the rule's. Consecutive
//! arrivals lie far apart in memory, so the pass takes them in blocks: it prefetches the lists of a
//! whole block, and then visits them. A matching is left to [`mutual_choices`] where the order
//! allows.

use lca_vicinity::online::arrival_order;
use lca_vicinity::view::Line;
use lca_vicinity::{Error, Probe};

use super::arrays::Arrays;
use super::arrivals::{arrivals, is_uniform};
use super::vertex_set::VertexSet;
use super::{by_keys, by_points, mutual_choices};
use crate::Answers;
use crate::model::answers::{NOBODY, Values};
use crate::plugin::FullRun;
use crate::tuned::prefetch::prefetch;

/// So many arrivals are prefetched together.
const BLOCK: usize = 128;

/// The full run of `mis`.
pub(crate) fn independent_set(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    if let Some(records) = by_keys::records(probe) {
        return by_keys::independent_set(records, probe, run);
    }
    if let Some(points) = by_points::points(probe) {
        return by_points::independent_set(points, probe, run);
    }
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let free = join_in_order(&arrays, &arrivals(probe, &arrays, run.threads)?, |_, _, _| {});
    Ok(arrays.answers(Values::Flags((0..arrays.len as u32).map(|v| free.has(v)).collect())))
}

/// The full run of `clustering`: each vertex goes to the first member of the set that rules it out.
pub(crate) fn pivots(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    if let Some(records) = by_keys::records(probe) {
        return by_keys::pivots(records, probe, run);
    }
    if let Some(points) = by_points::points(probe) {
        return by_points::pivots(points, probe, run);
    }
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut pivots: Vec<u32> = (0..arrays.len as u32).collect();
    join_in_order(&arrays, &arrivals(probe, &arrays, run.threads)?, |free, pivot, u| {
        if free.has(u) {
            pivots[u as usize] = pivot;
        }
    });
    Ok(arrays.answers(Values::Vertices(pivots)))
}

/// Returns the greedy independent set. `on_neighbor` sees each member with each of its neighbours,
/// and the vertices that are free just before that neighbour is ruled out.
pub(super) fn join_in_order(
    arrays: &Arrays,
    order: &[u32],
    mut on_neighbor: impl FnMut(&VertexSet, u32, u32),
) -> VertexSet {
    // The vertices that no member has ruled out. In the end these are the members.
    let mut free = VertexSet::full(arrays.len);
    let mut open = [0; BLOCK];
    for block in order.chunks(BLOCK) {
        // Pick out, without a branch, the vertices that are still free. Only their lists are
        // needed.
        let mut count = 0;
        for &v in block {
            open[count] = v;
            count += usize::from(free.has(v));
        }
        prefetch_lists(arrays, &open[..count]);
        for &v in &open[..count] {
            if free.has(v) {
                for &u in arrays.list(v) {
                    on_neighbor(&free, v, u);
                    free.remove(u);
                }
            }
        }
    }
    free
}

/// The full run of `matching`.
pub(crate) fn partners(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    solve_matching(probe, run, Values::Vertices)
}

/// The full run of `vertex-cover`.
pub(crate) fn matched_vertices(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    solve_matching(probe, run, |partners| {
        Values::Flags(partners.iter().map(|&u| u != NOBODY).collect())
    })
}

fn solve_matching(
    probe: &mut Probe,
    run: FullRun,
    present: fn(Vec<u32>) -> Values,
) -> Result<Answers, Error> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    Ok(arrays.answers(present(greedy_partners(probe, &arrays, run.threads)?)))
}

/// Each position's partner in the greedy matching.
pub(super) fn greedy_partners(
    probe: &mut Probe,
    arrays: &Arrays,
    threads: usize,
) -> Result<Vec<u32>, Error> {
    if is_uniform(probe.ranking()) {
        let partners = mutual_choices::partners(arrays, probe.ranking(), threads);
        // The rounds also give up if they are interrupted.
        lca_vicinity::interrupt::poll()?;
        if let Some(partners) = partners {
            return Ok(partners);
        }
    }
    let mut partners = vec![NOBODY; arrays.len];
    for edge in arrival_order(probe, &Line)? {
        let [u, v] = edge.ends();
        let u = arrays.position(u)?;
        let v = arrays.position(v)?;
        if partners[u as usize] == NOBODY && partners[v as usize] == NOBODY {
            partners[u as usize] = v;
            partners[v as usize] = u;
        }
    }
    Ok(partners)
}

/// The full run of `greedy-coloring`.
pub(crate) fn first_fit(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut colors = vec![NOBODY; arrays.len];
    let mut taken = Vec::new();
    for block in arrivals(probe, &arrays, run.threads)?.chunks(BLOCK) {
        lca_vicinity::interrupt::poll()?;
        prefetch_lists(&arrays, block);
        for &v in block.iter() {
            prefetch(&colors, v as usize);
        }
        for &v in block {
            colors[v as usize] = least_free_color(arrays.list(v), &colors, &mut taken);
        }
    }
    Ok(arrays.answers(Values::Numbers(colors)))
}

/// The least colour that none of `neighbors` has. `taken` is scratch space.
#[inline]
fn least_free_color(neighbors: &[u32], colors: &[u32], taken: &mut Vec<bool>) -> u32 {
    // Nearly always one of the first 64 colours is free, and a word of bits finds it. Higher
    // colours, and the `NOBODY` of an uncoloured neighbour, are shifted out of the word.
    let mut low_colors = 0;
    for &u in neighbors {
        low_colors |= 1u64.unbounded_shl(colors[u as usize]);
    }
    if low_colors != u64::MAX {
        return low_colors.trailing_ones();
    }
    taken.clear();
    taken.resize(neighbors.len(), false);
    for &u in neighbors {
        if let Some(slot) = taken.get_mut(colors[u as usize] as usize) {
            *slot = true;
        }
    }
    taken.iter().take_while(|&&is_taken| is_taken).count() as u32
}

/// Finding a list takes its offsets, so all of those are requested first.
#[inline]
fn prefetch_lists(arrays: &Arrays, vertices: &[u32]) {
    for &v in vertices.iter() {
        arrays.prefetch_offsets(v);
    }
    for &v in vertices.iter() {
        arrays.prefetch_list(v);
    }
}

//! Full greedy runs. A run on vertices takes a block of arrivals, starts all its loads, and then
//! visits it. A matching is left to [`mutual_choices`] where the order allows.

use lca_vicinity::online::arrival_order;
use lca_vicinity::view::Line;
use lca_vicinity::{Error, Probe};

use super::arrays::Arrays;
use super::arrivals::{arrivals, is_uniform};
use super::mutual_choices;
use super::vertex_set::VertexSet;
use crate::Answers;
use crate::model::answers::{NOBODY, Values};
use crate::plugin::FullRun;
use crate::tuned::prefetch::prefetch;

const BLOCK: usize = 128;

pub(crate) fn independent_set(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let free = join_in_order(&arrays, &arrivals(probe, &arrays, run.threads)?, |_, _, _| {});
    Ok(arrays.answers(Values::Flags((0..arrays.len as u32).map(|v| free.has(v)).collect())))
}

pub(crate) fn pivots(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let mut pivots: Vec<u32> = (0..arrays.len as u32).collect();
    join_in_order(&arrays, &arrivals(probe, &arrays, run.threads)?, |free, pivot, u| {
        if free.has(u) {
            pivots[u as usize] = pivot;
        }
    });
    Ok(arrays.answers(Values::Vertices(pivots)))
}

/// Returns the greedy independent set. `on_block` sees each member with each of its neighbours,
/// before that neighbour is ruled out.
pub(super) fn join_in_order(
    arrays: &Arrays,
    order: &[u32],
    mut on_block: impl FnMut(&VertexSet, u32, u32),
) -> VertexSet {
    let (mut free, mut open) = (VertexSet::full(arrays.len), [0; BLOCK]);
    for block in order.chunks(BLOCK) {
        let mut count = 0;
        for &v in block {
            open[count] = v;
            count += usize::from(free.has(v));
        }
        prefetch_lists(arrays, &open[..count]);
        for &v in &open[..count] {
            if free.has(v) {
                for &u in arrays.list(v) {
                    on_block(&free, v, u);
                    free.remove(u);
                }
            }
        }
    }
    free
}

pub(crate) fn partners(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    solve_matching(probe, run, Values::Vertices)
}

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
    if is_uniform(probe.ranking())
        && let Some(partners) = mutual_choices::partners(arrays, probe.ranking(), threads)
    {
        return Ok(partners);
    }
    let mut partners = vec![NOBODY; arrays.len];
    for edge in arrival_order(probe, &Line)? {
        let [u, v] = edge.ends();
        let (u, v) = (arrays.position(u)?, arrays.position(v)?);
        if partners[u as usize] == NOBODY && partners[v as usize] == NOBODY {
            (partners[u as usize], partners[v as usize]) = (v, u);
        }
    }
    Ok(partners)
}

pub(crate) fn first_fit(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let (mut colors, mut taken) = (vec![NOBODY; arrays.len], Vec::new());
    for block in arrivals(probe, &arrays, run.threads)?.chunks(BLOCK) {
        prefetch_lists(&arrays, block);
        block.iter().for_each(|&v| prefetch(&colors, v as usize));
        for &v in block {
            let seen = || arrays.list(v).iter().map(|&u| colors[u as usize]);
            let low = seen().fold(0, |low, color| low | 1u64.unbounded_shl(color));
            colors[v as usize] = if low != u64::MAX {
                low.trailing_ones()
            } else {
                taken.clear();
                taken.resize(arrays.list(v).len(), false);
                seen().for_each(|color| {
                    taken.get_mut(color as usize).map_or((), |slot| *slot = true)
                });
                taken.iter().take_while(|&&taken| taken).count() as u32
            };
        }
    }
    Ok(arrays.answers(Values::Numbers(colors)))
}

#[inline]
fn prefetch_lists(arrays: &Arrays, vertices: &[u32]) {
    vertices.iter().for_each(|&v| arrays.prefetch_offsets(v));
    vertices.iter().for_each(|&v| arrays.prefetch_list(v));
}

//! The start of a greedy matching on a graph with long lists.
//!
//! This hashes each edge from one end only, and matches the few earliest in order. That takes the
//! hubs, and with them most edges, before anything is hashed from both ends.

use std::ops::Range;

use super::arcs::{Arcs, BLOCK};
use super::arrays::Arrays;
use super::vertex_set::VertexSet;
use crate::Ranking;
use crate::model::parallel;
use crate::tuned::simd::with_simd;

/// With fewer entries for each vertex, the earliest edges would rule out too few others.
const LEAST_MEAN_DEGREE: usize = 12;
/// About one edge is kept for so many vertices.
const VERTICES_PER_EDGE: u128 = 4;
const CHUNK: u32 = 4096;
/// Kept edges are sorted in this many buckets of levels.
const BUCKETS: usize = 64;

type Early = (u64, u32, u32);

/// Whether it matched anything, or `None` if levels tie.
pub(super) fn match_some(
    arrays: &Arrays,
    ranking: &Ranking,
    threads: usize,
    partners: &mut [u32],
    free: &mut VertexSet,
) -> Option<bool> {
    if arrays.entries() <= LEAST_MEAN_DEGREE * arrays.len {
        return Some(false);
    }
    let (levels, len) = (1u128 << ranking.level_bits(), arrays.len as u32);
    let bound =
        (levels * 2 * u128::from(len) / VERTICES_PER_EDGE / arrays.entries() as u128) as u64;
    let chunks =
        (0..len.div_ceil(CHUNK)).map(|at| at * CHUNK..len.min((at * CHUNK).saturating_add(CHUNK)));
    let parts = parallel::map(threads, chunks, |chunk| {
        with_simd!(|_simd| below(arrays, ranking, chunk.clone(), bound))
    });
    let (mut buckets, shift) =
        (vec![Vec::new(); BUCKETS], (bound / BUCKETS as u64 + 1).next_power_of_two().ilog2());
    parts.into_iter().flatten().for_each(|edge| buckets[(edge.0 >> shift) as usize].push(edge));
    parallel::map(threads, buckets.iter_mut(), |bucket| bucket.sort_unstable_by_key(|edge| edge.0));
    for bucket in buckets {
        for tied in bucket.chunk_by(|a, b| a.0 == b.0) {
            // Large graphs have some equal levels, whose order matters only where the edges meet.
            let meet = |a: &Early, b: &Early| [a.1, a.2].iter().any(|end| [b.1, b.2].contains(end));
            for (at, edge) in tied.iter().enumerate() {
                if at > 8 || tied[..at].iter().any(|other| meet(edge, other)) {
                    return None;
                }
                let (_, v, u) = *edge;
                if free.has(v) && free.has(u) {
                    (partners[v as usize], partners[u as usize]) = (u, v);
                    free.remove(v);
                    free.remove(u);
                }
            }
        }
    }
    Some(true)
}

/// The edges from these vertices to higher ones whose levels are below `bound`.
#[inline(always)]
fn below(arrays: &Arrays, ranking: &Ranking, mut vertices: Range<u32>, bound: u64) -> Vec<Early> {
    let (mut arcs, mut levels, mut owners, mut early) =
        (Arcs::default(), Vec::new(), Vec::new(), Vec::new());
    while !vertices.is_empty() {
        arcs.len = 0;
        let mut are_upward = true;
        while arcs.len < BLOCK
            && let Some(v) = vertices.next()
        {
            are_upward &= arcs.push_upward(arrays, v);
        }
        if !are_upward {
            arcs.keep(|v, u| v < u);
        }
        let (near, far) = (&arcs.near[..arcs.len], &arcs.far[..arcs.len]);
        arrays.keys(near, &mut owners);
        arrays.keys(far, &mut levels);
        ranking.edge_levels(&mut levels, &mut owners);
        let edges = levels.iter().zip(near).zip(far).filter(|edge| *edge.0.0 < bound);
        early.extend(edges.map(|((&level, &v), &u)| (level, v, u)));
    }
    early
}

//! The greedy matching of a graph with long lists, in waves of ever later edges.
//!
//! A *wave* is the edges between free vertices whose levels are below some bound. They are sorted and
//! matched in that order, which is what the greedy rule does with them, since all earlier edges have
//! had their turn. The first wave is small, but it takes the hubs, and with them most edges. So most
//! edges are hashed once, from one end, and never sorted.
//!
//! If few edges are left after the first wave, they are copied out with their levels, and further waves
//! finish the matching. Otherwise that copy would be as large as the graph, and the caller goes on.

use std::ops::Range;

use lca_vicinity::interrupt;

use super::arcs::{Arcs, UpwardArcs};
use super::arrays::Arrays;
use super::vertex_set::VertexSet;
use crate::Ranking;
use crate::model::parallel;
use crate::tuned::simd::with_simd;

/// With fewer entries for each vertex, the first wave would rule out too few other edges.
const LEAST_MEAN_DEGREE: usize = 12;
/// The first wave has about one edge for so many vertices.
const VERTICES_PER_FIRST_EDGE: u128 = 4;
/// Each wave's bound is so many times that of the one before.
const GROWTH: u64 = 2;
/// The edges that are left are copied only if there are at most so many for each vertex.
const MOST_COPIED_PER_VERTEX: usize = 4;
/// Their number is estimated from one in so many lists. A prime, so as to fall in with no pattern.
const SAMPLING_STEP: usize = 31;
/// Threads take this many vertices at a time.
const CHUNK: usize = 4096;
/// A wave is sorted in this many buckets of levels.
const BUCKETS: u64 = 64;
/// More equal levels than this are no accident, and are left to the exact order.
const MOST_TIED: usize = 8;

/// How far the waves got.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    NotStarted,
    FirstWave,
    Finished,
}

#[derive(Clone, Copy)]
struct Edge {
    level: u64,
    ends: [u32; 2],
}

/// A matching that is being made.
pub(super) struct Matcher<'a> {
    pub(super) arrays: &'a Arrays<'a>,
    pub(super) ranking: &'a Ranking,
    pub(super) threads: usize,
    pub(super) partners: &'a mut [u32],
    pub(super) free: &'a mut VertexSet,
}

impl Matcher<'_> {
    /// Returns `None` if two edges with a common end have the same level, or when interrupted.
    pub(super) fn match_in_waves(&mut self) -> Option<Progress> {
        let arrays = self.arrays;
        if arrays.entries() <= LEAST_MEAN_DEGREE * arrays.len {
            return Some(Progress::NotStarted);
        }
        let last_level = u64::MAX >> (u64::BITS - self.ranking.level_bits());
        let edge_count = arrays.entries() as u128 / 2;
        let first_count = arrays.len as u128 / VERTICES_PER_FIRST_EDGE;
        let mut bound = (u128::from(last_level) * first_count / edge_count).max(1) as u64;
        let first_wave = self.edges_up_to(bound, None)?;
        self.match_in_order(first_wave, bound)?;
        if self.estimate_edges_left() > MOST_COPIED_PER_VERTEX * arrays.len {
            return Some(Progress::FirstWave);
        }

        let mut left = self.edges_up_to(last_level, Some(&*self.free))?;
        while bound < last_level {
            bound = bound.saturating_mul(GROWTH).min(last_level);
            let free = &*self.free;
            let wave = parallel::map(self.threads, left.iter_mut(), |part| {
                split_off_wave(part, bound, free)
            });
            self.match_in_order(wave, bound)?;
        }
        Some(Progress::Finished)
    }

    /// The edges with levels up to `bound`, in parts. With `free`, only those between its members.
    fn edges_up_to(&self, bound: u64, free: Option<&VertexSet>) -> Option<Vec<Vec<Edge>>> {
        let Self { arrays, ranking, .. } = *self;
        let parts = parallel::map(self.threads, (0..arrays.len).step_by(CHUNK), |start| {
            interrupt::poll().ok()?;
            let vertices = start as u32..arrays.len.min(start + CHUNK) as u32;
            Some(with_simd!(|_simd| hash_edges(arrays, ranking, vertices.clone(), bound, free)))
        });
        parts.into_iter().collect()
    }

    fn estimate_edges_left(&self) -> usize {
        let sample = (0..self.arrays.len as u32).step_by(SAMPLING_STEP);
        let lists = sample.filter(|&v| self.free.has(v)).map(|v| self.arrays.list(v));
        let entries = lists.flatten().filter(|&&u| self.free.has(u)).count();
        entries * SAMPLING_STEP / 2
    }

    /// Matches each edge of a wave whose ends are free when its turn comes. `None` on a tie.
    fn match_in_order(&mut self, wave: Vec<Vec<Edge>>, bound: u64) -> Option<()> {
        interrupt::poll().ok()?;
        let shift = (bound / BUCKETS + 1).next_power_of_two().ilog2();
        let mut buckets = vec![Vec::new(); BUCKETS as usize];
        for edge in wave.into_iter().flatten() {
            buckets[(edge.level >> shift) as usize].push(edge);
        }
        parallel::map(self.threads, buckets.iter_mut(), |bucket| {
            bucket.sort_unstable_by_key(|edge| edge.level);
        });
        for tied in buckets.iter().flat_map(|bucket| bucket.chunk_by(|a, b| a.level == b.level)) {
            if tied.len() > 1 && order_may_matter(tied) {
                return None;
            }
            for &Edge { ends: [v, u], .. } in tied {
                if self.free.has(v) && self.free.has(u) {
                    self.partners[v as usize] = u;
                    self.partners[u as usize] = v;
                    self.free.remove(v);
                    self.free.remove(u);
                }
            }
        }
        Some(())
    }
}

/// Large graphs have some edges with equal levels, whose order matters only if they meet.
#[cold]
fn order_may_matter(tied: &[Edge]) -> bool {
    let meets_earlier = |(at, edge): (usize, &Edge)| {
        tied[..at].iter().any(|earlier| edge.ends.iter().any(|end| earlier.ends.contains(end)))
    };
    tied.len() > MOST_TIED || tied.iter().enumerate().any(meets_earlier)
}

/// Drops the edges that have lost an end, and takes out those with levels up to `bound`.
fn split_off_wave(edges: &mut Vec<Edge>, bound: u64, free: &VertexSet) -> Vec<Edge> {
    let mut wave = Vec::new();
    let mut kept = 0;
    for at in 0..edges.len() {
        // Whether an edge is kept is a toss-up, so each is copied, and only those that pass are counted.
        let edge = edges[at];
        let is_free = free.has(edge.ends[0]) & free.has(edge.ends[1]);
        edges[kept] = edge;
        kept += usize::from(is_free & (edge.level > bound));
        if is_free & (edge.level <= bound) {
            wave.push(edge);
        }
    }
    edges.truncate(kept);
    wave
}

/// The edges from `vertices` to higher ones, as [`Matcher::edges_up_to`] chooses them.
#[inline(always)]
fn hash_edges(
    arrays: &Arrays,
    ranking: &Ranking,
    vertices: Range<u32>,
    bound: u64,
    free: Option<&VertexSet>,
) -> Vec<Edge> {
    let mut upward = UpwardArcs::new(arrays, vertices);
    let mut arcs = Arcs::default();
    let mut levels = Vec::new();
    let mut near_keys = Vec::new();
    let mut edges = Vec::new();
    while upward.next_block(&mut arcs) {
        if let Some(free) = free {
            arcs.keep(|v, u| free.has(v) & free.has(u));
        }
        let near = &arcs.near[..arcs.len];
        let far = &arcs.far[..arcs.len];
        arrays.keys(near, &mut near_keys);
        arrays.keys(far, &mut levels);
        ranking.edge_levels(&mut levels, &mut near_keys);
        for ((&level, &v), &u) in levels.iter().zip(near).zip(far) {
            if level <= bound {
                edges.push(Edge { level, ends: [v, u] });
            }
        }
    }
    edges
}

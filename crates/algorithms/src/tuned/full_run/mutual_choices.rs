//! The greedy matching with no sort: two free vertices match when each is the other's earliest edge.
//!
//! Under a random order a round removes a constant share of the edges. It reads lists in storage
//! order and on all threads, where a sweep in arrival order could do neither.

use std::hint::select_unpredictable;

use lca_ordering::Tilt;

use super::arcs::{Arcs, BLOCK};
use super::arrays::Arrays;
use super::early_edges;
use super::vertex_set::{VertexSet, members};
use crate::Ranking;
use crate::model::answers::NOBODY;
use crate::model::parallel;
use crate::tuned::simd::with_simd;

/// Far more than a random order needs.
const MOST_ROUNDS: usize = 100;
/// Vertices are handed to threads this many words of a set at a time.
const CHUNK_WORDS: usize = 64;

/// Each vertex's partner. Gives up if levels tie, or if they form long chains.
pub(super) fn partners(arrays: &Arrays, ranking: &Ranking, threads: usize) -> Option<Vec<u32>> {
    let (mut choices, mut free) = (vec![NOBODY; arrays.len], VertexSet::full(arrays.len));
    let degrees = match ranking.tilt() {
        None => None,
        Some(Tilt::LowDegrees) => Some(arrays.short_degrees()),
        Some(_) => return None,
    };
    let degrees = degrees.as_deref();
    let any_matched = degrees.is_none()
        && early_edges::match_some(arrays, ranking, threads, &mut choices, &mut free)?;
    for round in 0..MOST_ROUNDS {
        let chunks = choices.chunks_mut(64 * CHUNK_WORDS).zip(free.words().chunks(CHUNK_WORDS));
        let untied = parallel::map(threads, chunks.enumerate(), |(chunk, (choices, words))| {
            let (first, mut choosers) = ((chunk * 64 * CHUNK_WORDS) as u32, Vec::new());
            for (start, &word) in (0..).step_by(64).zip(words) {
                let is_kept = |bit: u32| free.has(choices[(start + bit) as usize]);
                let kept = if round == 0 { 0 } else { subset(word, is_kept) };
                choosers.extend(members(word ^ kept).map(|bit| first + start + bit));
            }
            let record = |v: u32, choice| choices[(v - first) as usize] = choice;
            let free = (round > 0 || any_matched).then_some(&free);
            with_simd!(|_simd| choose(arrays, ranking, degrees, &choosers, free, record))
        });
        if untied.contains(&false) {
            return None;
        }
        let chunks = free.words_mut().chunks_mut(CHUNK_WORDS).enumerate();
        let unfinished = parallel::map(threads, chunks, |(chunk, words)| {
            for (index, word) in (chunk * CHUNK_WORDS..).zip(&mut *words) {
                *word = subset(*word, |bit| {
                    let v = 64 * index as u32 + bit;
                    // A vertex that chose nobody leaves too.
                    let u = choices[v as usize];
                    (u != NOBODY) & (choices[select_unpredictable(u == NOBODY, v, u) as usize] != v)
                });
            }
            words.iter().any(|&word| word != 0)
        });
        if !unfinished.contains(&true) {
            return Some(choices);
        }
    }
    None
}

/// The bits of `word` that pass `test`.
#[inline]
fn subset(word: u64, test: impl Fn(u32) -> bool) -> u64 {
    members(word).fold(0, |kept, bit| kept | u64::from(test(bit)) << bit)
}

/// Records for each vertex the other end of its earliest edge to a vertex in `free`, or to any if
/// that is `None`. The last record for a vertex counts. `degrees` tilt the levels. False on a tie.
#[inline(always)]
fn choose(
    arrays: &Arrays,
    ranking: &Ranking,
    degrees: Option<&[u8]>,
    mut vertices: &[u32],
    free: Option<&VertexSet>,
    mut record: impl FnMut(u32, u32),
) -> bool {
    let (mut arcs, mut levels, mut owners) = (Arcs::default(), Vec::new(), Vec::new());
    let mut tied = false;
    while !vertices.is_empty() {
        arcs.len = 0;
        while arcs.len < BLOCK
            && let Some(&v) = vertices.split_off_first()
        {
            record(v, NOBODY);
            arcs.push_list(arrays, v);
        }
        if let Some(free) = free {
            arcs.keep(|_, u| free.has(u));
        }
        let (near, far) = (&arcs.near[..arcs.len], &arcs.far[..arcs.len]);
        arrays.keys(near, &mut owners);
        arrays.keys(far, &mut levels);
        ranking.edge_levels(&mut levels, &mut owners);
        if let Some(degrees) = degrees {
            for ((&v, &u), level) in near.iter().zip(far).zip(&mut levels) {
                let smaller = degrees[v as usize].min(degrees[u as usize]);
                *level = ranking.cubed_level(*level, smaller.into());
            }
        }
        let (mut owner, mut least, mut choice) = (NOBODY, u64::MAX, NOBODY);
        for ((&v, &u), &level) in near.iter().zip(far).zip(&levels) {
            least = select_unpredictable(v == owner, least, u64::MAX);
            tied |= level == least;
            choice = select_unpredictable(level < least, u, choice);
            (owner, least) = (v, least.min(level));
            record(v, choice);
        }
    }
    !tied
}

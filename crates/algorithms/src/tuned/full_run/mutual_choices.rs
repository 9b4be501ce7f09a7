//! The greedy matching with no sort, in rounds.
//!
//! In a round each free vertex *chooses* its earliest edge to a free neighbour. An edge that both of its
//! ends choose has no earlier edge left beside it, so the greedy rule takes it too, and its ends are
//! matched. Under a random order a round removes a constant share of the edges. It reads lists in
//! storage order and on all threads, where a sweep in arrival order could do neither.

use std::hint::select_unpredictable;

use lca_ordering::Tilt;
use lca_vicinity::interrupt;

use super::arcs::{Arcs, BLOCK};
use super::arrays::Arrays;
use super::early_edges::{Matcher, Progress};
use super::vertex_set::{VertexSet, members};
use crate::Ranking;
use crate::model::answers::NOBODY;
use crate::model::parallel;
use crate::tuned::simd::with_simd;

/// Far more than a random order needs.
const MOST_ROUNDS: usize = 100;
/// The vertices in one word of a [`VertexSet`].
const WORD: usize = 64;
/// Vertices are handed to threads this many words at a time.
const CHUNK_WORDS: usize = 64;

/// Each vertex's partner. Gives up if levels tie or form long chains, and when interrupted.
pub(super) fn partners(arrays: &Arrays, ranking: &Ranking, threads: usize) -> Option<Vec<u32>> {
    let degrees = match ranking.tilt() {
        None => None,
        Some(Tilt::LowDegrees) => Some(arrays.short_degrees()),
        Some(_) => return None,
    };
    // Once a vertex is no longer free, its choice is its partner.
    let mut choices = vec![NOBODY; arrays.len];
    let mut free = VertexSet::full(arrays.len);
    let progress = match degrees {
        Some(_) => Progress::NotStarted,
        None => Matcher { arrays, ranking, threads, partners: &mut choices, free: &mut free }
            .match_in_waves()?,
    };
    if progress == Progress::Finished {
        return Some(choices);
    }

    let rounds = Rounds { arrays, ranking, degrees: degrees.as_deref(), threads };
    for round in 0..MOST_ROUNDS {
        let are_all_free = round == 0 && progress == Progress::NotStarted;
        rounds.renew_choices(&mut choices, &free, round == 0, are_all_free)?;
        if !rounds.retire(&choices, &mut free) {
            return Some(choices);
        }
    }
    None
}

struct Rounds<'a> {
    arrays: &'a Arrays<'a>,
    ranking: &'a Ranking,
    /// They tilt the levels, if there are any.
    degrees: Option<&'a [u8]>,
    threads: usize,
}

impl Rounds<'_> {
    /// Lets each free vertex choose, unless its last choice is still free. `None` gives up.
    fn renew_choices(
        &self,
        choices: &mut [u32],
        free: &VertexSet,
        is_first_round: bool,
        are_all_free: bool,
    ) -> Option<()> {
        let chunks = choices.chunks_mut(WORD * CHUNK_WORDS).zip(free.words().chunks(CHUNK_WORDS));
        let are_untied =
            parallel::map(self.threads, chunks.enumerate(), |(chunk, (choices, words))| {
                if interrupt::poll().is_err() {
                    return false;
                }
                let first_vertex = (chunk * WORD * CHUNK_WORDS) as u32;
                let mut choosers = Vec::new();
                for (start, &word) in (0..).step_by(WORD).zip(words) {
                    let keeps_choice = |bit: u32| free.has(choices[(start + bit) as usize]);
                    let keeping = if is_first_round { 0 } else { subset(word, keeps_choice) };
                    choosers.extend(members(word ^ keeping).map(|bit| first_vertex + start + bit));
                }
                let record = |v: u32, choice| choices[(v - first_vertex) as usize] = choice;
                let among = if are_all_free { None } else { Some(free) };
                with_simd!(|_simd| self.choose(&choosers, among, record))
            });
        if are_untied.contains(&false) { None } else { Some(()) }
    }

    /// Takes out of `free` those who chose each other, or nobody. Returns whether any vertex is left.
    fn retire(&self, choices: &[u32], free: &mut VertexSet) -> bool {
        let stays_free = |v: u32| {
            let u = choices[v as usize];
            // With no choice it looks at its own entry, which is in range and takes no branch.
            let choice_of_u = choices[select_unpredictable(u == NOBODY, v, u) as usize];
            (u != NOBODY) & (choice_of_u != v)
        };
        let chunks = free.words_mut().chunks_mut(CHUNK_WORDS).enumerate();
        let any_left = parallel::map(self.threads, chunks, |(chunk, words)| {
            for (index, word) in (chunk * CHUNK_WORDS..).zip(&mut *words) {
                *word = subset(*word, |bit| stays_free((WORD * index) as u32 + bit));
            }
            words.iter().any(|&word| word != 0)
        });
        any_left.contains(&true)
    }

    /// Records for each vertex the other end of its earliest edge to a vertex in `among`, or to any if
    /// that is `None`. The last record for a vertex counts. False on a tie.
    #[inline(always)]
    fn choose(
        &self,
        mut vertices: &[u32],
        among: Option<&VertexSet>,
        mut record: impl FnMut(u32, u32),
    ) -> bool {
        let Self { arrays, ranking, degrees, .. } = *self;
        let mut arcs = Arcs::default();
        let mut levels = Vec::new();
        let mut near_keys = Vec::new();
        let mut has_tie = false;
        while !vertices.is_empty() {
            arcs.len = 0;
            while arcs.len < BLOCK
                && let Some(&v) = vertices.split_off_first()
            {
                record(v, NOBODY);
                arcs.push_list(arrays, v);
            }
            if let Some(free) = among {
                arcs.keep(|_, u| free.has(u));
            }
            let near = &arcs.near[..arcs.len];
            let far = &arcs.far[..arcs.len];
            arrays.keys(near, &mut near_keys);
            arrays.keys(far, &mut levels);
            ranking.edge_levels(&mut levels, &mut near_keys);
            if let Some(degrees) = degrees {
                for ((&v, &u), level) in near.iter().zip(far).zip(&mut levels) {
                    let smaller = degrees[v as usize].min(degrees[u as usize]);
                    *level = ranking.cubed_level(*level, smaller.into());
                }
            }

            // One running minimum goes over all the lists, and starts afresh with each new vertex.
            let mut chooser = NOBODY;
            let mut least = u64::MAX;
            let mut choice = NOBODY;
            for ((&v, &u), &level) in near.iter().zip(far).zip(&levels) {
                least = select_unpredictable(v == chooser, least, u64::MAX);
                chooser = v;
                has_tie |= level == least;
                choice = select_unpredictable(level < least, u, choice);
                least = least.min(level);
                record(v, choice);
            }
        }
        !has_tie
    }
}

/// The bits of `word` that pass `test`.
#[inline]
fn subset(word: u64, test: impl Fn(u32) -> bool) -> u64 {
    members(word).fold(0, |kept, bit| kept | u64::from(test(bit)) << bit)
}

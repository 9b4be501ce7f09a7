//! Turns weighted edges into sorted adjacency lists, with a weight for each entry.
//!
//! As in `sort.rs`, each edge is written into the lists of both its ends, and then each list is
//! sorted. Repeats are merged and thresholds applied in that last pass. Both ends of an edge see
//! the same repeats, so the lists stay symmetric.

use std::sync::atomic::Ordering;

use super::adjacency::Adjacency;
use super::pages::{self, prefetch};
use super::sort::{Cursors, Offset, middle_vertex};
use super::threads::{both, is_worth_two, shared_words};
use crate::weight::Weighing;

/// How many edges ahead the entries to be written are loaded. Their cursors come twice as early.
const AHEAD: usize = 8;

/// A neighbour and the two halves of the weight's bits. Side by side, they cost one cache miss.
type Entry = [u32; 3];

pub(super) struct WeightedLists {
    pub(super) adjacency: Adjacency,
    pub(super) weights: Vec<f64>,
    /// The edges that the thresholds left out.
    pub(super) edges_cut: u64,
}

/// `weights` has one for each of `edges`, which are between the vertices `0..n`.
pub(super) fn weigh(
    n: usize,
    edges: Vec<[u32; 2]>,
    weights: Vec<f64>,
    weighing: Weighing,
    threads: usize,
) -> WeightedLists {
    let in_parallel = is_worth_two(edges.len(), threads);
    if Adjacency::is_narrow(edges.len()) {
        let (offsets, entries) = scatter::<u32>(n, edges, weights, in_parallel);
        tidy(offsets, entries, weighing, in_parallel, Adjacency::from_narrow_csr)
    } else {
        let (offsets, entries) = scatter::<u64>(n, edges, weights, in_parallel);
        tidy(offsets, entries, weighing, in_parallel, Adjacency::from_csr)
    }
}

fn entry(neighbor: u32, weight: f64) -> Entry {
    [neighbor, weight.to_bits() as u32, (weight.to_bits() >> 32) as u32]
}

fn weight_of([_, low, high]: Entry) -> f64 {
    f64::from_bits(u64::from(high) << 32 | u64::from(low))
}

/// The offsets and entries of lists that are in no order, and have repeats.
fn scatter<O: Offset>(
    n: usize,
    edges: Vec<[u32; 2]>,
    weights: Vec<f64>,
    in_parallel: bool,
) -> (Vec<O>, Vec<Entry>) {
    let (early, late) = edges.split_at(edges.len() / 2);
    let (early_weights, late_weights) = weights.split_at(early.len());
    let mut cursors = Cursors::<O>::new(n, [early, late], in_parallel);
    let mut entries: Vec<Entry> = pages::zeros(cursors.entry_count);
    let (slots, _) = shared_words(entries.as_flattened_mut()).as_chunks::<3>();
    let halves =
        [(early, early_weights, &mut cursors.early), (late, late_weights, &mut cursors.late)];
    both(in_parallel, halves, |(edges, weights, cursors)| {
        for (at, (&[u, v], &weight)) in edges.iter().zip(weights).enumerate() {
            if let Some(&far) = edges.get(at + 2 * AHEAD) {
                for (far, near) in far.into_iter().zip(edges[at + AHEAD]) {
                    prefetch(cursors, far as usize);
                    prefetch(slots, cursors[near as usize].get());
                }
            }
            if u == v {
                continue;
            }
            for (from, to) in [(u, v), (v, u)] {
                let slot = &slots[cursors[from as usize].advance()];
                for (word, value) in slot.iter().zip(entry(to, weight)) {
                    word.store(value, Ordering::Relaxed);
                }
            }
        }
    });
    (cursors.into_offsets(), entries)
}

fn tidy<O: Offset>(
    mut offsets: Vec<O>,
    mut entries: Vec<Entry>,
    weighing: Weighing,
    in_parallel: bool,
    adjacency: impl FnOnce(Vec<O>, Vec<u32>) -> Adjacency,
) -> WeightedLists {
    let middle = middle_vertex(&offsets);
    let high_start = offsets[middle].get();
    let (low, high) = entries.split_at_mut(high_start);
    let (low_ends, high_ends) = offsets[1..].split_at_mut(middle);
    let halves = [(low_ends, low, 0), (high_ends, high, high_start)];
    let [(low, low_cut), (high, high_cut)] = both(in_parallel, halves, |(ends, entries, start)| {
        tidy_lists(ends, entries, start, weighing)
    });
    for end in &mut offsets[1 + middle..] {
        *end = O::new(end.get() + low.len());
    }

    let mut targets = pages::zeros(low.len() + high.len());
    let mut weights = pages::zeros(targets.len());
    let (low_targets, high_targets) = targets.split_at_mut(low.len());
    let (low_weights, high_weights) = weights.split_at_mut(low.len());
    let halves = [(low, low_targets, low_weights), (high, high_targets, high_weights)];
    both(in_parallel, halves, |(entries, targets, weights)| {
        for ((&entry, target), weight) in entries.iter().zip(targets).zip(weights) {
            *target = entry[0];
            *weight = weight_of(entry);
        }
    });
    let edges_cut = (low_cut + high_cut) / 2;
    WeightedLists { adjacency: adjacency(offsets, targets), weights, edges_cut }
}

/// Sorts, merges and cuts the lists that are in `entries`, which starts at the offset `base`.
/// Returns the entries that are kept and the number that were cut; `ends` then counts the kept.
fn tidy_lists<'a, O: Offset>(
    ends: &mut [O],
    entries: &'a mut [Entry],
    base: usize,
    weighing: Weighing,
) -> (&'a [Entry], u64) {
    let mut next = 0;
    let mut kept = 0;
    let mut cut = 0;
    for end in ends {
        let list_end = end.get() - base;
        entries[next..list_end].sort_unstable_by_key(|entry| entry[0]);
        while next < list_end {
            let neighbor = entries[next][0];
            let mut weight = weight_of(entries[next]);
            next += 1;
            while next < list_end && entries[next][0] == neighbor {
                weight = weighing.merge.of(weight, weight_of(entries[next]));
                next += 1;
            }
            // An entry that is cut is written over by the next: a branch would be slower.
            entries[kept] = entry(neighbor, weight);
            let is_kept = weighing.keeps(weight);
            kept += usize::from(is_kept);
            cut += u64::from(!is_kept);
        }
        *end = O::new(kept);
    }
    (&entries[..kept], cut)
}

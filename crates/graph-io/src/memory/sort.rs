//! Turns edges into sorted adjacency lists by counting sort, on two threads if there are many.

use std::sync::atomic::Ordering;

use super::pages;
use super::threads::{both, is_worth_two, shared_words};

/// A position among the entries of all lists, in a word that is wide enough for every one.
pub(super) trait Offset: Copy + Default + Send + Sync {
    fn new(position: usize) -> Self;
    fn get(self) -> usize;

    /// Adds one, and returns the position before that.
    #[inline]
    fn advance(&mut self) -> usize {
        std::mem::replace(self, Self::new(self.get() + 1)).get()
    }
}

macro_rules! offsets {
    ($($word:ty),*) => {$(
        impl Offset for $word {
            fn new(position: usize) -> Self {
                position as Self
            }

            fn get(self) -> usize {
                self as usize
            }
        }
    )*};
}
offsets!(u32, u64);

/// Where the next entry of each list goes, for each half of the edges.
///
/// The early half fills the start of each list and the late half the rest. So two threads never
/// write the same entry, and a sorted file gives sorted lists.
pub(super) struct Cursors<O> {
    pub(super) early: Vec<O>,
    pub(super) late: Vec<O>,
    pub(super) entry_count: usize,
}

impl<O: Offset> Cursors<O> {
    pub(super) fn new(n: usize, halves: [&[[u32; 2]]; 2], in_parallel: bool) -> Self {
        let [mut early, mut late] = both(in_parallel, halves, |half| degrees::<O>(n, half));
        let mut entry_count = 0;
        for (early, late) in early.iter_mut().zip(&mut late) {
            for degree_then_cursor in [early, late] {
                let degree = degree_then_cursor.get();
                *degree_then_cursor = O::new(entry_count);
                entry_count += degree;
            }
        }
        Self { early, late, entry_count }
    }

    /// The offsets of the lists, once they are full and the late cursors are at their ends.
    pub(super) fn into_offsets(self) -> Vec<O> {
        let mut offsets = self.early;
        let n = offsets.len() - 1;
        offsets[0] = O::new(0);
        offsets[1..].copy_from_slice(&self.late[..n]);
        offsets
    }
}

/// The vertex that parts the lists into two halves with about as many entries each.
pub(super) fn middle_vertex<O: Offset>(offsets: &[O]) -> usize {
    let entry_count = offsets[offsets.len() - 1].get();
    offsets.partition_point(|offset| offset.get() < entry_count / 2)
}

/// The offsets and targets of symmetric, ascending lists with no repeats and no self loops.
pub(super) fn counting_sort<O: Offset>(
    n: usize,
    edges: Vec<[u32; 2]>,
    threads: usize,
) -> (Vec<O>, Vec<u32>) {
    let in_parallel = is_worth_two(edges.len(), threads);
    let (early, late) = edges.split_at(edges.len() / 2);
    let mut cursors = Cursors::<O>::new(n, [early, late], in_parallel);
    let mut targets = pages::zeros(cursors.entry_count);
    let slots = shared_words(&mut targets);
    both(
        in_parallel,
        [(early, &mut cursors.early), (late, &mut cursors.late)],
        |(half, cursors)| {
            for &[u, v] in half.iter().filter(|[u, v]| u != v) {
                slots[cursors[u as usize].advance()].store(v, Ordering::Relaxed);
                slots[cursors[v as usize].advance()].store(u, Ordering::Relaxed);
            }
        },
    );
    drop(edges);
    let mut offsets = cursors.into_offsets();

    let middle = middle_vertex(&offsets);
    let (low, high) = targets.split_at_mut(offsets[middle].get());
    let halves = [(&offsets[..=middle], low), (&offsets[middle..], high)];
    let have_repeats = both(in_parallel, halves, |(offsets, targets)| sort_lists(offsets, targets));
    if have_repeats.contains(&true) {
        merge_repeats(&mut offsets, &mut targets);
    }
    (offsets, targets)
}

/// With one more, which is zero, for the end of the last list.
fn degrees<O: Offset>(n: usize, edges: &[[u32; 2]]) -> Vec<O> {
    let mut degrees: Vec<O> = pages::zeros(n + 1);
    for &[u, v] in edges.iter().filter(|[u, v]| u != v) {
        degrees[u as usize].advance();
        degrees[v as usize].advance();
    }
    degrees
}

/// Sorts the lists of `targets`, which starts at `offsets[0]`. Returns whether any has a repeat.
fn sort_lists<O: Offset>(offsets: &[O], targets: &mut [u32]) -> bool {
    let base = offsets[0].get();
    let spans = || offsets.windows(2).map(|list| list[0].get() - base..list[1].get() - base);
    // A loop over each short list is unpredictable. So first see, in one pass, whether the targets
    // only ever fail to rise where a new list starts.
    let descents = targets.windows(2).filter(|pair| pair[0] >= pair[1]).count();
    let starts = spans().filter(|span| !span.is_empty() && span.start > 0).map(|span| span.start);
    if descents == starts.filter(|&start| targets[start - 1] >= targets[start]).count() {
        return false;
    }
    let mut has_repeats = false;
    for span in spans() {
        let list = &mut targets[span];
        if !list.is_sorted_by(|a, b| a < b) {
            list.sort_unstable();
            has_repeats = has_repeats || list.windows(2).any(|pair| pair[0] == pair[1]);
        }
    }
    has_repeats
}

/// Drops the repeats from sorted lists, and closes the gaps.
fn merge_repeats<O: Offset>(offsets: &mut [O], targets: &mut Vec<u32>) {
    let mut start = 0;
    let mut kept = 0;
    for end in &mut offsets[1..] {
        let mut previous = None;
        for index in start..end.get() {
            // Every target is written, and a repeat is then written over: a branch would be slower.
            let target = targets[index];
            targets[kept] = target;
            kept += usize::from(previous != Some(target));
            previous = Some(target);
        }
        start = end.get();
        *end = O::new(kept);
    }
    targets.truncate(kept);
    targets.shrink_to_fit();
}

#[test]
fn both_widths_give_the_same_lists() {
    let edges = vec![[3, 0], [1, 1], [0, 1], [0, 3]];
    assert_eq!(counting_sort(4, edges.clone(), 0), (vec![0u32, 2, 3, 3, 4], vec![1, 3, 0, 0]));
    assert_eq!(counting_sort(4, edges, 0), (vec![0u64, 2, 3, 3, 4], vec![1, 3, 0, 0]));
}

//! Connected components over arrays, and the naming of clusters by their least labels.
//!
//! All threads join the ends of edges in one shared union-find structure. A root is always put under a
//! lower one, so whatever the threads' order, each component ends up under its lowest position. Labels
//! are looked at only afterwards, and not at all if positions are in their order already.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use lca_vicinity::{Error, Probe, VertexList, interrupt, label};

use super::arrays::Arrays;
use super::by_keys;
use crate::Answers;
use crate::model::answers::Values;
use crate::model::parallel;
use crate::plugin::FullRun;

/// Vertices are handed to threads this many at a time.
const CHUNK: usize = 1 << 14;

pub(crate) fn components(probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    if let Some(records) = by_keys::records(probe) {
        return by_keys::components(records, probe);
    }
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    let sets = SharedSets::new(arrays.len);
    in_chunks(arrays.len, run.threads, |vertices| {
        for v in vertices {
            let mut own = v;
            for &u in arrays.list(v).iter().filter(|&&u| u < v) {
                own = sets.join(own, u);
            }
        }
        Ok(())
    })?;
    by_least_label(&arrays, sets.into_lowest_members())
}

/// Runs `work` on ranges that make up `0..len`. Of several errors, the lowest range's is returned.
pub(super) fn in_chunks(
    len: usize,
    threads: usize,
    work: impl Fn(Range<u32>) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    // Another thread may take every chunk, and it learns of a stop only after a while.
    interrupt::poll()?;
    let outcomes = parallel::map(threads, (0..len).step_by(CHUNK), |start| {
        interrupt::poll()?;
        work(start as u32..len.min(start + CHUNK) as u32)
    });
    outcomes.into_iter().collect()
}

/// Disjoint sets of positions, which several threads may join at once.
///
/// A parent is always a lower member of the same set. That holds for any value that a thread may see,
/// however stale, so no ordering between threads is needed.
pub(super) struct SharedSets {
    parents: Vec<AtomicU32>,
}

impl SharedSets {
    pub(super) fn new(len: usize) -> Self {
        Self { parents: (0..len as u32).map(AtomicU32::new).collect() }
    }

    /// Makes one set of two. Returns its root, or what was its root a moment ago.
    #[inline]
    pub(super) fn join(&self, mut first: u32, mut second: u32) -> u32 {
        loop {
            first = self.root(first);
            second = self.root(second);
            let lower = first.min(second);
            let higher = first.max(second);
            let parent = &self.parents[higher as usize];
            // The exchange fails if another thread has given `higher` a parent meanwhile.
            if lower == higher || parent.compare_exchange(higher, lower, Relaxed, Relaxed).is_ok() {
                return lower;
            }
        }
    }

    /// Halves the way to the root for the next time.
    #[inline]
    fn root(&self, mut v: u32) -> u32 {
        loop {
            let parent = self.parents[v as usize].load(Relaxed);
            let grandparent = self.parents[parent as usize].load(Relaxed);
            if grandparent == parent {
                return parent;
            }
            self.parents[v as usize].store(grandparent, Relaxed);
            v = grandparent;
        }
    }

    /// For each position, the lowest in its set.
    pub(super) fn into_lowest_members(self) -> Vec<u32> {
        let mut lowest: Vec<u32> = self.parents.into_iter().map(AtomicU32::into_inner).collect();
        for v in 0..lowest.len() {
            // A parent is lower, so its own entry is final already.
            lowest[v] = lowest[lowest[v] as usize];
        }
        lowest
    }
}

/// Names each cluster by its least label. `lowest` gives each position the lowest in its cluster.
pub(super) fn by_least_label(arrays: &Arrays, mut lowest: Vec<u32>) -> Result<Answers, Error> {
    if arrays.graph.vertex_list().is_some_and(VertexList::is_in_natural_order) {
        return Ok(arrays.answers(Values::Vertices(lowest)));
    }
    // For each cluster, the member with the least label so far.
    let mut leaders = lowest.clone();
    let mut own_label = String::new();
    let mut leader_label = String::new();
    let mut labelled_leader = None;
    for (v, &cluster) in (0..).zip(&lowest) {
        interrupt::poll_at(v.into())?;
        if v == cluster {
            continue;
        }
        let leader = &mut leaders[cluster as usize];
        if labelled_leader != Some(*leader) {
            labelled_leader = Some(*leader);
            leader_label.clear();
            arrays.graph.label(arrays.handle(*leader), &mut leader_label)?;
        }
        own_label.clear();
        arrays.graph.label(arrays.handle(v), &mut own_label)?;
        if label::natural_order(&own_label, &leader_label).is_lt() {
            *leader = v;
        }
    }
    for cluster in &mut lowest {
        *cluster = leaders[*cluster as usize];
    }
    Ok(arrays.answers(Values::Vertices(lowest)))
}

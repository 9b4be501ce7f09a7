//! Sorted adjacency lists.

use lca_vicinity::Words;

use super::sort::counting_sort;

/// Symmetric, ascending lists with no repeats and no self loops.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Adjacency {
    offsets: Offsets,
    targets: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Offsets {
    Narrow(Vec<u32>),
    Wide(Vec<u64>),
}

impl Adjacency {
    /// Takes finished arrays; `offsets` has one more word than there are vertices.
    pub(crate) fn from_csr(offsets: Vec<u64>, targets: Vec<u32>) -> Self {
        let offsets = match u32::try_from(targets.len()) {
            Ok(_) => Offsets::Narrow(offsets.iter().map(|&offset| offset as u32).collect()),
            Err(_) => Offsets::Wide(offsets),
        };
        Self { offsets, targets }
    }

    /// Symmetrises edges between vertices `0..n`, merging repeats and dropping self loops.
    pub(crate) fn from_edges(n: usize, edges: Vec<[u32; 2]>, threads: usize) -> Self {
        if edges.len() <= u32::MAX as usize / 2 {
            let (offsets, targets) = counting_sort(n, edges, threads);
            return Self { offsets: Offsets::Narrow(offsets), targets };
        }
        let (offsets, targets) = counting_sort(n, edges, threads);
        Self::from_csr(offsets, targets)
    }

    pub(crate) fn edge_count(&self) -> u64 {
        self.targets.len() as u64 / 2
    }

    /// Where the list of `v` starts among all entries, and the list.
    #[inline]
    pub(super) fn list(&self, v: usize) -> (usize, &[u32]) {
        let [start, end] = match &self.offsets {
            Offsets::Narrow(words) => [words[v] as usize, words[v + 1] as usize],
            Offsets::Wide(words) => [words[v] as usize, words[v + 1] as usize],
        };
        (start, &self.targets[start..end])
    }

    #[inline]
    pub(super) fn offsets(&self) -> Words<'_> {
        match &self.offsets {
            Offsets::Narrow(words) => Words::Narrow(words),
            Offsets::Wide(words) => Words::Wide(words),
        }
    }

    #[inline]
    pub(super) fn targets(&self) -> Words<'_> {
        Words::Narrow(&self.targets)
    }
}

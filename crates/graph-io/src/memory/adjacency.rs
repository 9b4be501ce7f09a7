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

    pub(super) fn from_narrow_csr(offsets: Vec<u32>, targets: Vec<u32>) -> Self {
        Self { offsets: Offsets::Narrow(offsets), targets }
    }

    /// Whether offsets of 32 bits will do for so many edges, each of which is in two lists.
    pub(super) fn is_narrow(edge_count: usize) -> bool {
        edge_count <= u32::MAX as usize / 2
    }

    /// Symmetrises edges between vertices `0..n`, merging repeats and dropping self loops.
    pub(crate) fn from_edges(n: usize, edges: Vec<[u32; 2]>, threads: usize) -> Self {
        if Self::is_narrow(edges.len()) {
            let (offsets, targets) = counting_sort(n, edges, threads);
            return Self::from_narrow_csr(offsets, targets);
        }
        let (offsets, targets) = counting_sort(n, edges, threads);
        Self::from_csr(offsets, targets)
    }

    pub(crate) fn edge_count(&self) -> u64 {
        self.targets.len() as u64 / 2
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

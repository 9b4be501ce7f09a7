//! A graph held in memory.

mod adjacency;
mod builder;
mod dictionary;
pub(crate) mod intern;
pub(crate) mod keys;
mod label_order;
mod labels;
mod lookups;
mod names;
mod pages;
pub(crate) mod points;
mod small_numbers;
mod sort;
mod threads;
mod weights;

use lca_vicinity::{Csr, Graph, GraphError, Side, Sides, Vertex, VertexList, Weights};

pub(crate) use adjacency::Adjacency;
pub(crate) use builder::Cleanup;
pub use builder::GraphBuilder;
pub(crate) use labels::Labels;

/// An immutable graph in compressed sparse rows, made by a [`GraphBuilder`] or a reader.
///
/// Handles are `0..n` in the natural order of the labels, and each list is ascending, so equal
/// graphs compare equal however their edges were given.
#[derive(Clone, Debug, PartialEq)]
pub struct MemoryGraph {
    adjacency: Adjacency,
    labels: Labels,
    sides: Option<Vec<Side>>,
    /// One for each entry of the lists.
    weights: Option<Vec<f64>>,
    /// Whether a lower weight means closer.
    pub(crate) are_distances: bool,
}

/// Weights are finite.
impl Eq for MemoryGraph {}

impl MemoryGraph {
    /// All three parts must describe the same number of vertices.
    pub(crate) fn from_parts(
        adjacency: Adjacency,
        labels: Labels,
        sides: Option<Vec<Side>>,
    ) -> Self {
        Self { adjacency, labels, sides, weights: None, are_distances: false }
    }

    #[inline]
    fn arrays(&self) -> Csr<'_> {
        Csr::new(self.adjacency.offsets(), self.adjacency.targets(), self.labels.keys())
    }

    #[inline]
    fn index(&self, v: Vertex) -> Result<usize, GraphError> {
        if v < self.arrays().vertex_count() {
            Ok(v as usize)
        } else {
            Err(GraphError::NoSuchVertex(v))
        }
    }
}

impl Graph for MemoryGraph {
    #[inline]
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.arrays().neighbors(v, out)
    }

    #[inline]
    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        self.arrays().degree(v)
    }

    #[inline]
    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.index(v)?;
        self.arrays().key(v)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.labels.write(self.index(v)?, out);
        Ok(())
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(self.labels.find(label).filter(|&v| self.index(v).is_ok()))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.sides.is_some().then_some(self)
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.weights.is_some().then_some(self)
    }

    #[inline]
    fn csr(&self) -> Option<Csr<'_>> {
        Some(self.arrays())
    }
}

impl VertexList for MemoryGraph {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.arrays().vertex_count())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.index(index).map(|_| index)
    }

    fn is_in_natural_order(&self) -> bool {
        true
    }

    fn edge_count(&self) -> Option<u64> {
        Some(self.adjacency.edge_count())
    }
}

impl Weights for MemoryGraph {
    #[inline]
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let all = self.array().ok_or_else(|| GraphError::backend("the graph has no weights"))?;
        weights.extend_from_slice(&all[self.arrays().span(v)?]);
        self.neighbors(v, neighbors)
    }

    fn are_distances(&self) -> bool {
        self.are_distances
    }

    fn array(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }
}

impl Sides for MemoryGraph {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        let sides = self.sides.as_ref();
        Ok(sides.ok_or_else(|| GraphError::backend("the graph has no sides"))?[self.index(v)?])
    }
}

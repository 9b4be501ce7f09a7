//! A base graph under its patches.

use lca_vicinity::{label, listing};

use super::patch::Patch;
use super::staging::FIRST_NEW;
use crate::{Graph, GraphError, Side, Sides, Vertex, VertexList, Weights};

/// One side of a transition. It knows the vertices of both, and those that it lacks are isolated.
#[derive(Clone, Copy)]
pub(super) struct State<'a> {
    pub(super) base: &'a dyn Graph,
    /// The earlier batches, and the one being applied.
    patches: [&'a Patch; 2],
    /// How many of them are in force.
    depth: usize,
    /// The vertices that are listed after those of the base, if this state is to be solved whole.
    listed_last: Option<&'a [Vertex]>,
}

impl<'a> State<'a> {
    pub(super) fn new(base: &'a dyn Graph, patches: [&'a Patch; 2], depth: usize) -> Self {
        Self { base, patches, depth, listed_last: None }
    }

    /// The same state with a list of the vertices of both: those of the base, and then `added`.
    pub(super) fn listing(self, added: &'a [Vertex]) -> Self {
        Self { listed_last: Some(added), ..self }
    }

    /// The vertices that the base graph lacks.
    pub(super) fn added_vertices(&self) -> Vec<Vertex> {
        let mut added: Vec<_> =
            self.patches.iter().flat_map(|patch| patch.new.keys()).copied().collect();
        added.sort_unstable();
        added
    }

    /// At most how many more vertices and list entries there are than in the base graph.
    pub(super) fn growth(&self) -> (usize, usize) {
        let vertices = self.patches.iter().map(|patch| patch.new.len()).sum();
        let entries = self.patches.iter().map(|patch| patch.entries()).sum();
        (vertices, entries)
    }

    fn base_list(&self) -> Result<&dyn VertexList, GraphError> {
        listing::vertex_list(self.base).map_err(GraphError::backend)
    }

    fn in_force(&self) -> &[&Patch] {
        &self.patches[..self.depth]
    }

    /// The label and the side of `v`, if the base graph lacks it.
    #[inline]
    fn added(&self, v: Vertex) -> Option<&(Box<str>, Side)> {
        // Most vertices are the base graph's, and their handles say so without a look-up.
        if v < FIRST_NEW {
            return None;
        }
        self.patches.iter().find_map(|patch| patch.new.get(&v))
    }

    pub(super) fn has(&self, v: Vertex) -> bool {
        let changed = self.in_force().iter().rev().find_map(|patch| patch.vertices.get(&v));
        changed.copied().unwrap_or_else(|| self.added(v).is_none())
    }

    /// The handle of a label, whether or not this state has that vertex.
    pub(super) fn handle(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        match self.patches.iter().find_map(|patch| patch.handles.get(label)) {
            Some(&v) => Ok(Some(v)),
            None => self.base.find(label),
        }
    }

    /// The weight of an edge, if it is there. Without weights that is 1.
    pub(super) fn edge(&self, [u, v]: [Vertex; 2]) -> Result<Option<f64>, GraphError> {
        if let Some(changed) = self.in_force().iter().rev().find_map(|patch| patch.edge([u, v])) {
            return Ok(changed);
        }
        if self.added(u).is_some() || self.added(v).is_some() {
            return Ok(None);
        }
        // Where degrees are free, they keep a hub's list from being read.
        let swap = self.base.csr().is_some() && self.base.degree(u)? > self.base.degree(v)?;
        let [u, v] = if swap { [v, u] } else { [u, v] };
        let mut neighbors = Vec::new();
        let mut weights = Vec::new();
        match self.base.weights() {
            Some(base) => base.weighted_neighbors(u, &mut neighbors, &mut weights)?,
            None => self.base.neighbors(u, &mut neighbors)?,
        }
        Ok(neighbors.iter().position(|&w| w == v).map(|at| weights.get(at).copied().unwrap_or(1.0)))
    }
}

impl Graph for State<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        let first = out.len();
        if self.added(v).is_none() {
            self.base.neighbors(v, out)?;
        }
        self.in_force().iter().for_each(|patch| patch.apply(v, first, out, None));
        Ok(())
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        let in_base = if self.added(v).is_none() { self.base.degree(v)? } else { 0 };
        let gain = self.in_force().iter().map(|patch| patch.degree_gain(v)).sum();
        Ok(in_base.saturating_add_signed(gain))
    }

    fn degree_reads_list(&self) -> bool {
        self.base.degree_reads_list()
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.added(v).map_or_else(|| self.base.key(v), |(text, _)| Ok(label::key(text)))
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        if handles.iter().all(|&v| self.added(v).is_none()) {
            return self.base.keys(handles);
        }
        handles.iter_mut().try_for_each(|slot| self.key(*slot).map(|key| *slot = key))
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        match self.added(v) {
            Some((text, _)) => out.push_str(text),
            None => self.base.label(v, out)?,
        }
        Ok(())
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(self.handle(label)?.filter(|&v| self.has(v)))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        self.listed_last.and(Some(self))
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.base.sides().and(Some(self))
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.base.weights().and(Some(self))
    }
}

impl VertexList for State<'_> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        let added = self.listed_last.unwrap_or_default().len() as u64;
        Ok(self.base_list()?.vertex_count()?.saturating_add(added))
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        let base = self.base_list()?;
        let Some(beyond) = index.checked_sub(base.vertex_count()?) else {
            return base.vertex_at(index);
        };
        let added = self.listed_last.unwrap_or_default();
        added.get(beyond as usize).copied().ok_or(GraphError::NoSuchVertex(index))
    }
}

impl Weights for State<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let first = neighbors.len();
        let first_weight = weights.len();
        if let Some(base) = self.base.weights().filter(|_| self.added(v).is_none()) {
            base.weighted_neighbors(v, neighbors, weights)?;
        }
        if neighbors.len() + first_weight != weights.len() + first {
            return Err(GraphError::Damaged("an edge has no weight".into()));
        }
        self.in_force().iter().for_each(|patch| patch.apply(v, first, neighbors, Some(weights)));
        Ok(())
    }

    fn are_distances(&self) -> bool {
        self.base.weights().is_some_and(Weights::are_distances)
    }
}

impl Sides for State<'_> {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        match (self.added(v), self.base.sides()) {
            (Some(&(_, side)), _) => Ok(side),
            (None, Some(base)) => base.side(v),
            (None, None) => Ok(Side::Ball),
        }
    }
}

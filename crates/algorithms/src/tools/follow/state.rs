//! A base graph under its patches.

use lca_vicinity::label;

use super::patch::Patch;
use crate::{Graph, GraphError, Side, Sides, Vertex, Weights};

/// One side of a transition. It knows the vertices of both, and those that it lacks are isolated.
#[derive(Clone, Copy)]
pub(super) struct State<'a> {
    pub(super) base: &'a dyn Graph,
    /// The earlier batches, and the one being applied.
    pub(super) patches: [&'a Patch; 2],
    /// How many of them are in force.
    pub(super) depth: usize,
}

impl State<'_> {
    fn in_force(&self) -> &[&Patch] {
        &self.patches[..self.depth]
    }

    #[inline]
    fn added(&self, v: Vertex) -> Option<&(Box<str>, Side)> {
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
        let ([u, v], mut neighbors, mut weights) =
            (if swap { [v, u] } else { [u, v] }, Vec::new(), Vec::new());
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
        if self.added(v).is_none()
            && !self.in_force().iter().any(|patch| patch.lists.contains_key(&v))
        {
            return self.base.degree(v);
        }
        let mut list = Vec::new();
        self.neighbors(v, &mut list).map(|()| list.len() as u64)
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

    fn sides(&self) -> Option<&dyn Sides> {
        self.base.sides().and(Some(self))
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.base.weights().and(Some(self))
    }
}

impl Weights for State<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let (first, first_weight) = (neighbors.len(), weights.len());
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

//! The graph with all changes so far, as a graph of its own.

use std::sync::{Arc, OnceLock};

use lca_vicinity::{label, listing};

use super::patch::Patch;
use super::state::State;
use crate::{Graph, GraphError, Side, Sides, Vertex, VertexList, Weights};

pub(super) struct Changed {
    base: Arc<dyn Graph>,
    patch: Arc<Patch>,
    /// An empty patch, since a [`State`] takes two.
    nothing: Patch,
    /// Every vertex, once a whole run has asked.
    listing: OnceLock<Vec<Vertex>>,
}

impl Changed {
    pub(super) fn new(base: Arc<dyn Graph>, patch: Arc<Patch>) -> Self {
        Self { base, patch, nothing: Patch::default(), listing: OnceLock::new() }
    }

    fn base(&self) -> &dyn Graph {
        super::keys::changeable(&*self.base)
    }

    fn state(&self) -> State<'_> {
        State::new(self.base(), [&self.patch, &self.nothing], 1)
    }

    /// The state, if it has `v`.
    fn at(&self, v: Vertex) -> Result<State<'_>, GraphError> {
        Some(self.state()).filter(|state| state.has(v)).ok_or(GraphError::NoSuchVertex(v))
    }

    fn base_list(&self) -> Result<&dyn VertexList, GraphError> {
        listing::vertex_list(self.base()).map_err(GraphError::backend)
    }

    /// Merges the new vertices in, so that a listing in natural order stays so.
    fn list(&self) -> Result<Vec<Vertex>, GraphError> {
        let len = listing::whole_size(self.base()).map_err(GraphError::backend)?;
        let base = self.base_list()?;
        let removed = self.patch.removed();
        let mut text = String::new();
        // The first in natural order comes last, to be popped first.
        let mut new: Vec<_> = self.patch.handles.iter().collect();
        new.sort_unstable_by(|a, b| label::natural_order(b.0, a.0));
        let mut all = Vec::with_capacity(len + new.len());
        for index in 0..len as u64 {
            let v = base.vertex_at(index)?;
            text.clear();
            self.base().label(v, &mut text)?;
            while let Some((_, &added)) =
                new.pop_if(|(label, _)| label::natural_order(label, &text).is_lt())
            {
                all.push(added);
            }
            if !removed.contains(&v) {
                all.push(v);
            }
        }
        all.extend(new.iter().rev().map(|&(_, &v)| v));
        Ok(all)
    }
}

impl Graph for Changed {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.at(v)?.neighbors(v, out)
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        self.at(v)?.degree(v)
    }

    fn degree_reads_list(&self) -> bool {
        self.base().degree_reads_list()
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.state().key(v)
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        self.state().keys(handles)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.state().label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        self.state().find(label)
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        self.base().vertex_list().and(Some(self))
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.base().sides().and(Some(self))
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.base().weights().and(Some(self))
    }
}

impl VertexList for Changed {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        // A patch lists the new vertices, which are there, and the others that are gone.
        let new = self.patch.new.len() as u64;
        let gone = self.patch.vertices.len() as u64 - new;
        Ok(self.base_list()?.vertex_count()?.saturating_add(new).saturating_sub(gone))
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        if self.patch.vertices.is_empty() {
            return self.base_list()?.vertex_at(index);
        }
        let all = match self.listing.get() {
            Some(all) => all,
            None => self.list().map(|all| self.listing.get_or_init(|| all))?,
        };
        let listed = usize::try_from(index).ok().and_then(|index| all.get(index));
        listed.copied().ok_or(GraphError::NoSuchVertex(index))
    }
}

impl Sides for Changed {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.at(v)?.side(v)
    }
}

impl Weights for Changed {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        self.at(v)?.weighted_neighbors(v, neighbors, weights)
    }

    fn are_distances(&self) -> bool {
        self.base().weights().is_some_and(Weights::are_distances)
    }
}

//! A whole table in memory. Listing the vertices reads every row anyway, and keeping the edges
//! saves a full run from a query for each vertex.

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use lca_vicinity::{Graph, GraphError, Side, Sides, Vertex, VertexList};

use crate::MemoryGraph;
use crate::database::handles::Handles;

pub(crate) struct Listing {
    graph: MemoryGraph,
    /// The database's handle for each vertex of `graph`.
    handles: Vec<Vertex>,
    /// The other way round.
    positions: HashMap<Vertex, Vertex, RandomState>,
}

impl Listing {
    pub(crate) fn new(graph: MemoryGraph, names: &Handles) -> Result<Self, GraphError> {
        let mut text = String::new();
        let handle = |position| {
            text.clear();
            graph.label(position, &mut text)?;
            names.handle((&text).into())
        };
        let handles = (0..graph.vertex_count()?).map(handle).collect::<Result<Vec<_>, _>>()?;
        let positions = handles.iter().copied().zip(0..).collect();
        Ok(Self { graph, handles, positions })
    }

    pub(crate) fn len(&self) -> u64 {
        self.handles.len() as u64
    }

    pub(crate) fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        Ok(self.handles[self.graph.vertex_at(index)? as usize])
    }

    /// Also appends to `weights`, if that is given and there are any.
    pub(crate) fn neighbors(
        &self,
        v: Vertex,
        out: &mut Vec<Vertex>,
        weights: Option<&mut Vec<f64>>,
    ) -> Result<(), GraphError> {
        let start = out.len();
        match self.graph.weights().zip(weights) {
            Some((graph, weights)) => graph.weighted_neighbors(self.position(v)?, out, weights)?,
            None => self.graph.neighbors(self.position(v)?, out)?,
        }
        for neighbor in &mut out[start..] {
            *neighbor = self.handles[*neighbor as usize];
        }
        Ok(())
    }

    pub(crate) fn degree(&self, v: Vertex) -> Option<u64> {
        self.graph.degree(self.position(v).ok()?).ok()
    }

    pub(crate) fn find(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        self.graph.find(text)?.map(|position| self.vertex_at(position)).transpose()
    }

    pub(crate) fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.graph.side(self.position(v)?)
    }

    fn position(&self, v: Vertex) -> Result<Vertex, GraphError> {
        self.positions.get(&v).copied().ok_or(GraphError::NoSuchVertex(v))
    }
}

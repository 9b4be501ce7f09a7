//! A weighted graph whose weights are to be read as distances.

use std::sync::Arc;

use crate::{Csr, Fetcher, Graph, GraphError, Sides, Vertex, VertexList, Weights};

/// The same graph, whose weights now say that they [are distances](Weights::are_distances). No
/// number changes. Gives `None` if the graph has no weights.
pub fn distances(graph: Arc<dyn Graph>) -> Option<Arc<dyn Graph>> {
    graph.weights()?;
    Some(Arc::new(Distances { graph }))
}

struct Distances<'g> {
    graph: Arc<dyn Graph + 'g>,
}

impl Graph for Distances<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.graph.neighbors(v, out)
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        self.graph.degree(v)
    }

    fn degree_reads_list(&self) -> bool {
        self.graph.degree_reads_list()
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.graph.key(v)
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        self.graph.keys(handles)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.graph.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        self.graph.find(label)
    }

    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        self.graph.find_all(labels, out)
    }

    fn prefetch(&self, v: Vertex) {
        self.graph.prefetch(v);
    }

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        let Some(snapshot) = self.graph.snapshot()? else { return Ok(None) };
        Ok(Some(Box::new(Distances { graph: Arc::from(snapshot) })))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        self.graph.vertex_list()
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.graph.sides()
    }

    fn weights(&self) -> Option<&dyn Weights> {
        Some(self)
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        self.graph.fetcher()
    }

    fn csr(&self) -> Option<Csr<'_>> {
        self.graph.csr()
    }
}

impl Weights for Distances<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        match self.graph.weights() {
            Some(all) => all.weighted_neighbors(v, neighbors, weights),
            None => Err(GraphError::Damaged("it no longer offers weights".into())),
        }
    }

    fn array(&self) -> Option<&[f64]> {
        self.graph.weights()?.array()
    }

    fn are_distances(&self) -> bool {
        true
    }
}

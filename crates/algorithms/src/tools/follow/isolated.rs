//! A graph without the edges of some of its vertices.

use hashbrown::HashSet;

use crate::{Graph, GraphError, Vertex, Weights};

pub(super) struct Isolated<'a> {
    pub(super) graph: &'a dyn Graph,
    pub(super) vertices: HashSet<Vertex>,
}

impl Graph for Isolated<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        if !self.vertices.contains(&v) {
            let mut all = Vec::new();
            self.graph.neighbors(v, &mut all)?;
            out.extend(all.into_iter().filter(|u| !self.vertices.contains(u)));
        }
        Ok(())
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.graph.key(v)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.graph.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        self.graph.find(label)
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.graph.weights().and(Some(self))
    }
}

impl Weights for Isolated<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let Some(graph) = self.graph.weights().filter(|_| !self.vertices.contains(&v)) else {
            return Ok(());
        };
        let mut all = Vec::new();
        let mut all_weights = Vec::new();
        graph.weighted_neighbors(v, &mut all, &mut all_weights)?;
        for (u, weight) in all.into_iter().zip(all_weights) {
            if !self.vertices.contains(&u) {
                neighbors.push(u);
                weights.push(weight);
            }
        }
        Ok(())
    }
}

//! Reading the weights of edges.

use super::Probe;
use crate::{Edge, Error, GraphError, Vertex};

impl Probe<'_> {
    /// Appends the neighbours of `v` to `neighbors`, and the weights of those edges to `weights`.
    /// In a graph without weights, each edge weighs 1.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read, a weight is not finite, or the budget is spent.
    pub fn weighted_neighbors(
        &mut self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), Error> {
        self.tally(v);
        let first = neighbors.len();
        let first_weight = weights.len();
        match self.graph.weights() {
            Some(graph) => graph.weighted_neighbors(v, neighbors, weights)?,
            None => {
                self.graph.neighbors(v, neighbors)?;
                weights.extend(neighbors.iter().skip(first).map(|_| 1.0));
            }
        }
        let added = neighbors.len().saturating_sub(first);
        self.meter.work.entries += added as u64;
        if weights.len() != first_weight + added
            || !weights[first_weight..].iter().all(|weight| weight.is_finite())
        {
            return Err(GraphError::Damaged("an edge has no finite weight".into()).into());
        }
        if self.ranking.order().is_by_weight() {
            let edges = neighbors.iter().skip(first).map(|&u| Edge::new(v, u));
            self.meter.edge_weights.extend(edges.zip(weights[first_weight..].iter().copied()));
        }
        self.meter.poll(added as u64)?;
        self.check_budget()
    }

    /// Reads a list and notes its weights, so that ranking its edges reads nothing more.
    pub(super) fn neighbors_to_rank(
        &mut self,
        v: Vertex,
        out: &mut Vec<Vertex>,
    ) -> Result<(), Error> {
        let mut weights = std::mem::take(&mut self.meter.weights);
        weights.clear();
        let read = self.weighted_neighbors(v, out, &mut weights);
        self.meter.weights = weights;
        read
    }

    /// The weight that `edge` is ranked by.
    pub(super) fn edge_weight(&mut self, edge: Edge) -> Result<f64, Error> {
        if !self.meter.edge_weights.contains_key(&edge) {
            // The end is chosen by key, so that the counters do not hang on handles.
            let [u, v] = edge.ends();
            self.for_each_neighbor(if self.key(u)? <= self.key(v)? { u } else { v }, drop)?;
        }
        let one_sided = || GraphError::Damaged("an edge is listed at one end only".into()).into();
        self.meter.edge_weights.get(&edge).copied().ok_or_else(one_sided)
    }
}

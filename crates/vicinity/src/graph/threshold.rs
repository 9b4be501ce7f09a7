//! A weighted graph without its light or heavy edges.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::{Fetcher, Graph, GraphError, Lists, Sides, Vertex, VertexList, Wanted, Weights};

/// The edges of `graph` whose weights are in `range`, and all of its vertices. Lists are filtered as
/// they are read, so this costs nothing up front. Gives `None` if the graph has no weights.
pub fn threshold(graph: Arc<dyn Graph>, range: RangeInclusive<f64>) -> Option<Arc<dyn Graph>> {
    graph.weights()?;
    Some(Arc::new(Threshold { graph, range }))
}

struct Threshold<'g> {
    graph: Arc<dyn Graph + 'g>,
    range: RangeInclusive<f64>,
}

impl Threshold<'_> {
    /// Filters the last `added` entries of both.
    fn filter(&self, added: usize, neighbors: &mut Vec<Vertex>, weights: &mut Vec<f64>) {
        let first = neighbors.len() - added;
        let first_weight = weights.len() - added;
        let mut kept = 0;
        for at in 0..added {
            let weight = weights[first_weight + at];
            neighbors[first + kept] = neighbors[first + at];
            weights[first_weight + kept] = weight;
            kept += usize::from(self.range.contains(&weight));
        }
        neighbors.truncate(first + kept);
        weights.truncate(first_weight + kept);
    }
}

fn lacking(what: &str) -> GraphError {
    GraphError::Damaged(format!("it no longer offers {what}").into())
}

impl Graph for Threshold<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.weighted_neighbors(v, out, &mut Vec::new())
    }

    fn degree_reads_list(&self) -> bool {
        true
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

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        let filtered =
            |graph| Box::new(Threshold { graph: Arc::from(graph), range: self.range.clone() }) as _;
        Ok(self.graph.snapshot()?.map(filtered))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        self.graph.vertex_list().and(Some(self))
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.graph.sides()
    }

    fn weights(&self) -> Option<&dyn Weights> {
        Some(self)
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        self.graph.fetcher().and(Some(self))
    }
}

impl Weights for Threshold<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let all = self.graph.weights();
        let before = (neighbors.len(), weights.len());
        all.ok_or_else(|| lacking("weights"))?.weighted_neighbors(v, neighbors, weights)?;
        let added = neighbors.len().saturating_sub(before.0);
        if weights.len() != before.1 + added {
            return Err(lacking("one weight for each edge"));
        }
        self.filter(added, neighbors, weights);
        Ok(())
    }

    fn are_distances(&self) -> bool {
        self.graph.weights().is_some_and(Weights::are_distances)
    }
}

/// The counts of edges are those of the whole graph, so they are not passed on.
impl VertexList for Threshold<'_> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        self.graph.vertex_list().ok_or_else(|| lacking("its vertices"))?.vertex_count()
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.graph.vertex_list().ok_or_else(|| lacking("its vertices"))?.vertex_at(index)
    }

    fn is_in_natural_order(&self) -> bool {
        self.graph.vertex_list().is_some_and(VertexList::is_in_natural_order)
    }

    fn prefetch_at(&self, indices: &[u64]) {
        self.graph.vertex_list().inspect(|list| list.prefetch_at(indices));
    }
}

impl Fetcher for Threshold<'_> {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        // A degree depends on the weights, so it takes the whole list.
        let lists = [&wanted.lists[..], &wanted.degrees].concat();
        let wanted = Wanted { lists, ..Wanted::default() };
        let mut all = Lists::default();
        self.graph.fetcher().ok_or_else(|| lacking("batched reads"))?.fetch(&wanted, &mut all)?;
        out.add_round_trips(all.round_trips());
        for v in all.vertices() {
            let Some((neighbors, weights)) = all.get(v) else { continue };
            if neighbors.len() != weights.len() {
                return Err(lacking("one weight for each edge"));
            }
            let mut neighbors = neighbors.to_vec();
            let mut weights = weights.to_vec();
            self.filter(neighbors.len(), &mut neighbors, &mut weights);
            out.put(v, &neighbors, &weights);
        }
        Ok(())
    }

    fn ahead(&self) -> usize {
        self.graph.fetcher().map_or(0, Fetcher::ahead)
    }
}

//! What a store's view does, wherever its bytes are.

use lca_vicinity::{GraphError, Lists, Side, Vertex, VertexList, Wanted};

use super::directory::Reading;
use crate::source::origin::{Facts, View};
use crate::store::ranged::access::{Summary, damaged};

/// One version of a store.
pub(super) trait Opened: Send + Sync {
    fn summary(&self) -> Summary;

    /// Runs `work`, and also returns the round trips that it took.
    fn read<T>(
        &self,
        work: impl FnOnce(&Reading) -> Result<T, GraphError>,
    ) -> Result<(T, u32), GraphError>;

    /// Is told each position that is asked for alone.
    fn note_position(&self, _index: u64) -> Result<(), GraphError> {
        Ok(())
    }
}

pub(super) struct StoreView<O>(pub(super) O);

impl<O: Opened> View for StoreView<O> {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        let ((), round_trips) = self.0.read(|it| it.fetch(wanted, out))?;
        out.add_round_trips(round_trips);
        Ok(())
    }

    fn find_all(&self, labels: &[&str]) -> Result<Vec<Option<Vertex>>, GraphError> {
        Ok(self.0.read(|it| it.find_all(labels))?.0)
    }

    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        Ok(self.0.read(|it| it.side(v))?.0)
    }
}

impl<O: Opened> VertexList for StoreView<O> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.0.summary().vertices)
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.0.note_position(index)?;
        self.0.read(|it| it.vertices_at(&[index]))?.0.pop().ok_or_else(|| damaged("an offset"))
    }

    fn prefetch_at(&self, indices: &[u64]) {
        // This only fills the cache. A failure comes again when it matters.
        let _ = self.0.read(|it| it.vertices_at(indices));
    }

    fn edge_count(&self) -> Option<u64> {
        Some(self.0.summary().edges)
    }

    fn max_degree(&self) -> Option<u64> {
        Some(self.0.summary().max_degree)
    }
}

/// What is said of a store that has this header.
pub(super) fn facts(summary: Summary) -> Facts {
    let Summary { has_sides, has_weights, holds_records, fingerprint, file_bytes, .. } = summary;
    Facts {
        has_sides,
        has_weights,
        holds_records,
        file: Some((fingerprint, file_bytes)),
        ..Default::default()
    }
}

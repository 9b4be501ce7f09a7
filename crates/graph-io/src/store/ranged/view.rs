//! What a store's view does, wherever its bytes are.

use lca_vicinity::{GraphError, Lists, Side, Vertex, VertexList, Wanted};

use super::lookup::LookupInFile;
use crate::source::origin::{Facts, View};
use crate::store::ranged::access::{Summary, damaged};

/// One version of a store.
pub(super) trait OpenStore: Send + Sync {
    fn summary(&self) -> Summary;

    /// Runs `work`, and also returns the round trips that it took.
    fn read<T>(
        &self,
        work: impl FnOnce(&LookupInFile) -> Result<T, GraphError>,
    ) -> Result<(T, u32), GraphError>;

    /// Is told each position that is asked for alone, so that it can notice a walk over all of them.
    fn note_position(&self, _index: u64) -> Result<(), GraphError> {
        Ok(())
    }
}

pub(super) struct StoreView<O>(pub(super) O);

impl<O: OpenStore> StoreView<O> {
    /// Reads for no inquiry, so the round trips are not counted.
    fn read<T>(
        &self,
        work: impl FnOnce(&LookupInFile) -> Result<T, GraphError>,
    ) -> Result<T, GraphError> {
        let (result, _round_trips) = self.0.read(work)?;
        Ok(result)
    }
}

impl<O: OpenStore> View for StoreView<O> {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        let ((), round_trips) = self.0.read(|file| file.fetch(wanted, out))?;
        out.add_round_trips(round_trips);
        Ok(())
    }

    fn find_all(&self, labels: &[&str]) -> Result<Vec<Option<Vertex>>, GraphError> {
        self.read(|file| file.find_all(labels))
    }

    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.read(|file| file.side(v))
    }
}

impl<O: OpenStore> VertexList for StoreView<O> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.0.summary().vertices)
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.0.note_position(index)?;
        self.read(|file| file.vertices_at(&[index]))?.pop().ok_or_else(|| damaged("an offset"))
    }

    fn prefetch_at(&self, indices: &[u64]) {
        // This only fills the cache. A failure comes again when it matters.
        let _ = self.read(|file| file.vertices_at(indices));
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
    let Summary {
        has_sides,
        has_weights,
        holds_records,
        has_distances,
        fingerprint,
        file_bytes,
        ..
    } = summary;
    Facts {
        has_sides,
        has_weights,
        holds_records,
        has_distances,
        file: Some((fingerprint, file_bytes)),
        ..Default::default()
    }
}

//! The graph of an [`Origin`].

use std::sync::{Arc, Mutex, PoisonError};

use lca_vicinity::{
    Fetcher, Graph, GraphError, Lists, Side, Sides, Vertex, VertexList, Wanted, Weights,
};

use super::origin::{Origin, View};

/// This keeps each request short enough for its timeout.
const LABELS_PER_REQUEST: usize = 1 << 14;

pub(crate) struct RemoteGraph {
    origin: Arc<dyn Origin>,
    /// The one state that this shows. Without it, each call sees the graph as it then is.
    pinned: Option<Arc<dyn View>>,
    /// What `vertex_at` indexes: the state in which the vertices were last counted.
    counted: Mutex<Option<Arc<dyn View>>>,
}

impl RemoteGraph {
    pub(crate) fn live(origin: Arc<dyn Origin>) -> Self {
        Self { origin, pinned: None, counted: Mutex::default() }
    }

    pub(crate) fn pinned(origin: Arc<dyn Origin>) -> Result<Self, GraphError> {
        Ok(Self { pinned: Some(origin.clone().view()?), ..Self::live(origin) })
    }

    /// Reads the pinned state. Without one it reads the present state, and again if that is lost.
    fn read<T>(
        &self,
        mut read: impl FnMut(&Arc<dyn View>) -> Result<T, GraphError>,
    ) -> Result<T, GraphError> {
        if let Some(view) = &self.pinned {
            return read(view);
        }
        for _ in 1..GraphError::SNAPSHOT_ATTEMPTS {
            match self.origin.clone().view().and_then(|view| read(&view)) {
                Err(GraphError::SnapshotLost(_)) => {}
                outcome => return outcome,
            }
        }
        read(&self.origin.clone().view()?)
    }

    fn fetched(&self, wanted: &Wanted) -> Result<Lists, GraphError> {
        let mut lists = Lists::default();
        self.fetch(wanted, &mut lists)?;
        Ok(lists)
    }

    fn counted(&self) -> std::sync::MutexGuard<'_, Option<Arc<dyn View>>> {
        self.counted.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Graph for RemoteGraph {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.weighted_neighbors(v, out, &mut Vec::new())
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        let mut wanted = Wanted::default();
        wanted.degrees.push(v);
        self.fetched(&wanted)?.degree(v).ok_or(GraphError::NoSuchVertex(v))
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.origin.handles().key(v)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.origin.handles().label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(self.read(|view| view.find_all(&[label]))?.pop().flatten())
    }

    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        for labels in labels.chunks(LABELS_PER_REQUEST) {
            out.extend(self.read(|view| view.find_all(labels))?);
        }
        Ok(())
    }

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        if self.pinned.is_some() {
            return Ok(None);
        }
        Ok(Some(Box::new(Self::pinned(self.origin.clone())?)))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self.pinned.as_deref().map_or(self, |view| view))
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.origin.facts().has_sides.then_some(self)
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.origin.facts().has_weights.then_some(self)
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        (self.ahead() > 0).then_some(self)
    }
}

impl Fetcher for RemoteGraph {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        self.read(|view| view.fetch(wanted, out))
    }

    fn ahead(&self) -> usize {
        self.origin.facts().ahead
    }
}

impl Weights for RemoteGraph {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let mut wanted = Wanted::default();
        wanted.lists.push(v);
        let lists = self.fetched(&wanted)?;
        let (its_neighbors, its_weights) = lists.get(v).ok_or(GraphError::NoSuchVertex(v))?;
        neighbors.extend_from_slice(its_neighbors);
        weights.extend_from_slice(its_weights);
        Ok(())
    }
}

impl VertexList for RemoteGraph {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        self.read(|view| {
            let count = view.vertex_count()?;
            *self.counted() = Some(view.clone());
            Ok(count)
        })
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        if self.counted().is_none() {
            self.vertex_count()?;
        }
        let view = self.counted().clone();
        view.ok_or(GraphError::NoSuchVertex(index))?.vertex_at(index)
    }
}

impl Sides for RemoteGraph {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.read(|view| view.side(v))
    }
}

//! The edges in one snapshot, read as they are needed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lca_algorithms::{Graph, GraphError, Side, Sides, Vertex, Weights, label};
use lca_graph_io::session::Incident;

use crate::Error;
use crate::database::Database;

/// Every label is a vertex here, so that one which comes or goes is only isolated meanwhile.
pub(crate) struct RowsGraph {
    db: Database,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    handles: HashMap<String, Vertex>,
    vertices: Vec<Entry>,
    /// The requests that may still be made, before reading everything would have been cheaper.
    requests: u64,
}

struct Entry {
    label: String,
    side: Option<Side>,
    /// Once they have been read; `None` inside if no row holds the label.
    rows: Option<Option<Arc<Incident>>>,
}

impl Known {
    fn handle(&mut self, label: &str) -> Vertex {
        if let Some(&v) = self.handles.get(label) {
            return v;
        }
        let v = self.vertices.len() as Vertex;
        self.handles.insert(label.into(), v);
        self.vertices.push(Entry { label: label.into(), side: None, rows: None });
        v
    }

    fn entry(&mut self, v: Vertex) -> Result<&mut Entry, GraphError> {
        let entry = usize::try_from(v).ok().and_then(|at| self.vertices.get_mut(at));
        entry.ok_or(GraphError::NoSuchVertex(v))
    }
}

impl RowsGraph {
    pub(crate) fn new(db: Database, requests: u64) -> Self {
        Self { db, known: Mutex::new(Known { requests, ..Known::default() }) }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The rows that hold each label. Those that are not yet known are read in one request.
    pub(crate) fn rows(&self, labels: &[&str]) -> Result<Vec<Option<Arc<Incident>>>, Error> {
        let mut known = self.known();
        let handles: Vec<_> = labels.iter().map(|label| known.handle(label) as usize).collect();
        let is_unread = |&at: &usize| known.vertices[handles[at]].rows.is_none();
        let unread: Vec<_> = (0..labels.len()).filter(is_unread).collect();
        if !unread.is_empty() {
            let far = || Error::Refused("the change reaches too far".into());
            known.requests = known.requests.checked_sub(1).ok_or_else(far)?;
            let wanted: Vec<_> = unread.iter().map(|&at| labels[at]).collect();
            for (at, rows) in unread.into_iter().zip(self.db.session().rows_at(&wanted)?) {
                let entry = &mut known.vertices[handles[at]];
                entry.side = rows.as_ref().map(|rows| rows.side);
                entry.rows = Some(rows.map(Arc::new));
            }
        }
        Ok(handles.into_iter().map(|v| known.vertices[v].rows.clone().flatten()).collect())
    }

    /// Gives a label that no row holds the side that it had. Returns false if it has another.
    pub(crate) fn assume_side(&self, label: &str, side: Side) -> bool {
        let mut known = self.known();
        let v = known.handle(label) as usize;
        *known.vertices[v].side.get_or_insert(side) == side
    }

    fn rows_of(&self, v: Vertex) -> Result<Option<Arc<Incident>>, GraphError> {
        let label = self.known().entry(v)?.label.clone();
        Ok(self.rows(&[&label]).map_err(GraphError::backend)?.pop().flatten())
    }
}

impl Graph for RowsGraph {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.weighted_neighbors(v, out, &mut Vec::new())
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        Ok(label::key(&self.known().entry(v)?.label))
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        out.push_str(&self.known().entry(v)?.label);
        Ok(())
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(Some(self.known().handle(label)))
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.db.layout.has_sides.then_some(self)
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.db.layout.weight.as_ref().and(Some(self))
    }
}

impl Weights for RowsGraph {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let Some(rows) = self.rows_of(v)? else { return Ok(()) };
        let (mut known, merge) = (self.known(), self.db.layout.merge);
        for repeats in rows.others.chunk_by(|a, b| a.0 == b.0) {
            neighbors.push(known.handle(&repeats[0].0));
            weights.extend(repeats.iter().map(|row| row.1).reduce(|a, b| merge.of(a, b)));
        }
        Ok(())
    }
}

impl Sides for RowsGraph {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.rows_of(v)?;
        // A table of parameters may list a bin that has gone.
        Ok(self.known().entry(v)?.side.unwrap_or(Side::Bin))
    }
}

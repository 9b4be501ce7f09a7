//! The edges in one snapshot, read as they are needed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lca_algorithms::{Corrections, Graph, GraphError, Side, Sides, Vertex, Weights, label};
use lca_graph_io::session::Incident;
use lca_vicinity::interrupt;

use super::allowance::Allowance;
use crate::Error;
use crate::database::Database;

/// Every label is a vertex here, so that one which comes or goes is only isolated meanwhile.
///
/// The exception is a label that a correction names, since that would join a cluster with no edge.
pub(super) struct RowsGraph {
    db: Database,
    allowance: Arc<Allowance>,
    /// Those before the batch, and those after it.
    corrections: Vec<Corrections>,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    handles: HashMap<String, Vertex>,
    /// A vertex is its position here.
    vertices: Vec<Entry>,
}

#[derive(Default)]
struct Entry {
    label: String,
    key: u64,
    side: Option<Side>,
    is_loaded: bool,
    /// `None` if no row holds the label, or they have not been loaded.
    rows: Option<Arc<Incident>>,
    /// Made from the rows when it is first read.
    list: Option<List>,
}

#[derive(Default)]
struct List {
    neighbors: Vec<Vertex>,
    weights: Vec<f64>,
}

impl Known {
    fn handle(&mut self, label: &str) -> Vertex {
        if let Some(&v) = self.handles.get(label) {
            return v;
        }
        let v = self.vertices.len() as Vertex;
        self.handles.insert(label.into(), v);
        self.vertices.push(Entry {
            label: label.into(),
            key: label::key(label),
            ..Entry::default()
        });
        v
    }

    fn entry(&self, v: Vertex) -> Result<&Entry, GraphError> {
        let entry = usize::try_from(v).ok().and_then(|at| self.vertices.get(at));
        entry.ok_or(GraphError::NoSuchVertex(v))
    }

    fn entry_of(&mut self, label: &str) -> &mut Entry {
        let v = self.handle(label);
        &mut self.vertices[v as usize]
    }
}

impl RowsGraph {
    pub(super) fn new(
        db: Database,
        allowance: Arc<Allowance>,
        corrections: Vec<Corrections>,
    ) -> Self {
        Self { db, allowance, corrections, known: Mutex::default() }
    }

    pub(super) fn is_corrected(&self, label: &str) -> bool {
        self.corrections.iter().any(|corrections| corrections.names(label))
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the rows of these distinct labels in one request, unless they are known.
    pub(super) fn load(&self, labels: &[&str]) -> Result<(), Error> {
        let mut known = self.known();
        let mut wanted = labels.to_vec();
        wanted.retain(|label| !known.entry_of(label).is_loaded);
        if wanted.is_empty() {
            return Ok(());
        }
        self.allowance.count_request();
        interrupt::poll()?;
        for (label, rows) in wanted.iter().zip(self.db.session().rows_at(&wanted)?) {
            let entry = known.entry_of(label);
            self.allowance.count_edges(rows.as_ref().map_or(0, |rows| rows.others.len()));
            entry.is_loaded = true;
            entry.side = rows.as_ref().map(|rows| rows.side);
            entry.rows = rows.map(Arc::new);
        }
        Ok(())
    }

    fn rows_at(&self, label: &str) -> Result<Option<Arc<Incident>>, Error> {
        self.load(&[label])?;
        Ok(self.known().entry_of(label).rows.clone())
    }

    fn rows_of(&self, v: Vertex) -> Result<Option<Arc<Incident>>, GraphError> {
        let label = self.known().entry(v)?.label.clone();
        self.rows_at(&label).map_err(GraphError::backend)
    }

    fn with_list(&self, v: Vertex, read: impl FnOnce(&List)) -> Result<(), GraphError> {
        if let Some(list) = &self.known().entry(v)?.list {
            read(list);
            return Ok(());
        }
        let rows = self.rows_of(v)?;
        let others = rows.as_ref().map_or(&[][..], |rows| &rows.others);
        let merge = self.db.layout.merge;
        let mut known = self.known();
        let mut list = List::default();
        // Rows with the same other end are one edge.
        for repeats in others.chunk_by(|a, b| a.0 == b.0) {
            list.neighbors.push(known.handle(&repeats[0].0));
            list.weights.extend(repeats.iter().map(|row| row.1).reduce(|a, b| merge.of(a, b)));
        }
        read(&list);
        known.vertices[v as usize].list = Some(list);
        Ok(())
    }

    /// Whether any row holds the label.
    pub(super) fn holds(&self, label: &str) -> Result<bool, Error> {
        Ok(self.rows_at(label)?.is_some())
    }

    /// The weight of each row that joins two labels.
    pub(super) fn weights_between(&self, u: &str, v: &str) -> Result<Vec<f64>, Error> {
        let Some(rows) = self.rows_at(u)? else { return Ok(Vec::new()) };
        let first = rows.others.partition_point(|(other, _)| other.as_str() < v);
        let repeats = rows.others[first..].iter().take_while(|(other, _)| other == v);
        Ok(repeats.map(|&(_, weight)| weight).collect())
    }

    /// Gives a label that no row holds the side that it had. Returns false if it has another.
    pub(super) fn assume_side(&self, label: &str, side: Side) -> bool {
        *self.known().entry_of(label).side.get_or_insert(side) == side
    }
}

impl Graph for RowsGraph {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.with_list(v, |list| out.extend(&list.neighbors))
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        Ok(self.known().entry(v)?.key)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        out.push_str(&self.known().entry(v)?.label);
        Ok(())
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        if self.is_corrected(label) && !self.holds(label).map_err(GraphError::backend)? {
            return Ok(None);
        }
        Ok(Some(self.known().handle(label)))
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.db.layout.has_sides.then_some(self)
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.db.layout.weight.is_some().then_some(self)
    }
}

impl Weights for RowsGraph {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        self.with_list(v, |list| {
            neighbors.extend(&list.neighbors);
            weights.extend(&list.weights);
        })
    }
}

impl Sides for RowsGraph {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.rows_of(v)?;
        // A table of parameters may list a bin that has gone.
        Ok(self.known().entry(v)?.side.unwrap_or(Side::Bin))
    }
}

//! One read transaction, on a connection borrowed from the pool.

use std::sync::{Arc, Mutex, OnceLock};

use lca_vicinity::{Fetcher, Graph, GraphError, Lists, Side, Sides, Vertex, VertexList};
use lca_vicinity::{Wanted, Weights, label};

use super::Database;
use super::driver::Connection;
use super::lists;
use super::pool::{ReadTransaction, lock};
use super::reader::Reader;
use super::search::Search;
use super::sql::Fault;
use crate::Error;
use crate::database::listing::Listing;

/// From this many labels on, a search gains from mapping the file into memory.
const WORTH_MAPPING: usize = 128;

pub(super) struct Snapshot<'a> {
    database: &'a Database,
    transaction: Mutex<ReadTransaction<'a>>,
    /// The whole table, once its vertices have been listed. It then serves the reads too.
    listing: OnceLock<Arc<Listing>>,
}

impl<'a> Snapshot<'a> {
    pub(super) fn new(database: &'a Database) -> Result<Self, Error> {
        let transaction = database.pool.begin().map_err(|fault| fault.explain(&database.spec))?;
        Ok(Self { database, transaction: Mutex::new(transaction), listing: OnceLock::new() })
    }

    pub(super) fn read<T>(
        &self,
        work: impl FnOnce(&dyn Connection) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.with_reader(|reader| work(&*reader.db))
    }

    fn with_reader<T>(
        &self,
        work: impl FnOnce(&mut Reader) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        let mut transaction = lock(&self.transaction);
        let done = work(transaction.reader());
        transaction
            .reader()
            .check_consistent()
            .and(done)
            .map_err(|fault| fault.explain(&self.database.spec))
    }

    pub(super) fn listing(&self) -> Result<&Arc<Listing>, GraphError> {
        if let Some(listing) = self.listing.get() {
            return Ok(listing);
        }
        let listing = self.with_reader(|reader| {
            if let Some(listing) = &reader.listing {
                return Ok(listing.clone());
            }
            let mut builder = self.database.builder();
            self.database.table.stream(&*reader.db, &mut builder, |_| ())?;
            let listing =
                Listing::new(builder.build()?, &self.database.handles).map_err(Error::Graph)?;
            Ok(reader.listing.insert(Arc::new(listing)).clone())
        });
        listing.map(|listing| self.listing.get_or_init(|| listing)).map_err(graph_error)
    }

    /// Runs a search for about this many labels.
    fn search<T>(
        &self,
        labels: usize,
        work: impl FnOnce(Search) -> Result<T, Fault>,
    ) -> Result<T, GraphError> {
        let found = self.with_reader(|reader| {
            if labels >= WORTH_MAPPING {
                reader.expect_many_lookups()?;
            }
            work(Search {
                table: &self.database.table,
                db: &*reader.db,
                has_text: &mut reader.has_text,
            })
        });
        found.map_err(graph_error)
    }

    /// For each label, the side of the end that holds it, if one does.
    fn locate(&self, labels: &[&str]) -> Result<Vec<Option<Side>>, GraphError> {
        self.search(labels.len(), |mut search| search.run(labels, None))
    }

    fn list(
        &self,
        v: Vertex,
        out: &mut Vec<Vertex>,
        weights: Option<&mut Vec<f64>>,
    ) -> Result<(), GraphError> {
        if let Some(listing) = self.listing.get() {
            return listing.neighbors(v, out, weights);
        }
        let mut found = Lists::default();
        self.search(1, |search| lists::fetch(search, &self.database.handles, &[v], &mut found))?;
        let (neighbors, their_weights) = found.get(v).ok_or(GraphError::NoSuchVertex(v))?;
        out.extend_from_slice(neighbors);
        if let Some(weights) = weights {
            weights.extend_from_slice(their_weights);
        }
        Ok(())
    }
}

/// Leaves a driver's own error as it is, for the caller to downcast.
pub(super) fn graph_error(error: Error) -> GraphError {
    if let Error::Graph(error) = error { error } else { GraphError::backend(error) }
}

impl Graph for Snapshot<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.list(v, out, None)
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.database.key(v)
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        self.database.keys(handles)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.database.label(v, out)
    }

    fn find(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        if let Some(listing) = self.listing.get() {
            return listing.find(text);
        }
        let is_present = self.locate(&[text])?[0].is_some();
        is_present.then(|| self.database.handles.handle(text.into())).transpose()
    }

    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        for (&text, side) in labels.iter().zip(self.locate(labels)?) {
            out.push(match side {
                Some(_) => Some(self.database.handles.handle(text.into())?),
                None => None,
            });
        }
        Ok(())
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.database.table.weight.is_some().then_some(self)
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        Some(self)
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.database.table.has_sides.then_some(self)
    }
}

impl VertexList for Snapshot<'_> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.listing()?.len())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.listing()?.vertex_at(index)
    }
}

impl Sides for Snapshot<'_> {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        match self.listing.get() {
            Some(listing) => listing.side(v),
            None => self.locate(&[&label::of(self, v)?])?[0].ok_or(GraphError::NoSuchVertex(v)),
        }
    }
}

impl Weights for Snapshot<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        self.list(v, neighbors, Some(weights))
    }
}

impl Fetcher for Snapshot<'_> {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        // Rows repeat edges, so a degree takes the whole list.
        let vertices = [&wanted.lists[..], &wanted.degrees].concat();
        self.search(vertices.len(), |search| {
            lists::fetch(search, &self.database.handles, &vertices, out)
        })
    }
}

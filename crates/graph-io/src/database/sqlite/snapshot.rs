//! One read transaction, on a connection borrowed from the pool.

use std::sync::{Arc, Mutex, OnceLock};

use lca_vicinity::{Fetcher, Graph, GraphError, Lists, Side, Sides, Vertex, VertexList};
use lca_vicinity::{Wanted, Weights, label};

use super::Database;
use super::driver::Connection;
use super::link::Link;
use super::lists;
use super::pool::{Loan, lock};
use super::search::Search;
use super::sql::Fault;
use crate::Error;
use crate::database::listing::Listing;

pub(super) struct Snapshot<'a> {
    database: &'a Database,
    loan: Mutex<Loan<'a>>,
    listing: OnceLock<Arc<Listing>>,
}

impl<'a> Snapshot<'a> {
    pub(super) fn new(database: &'a Database) -> Result<Self, Error> {
        let loan = database.pool.lend().map_err(|fault| fault.explain(&database.spec))?;
        Ok(Self { database, loan: Mutex::new(loan), listing: OnceLock::new() })
    }

    pub(super) fn read<T>(
        &self,
        work: impl FnOnce(&dyn Connection) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.with_link(|link| work(&*link.db))
    }

    fn with_link<T>(&self, work: impl FnOnce(&mut Link) -> Result<T, Fault>) -> Result<T, Error> {
        let mut loan = lock(&self.loan);
        let done = work(loan.link());
        loan.link().confirm().and(done).map_err(|fault| fault.explain(&self.database.spec))
    }

    pub(super) fn listing(&self) -> Result<&Arc<Listing>, GraphError> {
        if let Some(listing) = self.listing.get() {
            return Ok(listing);
        }
        let listing = self.with_link(|link| {
            if let Some(listing) = &link.listing {
                return Ok(listing.clone());
            }
            let mut builder = self.database.builder();
            self.database.table.stream(&*link.db, &mut builder, |_| ())?;
            let listing =
                Listing::new(builder.build()?, &self.database.handles).map_err(Error::Graph)?;
            Ok(link.listing.insert(Arc::new(listing)).clone())
        });
        listing.map(|listing| self.listing.get_or_init(|| listing)).map_err(graph_error)
    }

    /// For about this many labels.
    fn search<T>(
        &self,
        labels: usize,
        work: impl FnOnce(Search) -> Result<T, Fault>,
    ) -> Result<T, GraphError> {
        const WORTH_MAPPING: usize = 128;
        let found = self.with_link(|link| {
            if labels >= WORTH_MAPPING {
                link.expect_many_lookups()?;
            }
            work(Search {
                table: &self.database.table,
                db: &*link.db,
                has_text: &mut link.has_text,
            })
        });
        found.map_err(graph_error)
    }

    /// For each label, the side of the column that holds it, if one does.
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
        let list = found.get(v).ok_or(GraphError::NoSuchVertex(v))?;
        out.extend_from_slice(list.0);
        weights.into_iter().for_each(|weights| weights.extend_from_slice(list.1));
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
        self.locate(&[text])?[0].map(|_| self.database.handles.handle(text.into())).transpose()
    }

    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        for (&text, side) in labels.iter().zip(self.locate(labels)?) {
            out.push(side.map(|_| self.database.handles.handle(text.into())).transpose()?);
        }
        Ok(())
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.database.table.weight.as_ref().and(Some(self))
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        Some(self)
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.database.table.bipartite.then_some(self)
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

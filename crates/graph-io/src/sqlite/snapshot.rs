//! One read transaction, on a connection borrowed from the pool.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, OnceLock};

use lca_vicinity::{Graph, GraphError, Side, Sides, Vertex, VertexList, label};

use super::Database;
use super::driver::Connection;
use super::link::Link;
use super::listing::Listing;
use super::pool::{Loan, lock};
use super::sql::Fault;
use crate::adapt::append_simple;
use crate::{Error, GraphBuilder};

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
            let mut builder = GraphBuilder::new().threads(self.database.threads);
            self.database.table.stream(&*link.db, &mut builder, |_| ())?;
            let listing =
                Listing::new(builder.build()?, &self.database.handles).map_err(Error::Graph)?;
            Ok(link.listing.insert(Arc::new(listing)).clone())
        });
        listing.map(|listing| self.listing.get_or_init(|| listing)).map_err(graph_error)
    }

    /// The side of the column that holds `text`, if one does.
    fn locate(&self, text: &str) -> Result<Option<Side>, GraphError> {
        let first_only = |_: &str| Ok(ControlFlow::Break(()));
        self.read(|db| self.database.table.rows_of(db, text, first_only)).map_err(graph_error)
    }
}

/// Leaves a driver's own error as it is, for the caller to downcast.
pub(super) fn graph_error(error: Error) -> GraphError {
    if let Error::Graph(error) = error { error } else { GraphError::backend(error) }
}

impl Graph for Snapshot<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        append_simple(v, out, |out| {
            if let Some(listing) = self.listing.get() {
                return listing.neighbors(v, out);
            }
            let (Database { table, handles, .. }, text) = (self.database, label::of(self, v)?);
            let append = |other: &str| {
                out.push(handles.handle(other.into())?);
                Ok(ControlFlow::Continue(()))
            };
            let side = self.read(|db| table.rows_of(db, &text, append)).map_err(graph_error)?;
            side.map(drop).ok_or(GraphError::NoSuchVertex(v))
        })
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.database.key(v)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.database.label(v, out)
    }

    fn find(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        if let Some(listing) = self.listing.get() {
            return listing.find(text);
        }
        self.locate(text)?.map(|_| self.database.handles.handle(text.into())).transpose()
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
            None => self.locate(&label::of(self, v)?)?.ok_or(GraphError::NoSuchVertex(v)),
        }
    }
}

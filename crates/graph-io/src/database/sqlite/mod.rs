//! A live graph in a user's SQLite table, read in place; [`open`](crate::open) opens one.
//!
//! The feature `sqlite` compiles SQLite in. But two copies of SQLite in one process drop each
//! other's locks, and can lose commits. So a program that already has one, as a Python interpreter
//! does, leaves the feature off and gives its own to [`set_driver`].

// The library.
#[cfg(feature = "sqlite")]
mod bundled;
mod driver;
pub(crate) mod sql;
// Connections to the file.
mod files;
mod fork;
mod pool;
mod reader;
// The table, and what its rows mean.
mod address;
mod edges;
mod end;
mod indexes;
mod key;
mod plan;
mod schema;
// Reading it as a graph.
mod concatenated;
pub(super) mod keys;
mod lists;
mod search;
mod session;
mod side_tables;
mod snapshot;

use std::ffi::OsStr;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lca_vicinity::{Fetcher, Graph, GraphError, Lists, Side, Sides, Vertex, VertexList};
use lca_vicinity::{Wanted, Weights};

use crate::database::handles::Handles;
use crate::database::listing::Listing;
use crate::formats::sink::Sink;
use crate::{Error, GraphBuilder, MemoryGraph, ReadOptions};
use address::{Address, FORM};
pub use driver::{Connection, Driver, Failure, Value, set_driver};
use edges::EdgeTable;
pub use fork::{ForkGuard, close_for_fork};
use pool::{Pool, lock};
use snapshot::{Snapshot, graph_error};
use sql::Fault;

/// Each call sees the table as it is now; a [`Snapshot`] holds it still.
pub(crate) struct Database {
    /// The address as it was given, for errors.
    spec: String,
    pool: Arc<Pool>,
    table: EdgeTable,
    handles: Handles,
    threads: usize,
    timeout: Duration,
    /// What `vertex_at` indexes: the vertices as they were when last counted.
    counted: Mutex<Option<Arc<Listing>>>,
}

impl Database {
    pub(crate) fn open(text: &OsStr, options: &ReadOptions) -> Result<Self, Error> {
        let spec = text.display().to_string();
        let malformed = |fault: String| Error::Spec {
            spec: spec.clone(),
            message: format!("{fault} (the form is {FORM})"),
        };
        let text = text.to_str().ok_or_else(|| malformed("it is not UTF-8".into()))?;
        let address = Address::parse(text, &address::PARAMETERS).map_err(malformed)?;
        if let (Some(own), Some(given)) = (address.get("weight"), &options.weight)
            && !own.eq_ignore_ascii_case(given)
        {
            let message = format!("the weights are in {own:?}, but --weight says {given:?}");
            return Err(Error::Spec { spec, message });
        }
        let file = address.file;
        let path = std::fs::metadata(file).and_then(|_| std::path::absolute(file));
        let path = path.map_err(|error| Error::io(file, error))?;

        let explain = |fault: Fault| fault.explain(&spec);
        let pool = Pool::new(driver().map_err(explain)?, path);
        let table = {
            let mut transaction = pool.begin().map_err(explain)?;
            EdgeTable::find(&*transaction.reader().db, &address, options).map_err(explain)?
        };
        Ok(Self {
            spec,
            pool,
            table,
            handles: Handles::default(),
            threads: options.threads,
            timeout: options.patience(),
            counted: Mutex::default(),
        })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.pool.path
    }

    pub(crate) fn id_type(&self) -> Option<crate::IdType> {
        self.table.id_type()
    }

    /// What the user should know: that ids may repeat between data sets, or an index is missing.
    pub(crate) fn warnings(&self) -> Result<Vec<String>, Error> {
        Snapshot::new(self)?.read(|db| {
            let mut warnings =
                vec![self.table.data_set_warning(db)?, indexes::warning(&self.table, db)?];
            if let Some(vertices) = &self.table.vertices {
                warnings.push(vertices.index_warning(db)?);
            }
            Ok(warnings.into_iter().flatten().collect())
        })
    }

    /// The rows of the table of corrections, if the address names one.
    pub(crate) fn corrections(&self) -> Result<Option<Vec<crate::CorrectionRow>>, Error> {
        let Some(table) = &self.table.corrections else { return Ok(None) };
        Snapshot::new(self)?.read(|db| table.read(db, None)).map(Some)
    }

    /// Sends one snapshot to `sink`, telling `progress` now and then how many rows have gone.
    pub(crate) fn stream(&self, sink: &mut dyn Sink, progress: impl Fn(u64)) -> Result<(), Error> {
        Snapshot::new(self)?.read(|db| self.table.stream(db, sink, progress))
    }

    /// One snapshot, in memory.
    pub(crate) fn copy(&self) -> Result<MemoryGraph, Error> {
        let mut builder = self.builder();
        self.stream(&mut builder, |_| ())?;
        builder.build()
    }

    fn builder(&self) -> GraphBuilder {
        GraphBuilder::new().threads(self.threads).merge(self.table.merge)
    }

    /// The table as it is now.
    fn now(&self) -> Result<Snapshot<'_>, GraphError> {
        Snapshot::new(self).map_err(graph_error)
    }

    fn count_afresh(&self) -> Result<Arc<Listing>, GraphError> {
        let listing = self.now()?.listing()?.clone();
        *lock(&self.counted) = Some(listing.clone());
        Ok(listing)
    }
}

fn driver() -> Result<&'static dyn Driver, Fault> {
    #[cfg(feature = "sqlite")]
    let bundled = Some(Box::new(bundled::Bundled) as _);
    #[cfg(not(feature = "sqlite"))]
    let bundled = None;
    let missing = "this program was built without lca-graph-io's feature `sqlite`";
    driver::chosen(bundled).ok_or_else(|| Fault::Content(missing.into()))
}

impl Graph for Database {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.now()?.neighbors(v, out)
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.handles.key(v)
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        self.handles.keys(handles)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.handles.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        self.now()?.find(label)
    }

    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        self.now()?.find_all(labels, out)
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.table.weight.is_some().then_some(self)
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        Some(self)
    }

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        Ok(Some(Box::new(self.now()?)))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.table.has_sides.then_some(self)
    }
}

impl VertexList for Database {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.count_afresh()?.len())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        let counted = lock(&self.counted).clone();
        counted.map_or_else(|| self.count_afresh(), Ok)?.vertex_at(index)
    }
}

impl Sides for Database {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.now()?.side(v)
    }
}

impl Weights for Database {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        self.now()?.weighted_neighbors(v, neighbors, weights)
    }
}

impl Fetcher for Database {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        self.now()?.fetch(wanted, out)
    }
}

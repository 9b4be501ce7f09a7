//! What a kind of source provides. The built-in sources and those of plugins implement the same trait.
//!
//! A *scheme* is the start of a specification, such as `gen:` or `s3://`. [`open`](crate::open) finds
//! the [`Scheme`] that is registered for it, which gives a *back end*: one open source. Most need
//! only a graph, and then [`Found::graph`] is the whole back end.
//!
//! ```
//! use lca_graph_io::backend::{Found, Scheme};
//! use lca_graph_io::{GraphBuilder, ReadOptions, open, register_scheme};
//!
//! register_scheme!(Scheme::new("star:", |spec, _| {
//!     let mut star = GraphBuilder::new();
//!     for leaf in spec["star:".len()..].split(',') {
//!         star.add_edge("hub", leaf)?;
//!     }
//!     Ok(Found::graph(star.build()?))
//! }));
//!
//! let source = open("star:a,b,c", &ReadOptions::default())?;
//! let hub = source.graph().find("hub")?.ok_or("no hub")?;
//! assert_eq!(source.graph().degree(hub)?, 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::any::Any;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

#[doc(hidden)]
pub use inventory;
use lca_vicinity::records::Sharing;
use lca_vicinity::{Graph, Side};

pub use super::scheme::{Found, Scheme};
use crate::formats::replay::replay;
use crate::formats::sink::Sink;
use crate::session::Opened;
use crate::store::scratch::Scratch;
use crate::{Error, Fingerprint, GraphBuilder, Label, ReadOptions, SourceKind, weight};

/// One open source. Thresholds and added vertices are applied above it, so it need not know of them.
pub trait Backend: Any + Send + Sync {
    /// What is known of the source without reading it.
    fn describe(&self) -> Description;

    /// The graph, which inquiries read. This is called once.
    ///
    /// # Errors
    ///
    /// If the graph cannot be reached or built.
    fn graph(self: Arc<Self>, context: &Context) -> Result<Arc<dyn Graph>, Error>;

    /// Sends all of one state of the graph to `edges`, where that is faster than reading each list.
    /// Returns `false`, having sent nothing, if it is not.
    ///
    /// # Errors
    ///
    /// If the source cannot be read, or `edges` fails.
    fn scan(&self, _edges: &mut Edges, _context: &Context) -> Result<bool, Error> {
        Ok(false)
    }

    /// A copy on this machine that cannot change, for work that reads everything; or `None` if
    /// `graph` serves as it is. By default, a live source is read into memory.
    ///
    /// # Errors
    ///
    /// If the source cannot be read whole.
    fn frozen(
        &self,
        graph: &dyn Graph,
        context: &Context,
    ) -> Result<Option<Arc<dyn Graph>>, Error> {
        if !self.describe().is_live {
            return Ok(None);
        }
        let mut builder = context.builder();
        if !self.scan(&mut Edges(&mut builder), context)? {
            let snapshot = graph.snapshot()?;
            let progress = |done, total| context.progress(done, Some(total));
            replay(snapshot.as_deref().unwrap_or(graph), &mut builder, progress)?;
        }
        Ok(Some(Arc::new(builder.build()?)))
    }

    /// The graph held to its present version, if that takes no copy.
    ///
    /// # Errors
    ///
    /// If the source cannot be reached.
    fn pinned(self: Arc<Self>) -> Result<Option<Arc<dyn Graph>>, Error> {
        Ok(None)
    }

    /// Checks every byte that has a checksum.
    ///
    /// # Errors
    ///
    /// If the source is damaged or cannot be read.
    fn verify(&self, _context: &Context) -> Result<(), Error> {
        Ok(())
    }

    /// A hint that much of the graph is about to be read.
    fn expect_scan(&self) {}

    /// A connection that may write, if the source is a table in SQLite or PostgreSQL.
    fn session(self: Arc<Self>) -> Option<Opened> {
        None
    }
}

/// What a [`Backend`] says of itself. Start from the default, and set the fields that apply.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// [`SourceKind::Plugin`] by default.
    pub kind: SourceKind,
    /// Whether others can change the graph. It must then offer [snapshots](Graph::snapshot).
    pub is_live: bool,
    /// The type that the ids have in the source, if it declares one.
    pub id_type: Option<crate::IdType>,
    /// What the user should be told.
    pub notes: Vec<String>,
    /// What identifies the graph, if it cannot change.
    pub fingerprint: Option<Fingerprint>,
    /// The size of the file, if this is a store.
    pub file_bytes: Option<u64>,
    /// A file that holds the graph and perhaps more, which a conversion must not replace.
    pub file: Option<PathBuf>,
    /// The vertices plus the edges that a [scan](Backend::scan) will send, if that is known. A
    /// conversion that cannot fit on the disk is then refused at once.
    pub size: Option<u64>,
    /// The corrections that the address names, as they were on opening.
    pub corrections: Option<Arc<[crate::CorrectionRow]>>,
    /// Whether the weights are distances, so that less is closer.
    pub has_distances: bool,
    /// How keys make neighbours, if the graph is a [table of keys](lca_vicinity::records).
    pub sharing: Option<Sharing>,
    /// Whether this is a store of records, whose last vertex holds its sharing.
    pub(crate) remembers_sharing: bool,
}

impl Description {
    /// The sharing that the source itself has. `graph` is the back end's.
    pub(crate) fn own_sharing(&self, graph: &dyn Graph) -> Result<Option<Sharing>, Error> {
        if self.remembers_sharing {
            return super::records::settings::remembered(graph).map(Some);
        }
        Ok(self.sharing.clone())
    }

    pub(crate) fn of(kind: SourceKind) -> Self {
        Self { kind, ..Self::default() }
    }
}

impl Default for Description {
    fn default() -> Self {
        Self {
            kind: SourceKind::Plugin,
            is_live: false,
            notes: Vec::new(),
            fingerprint: None,
            file_bytes: None,
            id_type: None,
            file: None,
            size: None,
            corrections: None,
            has_distances: false,
            sharing: None,
            remembers_sharing: false,
        }
    }
}

/// What a back end may use: the caller's options, and a way to show progress.
#[derive(Clone)]
pub struct Context {
    options: Arc<ReadOptions>,
    pub(crate) scratch: Scratch,
    progress: Arc<dyn Fn(u64, Option<u64>) + Send + Sync>,
}

impl Context {
    pub(crate) fn new(
        options: &ReadOptions,
        scratch: Scratch,
        progress: impl Fn(u64, Option<u64>) + Send + Sync + 'static,
    ) -> Self {
        Self { options: Arc::new(options.clone()), scratch, progress: Arc::new(progress) }
    }

    /// The options that the source is opened with.
    pub fn options(&self) -> &ReadOptions {
        &self.options
    }

    /// Tells the user how much of a long transfer is done, and of how much if that is known.
    pub fn progress(&self, done: u64, total: Option<u64>) {
        (self.progress)(done, total);
    }

    pub(crate) fn observer(&self) -> super::Observer<'_> {
        &*self.progress
    }

    /// A builder for a copy of the whole graph, before any threshold.
    pub(crate) fn builder(&self) -> GraphBuilder {
        let merge = self.options.weighing().unwrap_or_default().merge;
        GraphBuilder::new().threads(self.options.threads).merge(merge)
    }
}

/// Receives a graph from [`Backend::scan`]. Repeats, self loops and both directions are fine.
pub struct Edges<'a>(pub(crate) &'a mut dyn Sink);

impl Edges<'_> {
    /// Says, before anything else, that each edge is (ball, bin) and each vertex has a side.
    pub fn bipartite(&mut self) {
        self.0.bipartite();
    }

    /// Says, before any edge, that each edge has a weight.
    pub fn weighted(&mut self) {
        self.0.weighted();
    }

    /// Adds a vertex, which need have no edge.
    ///
    /// # Errors
    ///
    /// If the side is wrong for this graph, or the receiver is out of room.
    pub fn vertex<'l>(
        &mut self,
        label: impl Into<Label<'l>>,
        side: Option<Side>,
    ) -> Result<(), Error> {
        self.0.vertex(label.into(), side)
    }

    /// Adds an edge and its ends.
    ///
    /// # Errors
    ///
    /// If a weighted graph is given no finite weight, or the receiver is out of room.
    pub fn edge<'l>(
        &mut self,
        a: impl Into<Label<'l>>,
        b: impl Into<Label<'l>>,
        weight: Option<f64>,
    ) -> Result<(), Error> {
        let (a, b) = (a.into(), b.into());
        match weight.map(weight::checked) {
            None => self.0.edge(a, b),
            Some(Some(weight)) => self.0.weighted_edge(a, b, weight),
            Some(None) => Err(Error::BadWeight { ends: [a.to_string(), b.to_string()] }),
        }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("options", &self.options).finish_non_exhaustive()
    }
}

impl fmt::Debug for Edges<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Edges").finish_non_exhaustive()
    }
}

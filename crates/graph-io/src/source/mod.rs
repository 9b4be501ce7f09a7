//! Opens any graph from one string.

mod address;
pub(crate) mod adjust;
mod graph;
pub(crate) mod input;
pub(crate) mod options;
pub(crate) mod origin;

pub use address::without_secrets;
pub(crate) use address::{Destination, Reached, reach};
pub(crate) use graph::RemoteGraph;
pub(crate) use origin::{Observer, Origin};

use std::ffi::OsStr;
use std::fmt;
use std::sync::Arc;

use lca_vicinity::Graph;

use crate::database::session::{Layout, Opened};
use crate::source::input::Input;
use crate::store::scratch::Scratch;
use crate::weight::Weighing;
use crate::{
    Error, Fingerprint, GraphBuilder, Progress, ReadOptions, ReadReport, Stage, Store, formats,
};

/// From this many edges on, reading a file takes far longer than answering from it.
const LARGE_FILE_EDGES: u64 = 1_000_000;
/// An inquiry touches about this much of a store.
const BYTES_TOUCHED: u64 = 64 << 10;

/// Opens the graph that `spec` names.
///
/// | `spec` | graph |
/// | --- | --- |
/// | a path, or `-` for standard input | a store, a text file or Parquet, recognised by its content; or a folder of parts |
/// | `gen:NAME:PARAMETERS` | a generated graph, such as `gen:regular:n=1e12,d=4` |
/// | `sqlite:FILE?table=T&source=A&target=B` | a live table, with the feature `sqlite` |
/// | `postgres://USER@HOST:PORT/DB?table=T&source=A&target=B` | a live table or view, with the feature `postgres` |
/// | `http://...`, `https://...`, `s3://BUCKET/KEY` | a store, read by ranges, or a file to download, with the feature `http` |
///
/// Text is read into memory, and `gen:gnp`, `gen:rmat` and `gen:choices` are built there. The rest
/// open in constant time, and a threshold on their weights is a view.
pub fn open(spec: impl AsRef<OsStr>, options: &ReadOptions) -> Result<Source, Error> {
    open_with_progress(spec, options, |_| ())
}

/// Like [`open`], and tells `progress` of each long transfer, here and in [`Source::frozen`].
pub fn open_with_progress(
    spec: impl AsRef<OsStr>,
    options: &ReadOptions,
    progress: impl Fn(Progress) + Send + Sync + 'static,
) -> Result<Source, Error> {
    let observe = move |done, total| progress(Progress { stage: Stage::Reading, done, total });
    let input = Input::resolve(spec.as_ref(), options, &Scratch(std::env::temp_dir()), &observe)?;
    let unused = input.unused(options);
    let mut source = match input {
        Input::Generator(generator) => Source {
            fingerprint: Some(generator.fingerprint),
            ..Source::new(generator.into_graph(options.threads)?, SourceKind::Generator)
        },
        Input::Store(store) => {
            let store = Arc::new(store);
            Source {
                fingerprint: Some(store.fingerprint()),
                file_bytes: Some(store.file_bytes()),
                store: Some(store.clone()),
                ..Source::new(store, SourceKind::Store)
            }
        }
        Input::Sqlite(database) => {
            let database = Arc::new(database);
            Source {
                notes: database.index_warning()?.into_iter().collect(),
                database: Some(database.clone()),
                ..Source::new(database, SourceKind::Sqlite)
            }
        }
        Input::Remote(origin) => {
            let facts = origin.facts();
            let graph = match facts.ahead {
                0 => RemoteGraph::pinned(origin.clone())?,
                _ => RemoteGraph::live(origin.clone()),
            };
            let kind = if facts.file.is_some() { SourceKind::Store } else { SourceKind::Postgres };
            let (threads, observe) = (options.threads, Arc::new(observe));
            Source {
                notes: facts.notes.clone(),
                fingerprint: facts.file.map(|file| file.0),
                file_bytes: facts.file.map(|file| file.1),
                remote: Some(Remote { origin, threads, observe }),
                ..Source::new(Arc::new(graph), kind)
            }
        }
        Input::Text { content, name, .. } => {
            let (graph, report) = formats::into_memory(content, &name, options)?;
            let mut notes = report.notes_and_advice();
            if report.edges_read >= LARGE_FILE_EDGES {
                notes.push(format!(
                    "{name} is large, and is read in full each time; convert it once with \
                     `lca convert GRAPH graph.lcag`, and the store opens instantly"
                ));
            }
            Source { report: Some(report), notes, ..Source::new(Arc::new(graph), SourceKind::Text) }
        }
    };
    source.notes.extend(unused);
    source.settings = options.settings();
    if source.report.is_some() { Ok(source) } else { source.adjusted(options) }
}

/// An open graph, and what is known of where it came from.
#[derive(Clone)]
pub struct Source {
    graph: Arc<dyn Graph>,
    kind: SourceKind,
    report: Option<ReadReport>,
    notes: Vec<String>,
    settings: Vec<(&'static str, String)>,
    fingerprint: Option<Fingerprint>,
    /// The thresholds of the view that `graph` is.
    weighing: Weighing,
    store: Option<Arc<Store>>,
    database: Option<Arc<crate::database::sqlite::Database>>,
    remote: Option<Remote>,
    file_bytes: Option<u64>,
}

/// Where a graph is read by requests, and what copying it needs.
#[derive(Clone)]
struct Remote {
    origin: Arc<dyn Origin>,
    threads: usize,
    observe: Arc<dyn Fn(u64, Option<u64>) + Send + Sync>,
}

/// What a [`Source`] is. Each kind displays as one lower-case word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SourceKind {
    /// A text or Parquet file, a folder of them or a stream, now in memory.
    Text,
    /// A `.lcag` file, on this machine or on a server.
    Store,
    /// A generated graph.
    Generator,
    /// A table in a SQLite database.
    Sqlite,
    /// A table or a view in a PostgreSQL database.
    Postgres,
}

impl Source {
    fn new(graph: Arc<dyn Graph>, kind: SourceKind) -> Self {
        Self {
            graph,
            kind,
            report: None,
            notes: Vec::new(),
            settings: Vec::new(),
            fingerprint: None,
            weighing: Weighing::default(),
            store: None,
            database: None,
            remote: None,
            file_bytes: None,
        }
    }

    /// Adds the vertices and applies the thresholds, as a reader does for a file.
    fn adjusted(mut self, options: &ReadOptions) -> Result<Self, Error> {
        adjust::require_weights(self.graph.weights().is_some(), options)?;
        let more = adjust::new_vertices(&*self.graph, options, &mut self.notes)?;
        if !more.is_empty() {
            self = self.frozen()?;
            self.expect_scan();
            (self.graph, self.fingerprint) = (adjust::extended(&*self.graph, &more)?, None);
            self.notes.push(
                "the graph was copied into memory to add the vertices that it lacks; \
                 `lca convert` with --vertices adds them for good"
                    .into(),
            );
        }
        self.weighing = options.weighing()?;
        if self.weighing.cuts() {
            let Weighing { min, max, .. } = self.weighing;
            self.fingerprint = self.fingerprint.map(|whole| whole.between(min, max));
        }
        Ok(Self { graph: adjust::cut(self.graph, self.weighing), ..self })
    }

    /// The source with a graph that cannot change: a live table is read into memory as it is now.
    /// So is a packed store, and a plain one on a server is downloaded; both are verified.
    ///
    /// Listing or sampling a table that is being written would otherwise ask about vertices and
    /// edges that have gone. Handles from the live graph do not carry over.
    pub fn frozen(self) -> Result<Self, Error> {
        if let Some(database) = &self.database {
            let graph = adjust::cut(Arc::new(database.copy()?), self.weighing);
            return Ok(Self { graph, database: None, ..self });
        }
        let Some(Remote { origin, threads, observe }) = &self.remote else { return Ok(self) };
        let builder = GraphBuilder::new().threads(*threads);
        let copy = origin.copy(builder, &Scratch(std::env::temp_dir()), &**observe)?;
        Ok(Self { graph: adjust::cut(copy, self.weighing), remote: None, ..self })
    }

    /// Like [`frozen`](Self::frozen), but no store is copied. One on a server is held to the version
    /// that was last seen, and reading it fails once that has been replaced.
    pub fn pinned(self) -> Result<Self, Error> {
        match &self.remote {
            Some(remote) if self.kind == SourceKind::Store => {
                let graph = Arc::new(RemoteGraph::pinned(remote.origin.clone())?);
                Ok(Self { graph: adjust::cut(graph, self.weighing), ..self })
            }
            _ => self.frozen(),
        }
    }

    /// Reads all of a store, and fails if any byte differs from what was written. No other kind of
    /// source has a checksum.
    pub fn verify(&self) -> Result<(), Error> {
        match (&self.store, &self.remote) {
            (Some(store), _) => store.verify(),
            (_, Some(remote)) => {
                remote.origin.verify(&Scratch(std::env::temp_dir()), &*remote.observe)
            }
            _ => Ok(()),
        }
    }

    /// The size of the file, if this is a store.
    pub fn file_bytes(&self) -> Option<u64> {
        self.file_bytes
    }

    /// The graph.
    pub fn graph(&self) -> &Arc<dyn Graph> {
        &self.graph
    }

    /// What kind of source this is.
    pub fn kind(&self) -> SourceKind {
        self.kind
    }

    /// How the text was read, if this was text.
    pub fn report(&self) -> Option<&ReadReport> {
        self.report.as_ref()
    }

    /// What the user should be told: the report's notes, then warnings and advice.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The name and the value of each option about weights and sides that it was opened with.
    pub fn settings(&self) -> &[(&'static str, String)] {
        &self.settings
    }

    /// A connection that may write, if this is a live table.
    #[doc(hidden)]
    pub fn session(&self) -> Option<Opened> {
        let opened = match (&self.database, &self.remote) {
            (Some(database), _) => database.clone().session(),
            (_, remote) => remote.as_ref()?.origin.clone().session()?,
        };
        let kept = self.weighing.min..=self.weighing.max;
        Some(opened.map(|(session, layout)| (session, Layout { kept, ..layout })))
    }

    /// The fingerprint of a store or a generator, and of its thresholds if it has any.
    pub fn fingerprint(&self) -> Option<Fingerprint> {
        self.fingerprint
    }

    /// The store, if this is a plain one on this machine.
    pub fn store(&self) -> Option<&Store> {
        self.store.as_deref()
    }

    /// Says that much of the graph is about to be read; see [`Store::expect_scan`].
    pub fn expect_scan(&self) {
        if let Some(store) = &self.store {
            store.expect_scan();
        }
    }

    /// Calls [`expect_scan`](Self::expect_scan) if this many inquiries will touch much of a store.
    pub fn expect_inquiries(&self, inquiries: u64) {
        if self.store().is_some_and(|store| inquiries > store.file_bytes() / BYTES_TOUCHED) {
            self.expect_scan();
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("kind", &self.kind).finish_non_exhaustive()
    }
}

impl fmt::Display for SourceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Store => "store",
            Self::Generator => "generator",
            Self::Sqlite => "sqlite",
            Self::Postgres => "postgres",
        })
    }
}

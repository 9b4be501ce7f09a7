//! Opens any graph from one string.

use std::ffi::OsStr;
use std::fmt;
use std::sync::Arc;

use lca_vicinity::Graph;

use crate::input::Input;
use crate::scratch::Scratch;
use crate::{Error, Fingerprint, ReadOptions, ReadReport, Store, read_from};

/// From this many edges on, reading a file takes far longer than answering from it.
const LARGE_FILE_EDGES: u64 = 1_000_000;
/// An inquiry touches about this much of a store.
const BYTES_TOUCHED: u64 = 64 << 10;

/// Opens the graph that `spec` names.
///
/// | `spec` | graph |
/// | --- | --- |
/// | a path, or `-` for standard input | a store or a text file, recognised by its content |
/// | `gen:NAME:PARAMETERS` | a generated graph, such as `gen:regular:n=1e12,d=4` |
/// | `sqlite:FILE?table=T&source=A&target=B` | a live table, with the feature `sqlite` |
///
/// Text is read into memory, and `gen:gnp`, `gen:rmat` and `gen:choices` are built there. The rest
/// open in constant time.
pub fn open(spec: impl AsRef<OsStr>, options: &ReadOptions) -> Result<Source, Error> {
    let input = Input::resolve(spec.as_ref(), options, &Scratch(std::env::temp_dir()))?;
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
        Input::Text { stream, name, .. } => {
            let (graph, report) = read_from(stream, &name, options)?;
            let mut notes = report.notes.clone();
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
    Ok(source)
}

/// An open graph, and what is known of where it came from.
#[derive(Clone)]
pub struct Source {
    graph: Arc<dyn Graph>,
    kind: SourceKind,
    report: Option<ReadReport>,
    notes: Vec<String>,
    fingerprint: Option<Fingerprint>,
    store: Option<Arc<Store>>,
    database: Option<Arc<crate::sqlite::Database>>,
}

/// What a [`Source`] is. Each kind displays as one lower-case word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SourceKind {
    /// A text file or stream, now in memory.
    Text,
    /// A mapped `.lcag` file.
    Store,
    /// A generated graph.
    Generator,
    /// A table in a SQLite database.
    Sqlite,
}

impl Source {
    fn new(graph: Arc<dyn Graph>, kind: SourceKind) -> Self {
        Self {
            graph,
            kind,
            report: None,
            notes: Vec::new(),
            fingerprint: None,
            store: None,
            database: None,
        }
    }

    /// The source with a graph that cannot change: a live table is read into memory as it is now.
    ///
    /// Listing or sampling a table that is being written would otherwise ask about vertices and
    /// edges that have gone. Handles from the live graph do not carry over.
    pub fn frozen(self) -> Result<Self, Error> {
        if let Some(database) = &self.database {
            return Ok(Self { graph: Arc::new(database.copy()?), database: None, ..self });
        }
        Ok(self)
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

    /// The fingerprint of a store or a generator.
    pub fn fingerprint(&self) -> Option<Fingerprint> {
        self.fingerprint
    }

    /// The store, if this is one.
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
        })
    }
}

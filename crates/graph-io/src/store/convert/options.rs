//! What a conversion is told, and what it tells.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::ReadReport;

/// Options for [`convert`](crate::convert) and [`write_store`](crate::write_store). Only `packed`
/// changes a byte of the result.
#[derive(Clone)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// The most memory to work in, in bytes; 2^30 by default. Fixed buffers add a few megabytes.
    pub memory: u64,
    /// Where temporary files go. The default is the output's directory, because the system's
    /// temporary directory is often held in memory.
    pub temp_dir: Option<PathBuf>,
    /// Lays the store out for round trips, to be read over HTTP or from S3. It is a few times larger.
    pub packed: bool,
    /// Called many times a second.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for ConvertOptions {
    fn default() -> Self {
        Self { memory: 1 << 30, temp_dir: None, packed: false, progress: None }
    }
}

impl fmt::Debug for ConvertOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ConvertOptions")
            .field("memory", &self.memory)
            .field("temp_dir", &self.temp_dir)
            .field("packed", &self.packed)
            .finish_non_exhaustive()
    }
}

/// How far a conversion has come. Units differ from stage to stage, so show a fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// The work done in this stage; bytes, while a file or a pipe is read.
    pub done: u64,
    /// An upper bound on `done`, unless the input is a pipe or a database.
    pub total: Option<u64>,
}

/// The stages of a conversion, in order. Some inputs skip some. Each displays as a short phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Reading or generating the input.
    Reading,
    /// Putting the labels in order.
    Numbering,
    /// Sorting the edges.
    Sorting,
    /// Writing the lists.
    Writing,
    /// Writing an edge list; `done` is in bytes.
    Exporting,
    /// Laying out a packed store.
    Packing,
    /// Sending the output to S3; `done` is in bytes.
    Uploading,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reading => "reading",
            Self::Numbering => "numbering vertices",
            Self::Sorting => "sorting edges",
            Self::Writing => "writing lists",
            Self::Exporting => "writing text",
            Self::Packing => "packing",
            Self::Uploading => "uploading",
        })
    }
}

/// What was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConvertReport {
    /// The number of vertices.
    pub vertices: u64,
    /// The number of edges; or of the records' keys and priorities, if it holds records.
    pub edges: u64,
    /// Whether the output is a store of records with keys, which has no list of edges.
    pub holds_records: bool,
    /// Whether the output is a store of points, which has no edges until it is given a radius.
    pub holds_points: bool,
    /// How the input was read, if it was text.
    pub read: Option<ReadReport>,
    /// What the user should be told, the notes in `read` included.
    pub notes: Vec<String>,
}

impl ConvertReport {
    pub(super) fn new(vertices: u64, edges: u64) -> Self {
        Self {
            vertices,
            edges,
            holds_records: false,
            holds_points: false,
            read: None,
            notes: Vec::new(),
        }
    }
}

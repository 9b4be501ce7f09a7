//! What one batch must write.

use lca_algorithms::{Answer, Graph};

use crate::Error;

/// What a row is about: the label of a vertex, or those of an edge's ends in natural order.
pub(crate) type Subject = Vec<String>;

/// A row of the table of answers.
pub(crate) struct Row {
    pub(crate) subject: Subject,
    /// Empty text stands for NULL. It is no label in a database.
    pub(crate) answer: String,
    /// The lasting id of its cluster, in a table that has those.
    pub(crate) id: Option<i64>,
}

#[derive(Default)]
pub(crate) struct Difference {
    pub(crate) written: Vec<Row>,
    pub(crate) gone: Vec<Subject>,
    /// The answers that the written and the removed rows had. A full run leaves this empty.
    pub(crate) former_answers: Vec<String>,
    /// How many rows the table has afterwards.
    pub(crate) row_count: u64,
    pub(crate) events: Vec<ClusterEvent>,
    /// The new counters, if they have moved.
    pub(crate) counters: Option<Counters>,
}

/// What became of the cluster with a lasting id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClusterEvent {
    Created { id: i64 },
    Merged { id: i64, into: i64 },
    Split { id: i64, out_of: i64 },
    Removed { id: i64 },
}

/// The greatest numbers that have been given out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counters {
    pub(crate) last_id: i64,
    pub(crate) last_batch: i64,
}

/// An answer as the command prints it, without escapes.
pub(crate) fn text_of(graph: &dyn Graph, answer: Answer) -> Result<String, Error> {
    Ok(answer.cell().labeled(graph)?.to_string())
}

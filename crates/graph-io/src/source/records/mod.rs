//! Tables in which each row is a record, and not an edge.
//!
//! `priority` serves any such table, and `points` those with coordinates. The rest is about records that share keys, which
//! [`lca_vicinity::records`] explains.

pub(crate) mod points;
pub(crate) mod priority;
mod reader;
pub(crate) mod settings;
mod sink;

use reader::Chosen;
pub(crate) use reader::read;
pub(crate) use sink::{AsEdges, KeyValue, RecordSink};

/// The refusal of a row that has nothing in the column `id`.
pub(crate) fn no_id(id: &str) -> String {
    format!(
        "a record has no id in {id:?}; fill it in, leave such rows out, or choose another column \
         with --id"
    )
}

//! Choosing the type of the ids in a table of answers.

use lca_vicinity::{Graph, label};

use crate::IdType;

pub(super) const INT64: IdType = IdType::Integer { bits: 64, signed: true };
/// How many labels at each end of a graph are looked at to guess their type.
const INSPECTED: u64 = 1024;

/// The type for the ids of a table of answers on `graph`.
///
/// That is the type that the source `declared`, as Parquet and databases do. A source that declares
/// none, such as CSV, has integers unless some label is no integer.
pub fn id_type(graph: &dyn Graph, declared: Option<IdType>) -> IdType {
    match declared {
        Some(IdType::Mixed) => IdType::Text,
        Some(declared) => declared,
        None if has_text_at_an_end(graph) => IdType::Text,
        // A table falls back to text by itself if one of its rows proves this wrong.
        None => INT64,
    }
}

/// Labels are in natural order, which puts those that start with no digit first or last.
fn has_text_at_an_end(graph: &dyn Graph) -> bool {
    let count = graph.csr().map_or(0, |csr| csr.vertex_count());
    let mut ends = (0..count.min(INSPECTED)).flat_map(|offset| [offset, count - 1 - offset]);
    ends.any(|v| label::of(graph, v).is_ok_and(|label| integer(&label).is_none()))
}

/// `007`, `+7` and `-0` are labels of their own, and no integers.
#[inline]
pub(super) fn integer(label: &str) -> Option<i128> {
    if let Some(number) = label::decimal(label) {
        return Some(number.into());
    }
    label.parse::<i128>().ok().filter(|number| number.to_string() == label)
}

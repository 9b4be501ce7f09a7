//! Bounds on what a file can make a reader allocate. `docs/formats.md` lists them.

use super::fault::{Parsed, refuse};

/// Bytes in a line, a quoted row, a GML string, or one XML tag or run of text.
pub(super) const LINE: usize = 64 << 20;
/// Bytes in a label.
pub(crate) const LABEL: usize = 64 << 10;
/// Fields in a row of an edge list.
pub(super) const COLUMNS: usize = 1 << 16;
/// Depth of GML lists and XML elements.
pub(super) const NESTING: usize = 1000;

/// Vertices that a header may declare with no entry to show for them. A fuzzer would spend all
/// its time building such graphs.
#[allow(unexpected_cfgs)]
const FREE_VERTICES: u64 = if cfg!(fuzzing) { 1000 } else { 10_000_000 };
const VERTICES_PER_ENTRY: u64 = 16;

/// Refuses a declared vertex count that is out of all proportion to the entries that were found.
pub(super) fn check_declared(vertices: u64, entries: u64) -> Parsed {
    if vertices > entries.saturating_mul(VERTICES_PER_ENTRY).saturating_add(FREE_VERTICES) {
        refuse!(file:
            "the header declares {vertices} vertices for {entries} entries; the limit is \
             {FREE_VERTICES} vertices, and {VERTICES_PER_ENTRY} more for each entry"
        );
    }
    Ok(())
}

pub(super) fn check_nesting(depth: usize) -> Parsed {
    if depth > NESTING {
        refuse!("nesting is deeper than the limit of {NESTING} levels");
    }
    Ok(())
}

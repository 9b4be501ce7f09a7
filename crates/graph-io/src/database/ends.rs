//! What the two ends of a row mean, in either database.
//!
//! An *end* is the source or the target. Arrays of two hold the source first, so an end is often
//! given as its position, 0 or 1.

use lca_vicinity::Side;

use crate::ReadOptions;

/// The side of each end, in a graph that has sides.
pub(crate) const SIDES: [Side; 2] = [Side::Ball, Side::Bin];
/// The rows of a scan between two reports of its progress.
pub(crate) const ROWS_PER_REPORT: u64 = 1 << 16;

pub(crate) fn opposite(end: usize) -> usize {
    1 - end
}

/// What comes before the label at each end. As in a matrix, `r` is for row and `c` for column.
pub(crate) fn prefixes(options: &ReadOptions) -> [&'static str; 2] {
    if options.prefix_sides { ["r", "c"] } else { ["", ""] }
}

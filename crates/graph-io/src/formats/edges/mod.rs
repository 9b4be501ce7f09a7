//! Reads a table as a graph: an edge list, in which each row is an edge, or a matrix.
//!
//! `guess` chooses the columns, `table` delivers them in batches, and `rows` turns those into
//! edges, in the same way for text, Parquet and data frames.

mod doubts;
mod groups;
mod lines;
pub(super) mod lists;
pub(super) mod matrix;
mod rows;
mod tally;
pub(super) mod text;
pub(super) mod typed;

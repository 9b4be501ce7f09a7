//! Guesses the layout of a table from its first rows: the delimiter, the header and the columns.

pub(super) mod beside;
pub(super) mod columns;
mod commented;
pub(super) mod counts;
pub(super) mod dialect;
mod ends;
pub(super) mod groups;
pub(super) mod header;
pub(super) mod layout;
pub(super) mod lookalikes;
pub(super) mod margins;
pub(super) mod matrices;
pub(super) mod names;
pub(super) mod pairs;
mod readings;
mod row_names;
pub(super) mod sheet;
mod unpaired;

//! Where answers go. Each output is a [`Sink`](lca_vicinity::rows::Sink), which
//! `lca_algorithms::ask` fills.
//!
//! | to get | use |
//! | --- | --- |
//! | the lines that `lca query` prints, in any writer | [`Lines`] |
//! | a CSV, TSV, JSON Lines or Parquet file, or a picture of points, whole or not at all | [`TableFile`] |
//! | columns in memory, as Arrow batches, with the feature `arrow` | `Table` |
//!
//! A new format of file is one module here, and one line in [`TableFile::create`].

#[cfg(feature = "arrow")]
mod arrow;
#[cfg(any(feature = "arrow", feature = "parquet"))]
mod columns;
mod csv;
mod file;
mod id_type;
#[cfg(any(feature = "arrow", feature = "parquet"))]
mod ids;
mod json;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;
mod subjects;
mod svg;
#[cfg(any(feature = "arrow", feature = "parquet"))]
#[cfg_attr(not(feature = "arrow"), allow(dead_code, unreachable_pub))]
mod table;
mod text;
mod text_file;
mod tsv;

pub use file::{FileBlock, TableFile, require_apart};
pub use id_type::id_type;
pub use lines::{LineFormat, Lines};
#[cfg(feature = "arrow")]
pub use table::{ColumnBlock, Table};
pub use tsv::EMPTY_LABEL;

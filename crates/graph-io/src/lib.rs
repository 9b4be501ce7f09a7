//! Where graphs come from: text files, a memory-mapped store, generators, SQLite and adapters.
//!
//! ```
//! use lca_graph_io::{ConvertOptions, ReadOptions, convert, open};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (csv, lcag) = (folder.path().join("friends.csv"), folder.path().join("friends.lcag"));
//! std::fs::write(&csv, "ann bob\nbob cy\ncy bob\n")?;
//! convert(&csv, &lcag, &ReadOptions::default(), &ConvertOptions::default())?;
//!
//! let store = open(&lcag, &ReadOptions::default())?;
//! let bob = store.graph().find("bob")?.ok_or("no such vertex")?;
//! assert_eq!(store.graph().degree(bob)?, 2);
//!
//! let torus = open("gen:torus:w=1e6,h=1e6", &ReadOptions::default())?;
//! assert_eq!(torus.graph().degree(123_456_789_012)?, 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A vertex is its label
//!
//! Every source keeps the user's labels, and ranks hang on those. Renumbering the vertices from 0
//! would be simpler, but then shuffling a file or adding a distant vertex would change answers
//! everywhere. As it is, a file, its store and a database with the same edges all agree. Labels
//! that are consecutive integers cost nothing to keep.
//!
//! | to get | use |
//! | --- | --- |
//! | whatever a path or a specification names | [`open`] |
//! | a [`Store`], from input of any size | [`convert`], [`write_store`] |
//! | a [`MemoryGraph`] | [`GraphBuilder`], [`read_path`], [`read_from`] |
//! | a kind of source of your own | [`backend`] |
//! | a graph that a function computes | [`FnGraph`] |
//! | points in memory, or an endless plane of them | [`PointsBuilder`], [`PointPlane`] |
//! | a petgraph graph, with the feature `petgraph` | `Petgraph` |
//! | a live SQLite table, with the feature `sqlite` | [`open`] |
//! | a live PostgreSQL table, with the feature `postgres` | [`open`] |
//! | a store behind HTTP or S3, with the feature `http` | [`open`] |

mod computed;
mod database;
mod error;
mod fingerprint;
mod formats;
mod memory;
pub mod output;
mod source;
mod store;
mod weight;

pub use computed::adapt::FnGraph;
#[cfg(feature = "petgraph")]
pub use computed::adapt::Petgraph;
pub use computed::plane::{CellPoint, PointPlane};
pub use database::session;
pub use database::sqlite;
pub use error::Error;
pub use fingerprint::Fingerprint;
#[cfg(feature = "arrow")]
pub use formats::Frame;
pub use formats::sink::Label;
pub use formats::write::write_edge_list;
pub use formats::{
    Columns, Compression, Delimiter, Encoding, Format, IdType, Labels, LineReader, NumberRow,
    NumberTable, ReadReport, Vertices, escape_label, join_label, read_from, read_numbers,
    read_numbers_with, read_path, split_label, unescape_label,
};
pub use formats::{CorrectionRow, CorrectionTable, read_corrections};
pub use memory::points::{MemoryPoints, PointsBuilder};
pub use memory::{GraphBuilder, MemoryGraph};
pub use source::backend;
#[cfg(feature = "arrow")]
pub use source::open_frame;
pub use source::options::{OptionKind, OptionValue, ReadOption, ReadOptions, Wording};
pub use source::without_secrets;
pub use source::{Source, SourceKind, open, open_with_progress};
pub use store::convert::{
    ConvertOptions, ConvertReport, Progress, Stage, convert, write_graph, write_store,
};
pub use store::plain::Store;
pub use weight::{Merge, widen};

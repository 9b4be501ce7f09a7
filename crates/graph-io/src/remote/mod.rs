//! Graphs that are read by requests: a PostgreSQL table, and a store behind HTTP or S3.
//!
//! Each is an [`Origin`], which gives views of one state; [`RemoteGraph`] makes a graph of any.

mod address;
mod graph;
mod origin;
#[cfg(feature = "postgres")]
mod postgres;
mod stored;

pub use address::without_secrets;
pub(crate) use address::{Destination, Reached, reach};
pub(crate) use graph::RemoteGraph;
pub(crate) use origin::{Observer, Origin};
pub(crate) use stored::PackedFile;

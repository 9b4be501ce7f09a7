//! Live tables: first what SQLite and PostgreSQL share, and then each of them.

mod data_sets;
mod ends;
pub(crate) mod handles;
mod keys;
pub(crate) mod listing;
mod names;
#[cfg(any(feature = "http", feature = "postgres"))]
pub(crate) mod network;
mod schemes;
pub mod session;
mod side_tables;

#[cfg(feature = "postgres")]
pub(crate) mod postgres;
pub mod sqlite;

//! Live tables: first what SQLite and PostgreSQL share, and then each of them.

pub(crate) mod handles;
pub(crate) mod listing;
mod schemes;
pub mod session;

#[cfg(feature = "postgres")]
pub(crate) mod postgres;
pub mod sqlite;

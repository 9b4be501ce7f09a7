//! Small blocking clients for PostgreSQL, HTTP and S3, in which every request has a deadline.
//!
//! The usual clients bring an asynchronous runtime, and the one for PostgreSQL cannot send a
//! transaction's statements in one round trip without it. These know nothing of graphs. They
//! contact only the address that they are given, and no error or `Debug` output holds a secret.

mod deadline;
mod error;
#[cfg(any(feature = "http", feature = "postgres"))]
mod habits;
#[cfg(feature = "http")]
pub mod object;
#[cfg(feature = "postgres")]
pub mod postgres;

pub use deadline::Deadline;
pub use error::Error;

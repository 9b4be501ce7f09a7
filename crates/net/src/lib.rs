//! Small blocking clients for PostgreSQL, HTTP and S3, in which every request has a [`Deadline`].
//!
//! They know nothing of graphs. They contact only the address that they are given, or the user's
//! proxy, and no error or `Debug` output holds a secret.
//!
//! # Why not the usual clients
//!
//! - **Users' settings.** Someone whose `psql` or `aws` works expects the same variables and files
//!   to work here. `tokio-postgres` does not read `~/.pgpass` or `~/.pg_service.conf`, and
//!   `object_store` does not read `~/.aws`. Here, a setting that protects the user is honoured or
//!   refused, wherever it comes from.
//! - **Round trips.** An inquiry spends its time waiting for replies, so a transaction's statements
//!   must travel together. The usual PostgreSQL client does that only from asynchronous code.
//! - **The first build.** `object_store` would add 69 crates, and `tokio-postgres` 22.
//!
//! The hard parts do come from libraries: TLS from `rustls`, HTTP from `ureq`, certificates from
//! `x509-cert`, and PostgreSQL's messages from `postgres-protocol`.

mod deadline;
#[cfg(any(feature = "http", feature = "postgres"))]
mod environment;
mod error;
#[cfg(feature = "http")]
pub mod object;
#[cfg(any(feature = "http", feature = "postgres"))]
mod percent;
#[cfg(feature = "postgres")]
pub mod postgres;
#[cfg(any(feature = "http", feature = "postgres"))]
mod socket;
#[cfg(any(feature = "http", feature = "postgres"))]
mod trust;

pub use deadline::Deadline;
pub use error::Error;

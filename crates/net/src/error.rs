//! The crate's one error.

use std::io;
use std::time::Duration;

/// Why a request failed. The message does not name the address, which the caller knows.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The address, or a setting from the environment, is wrong.
    #[error("{0}")]
    Address(String),
    /// The connection could not be made, or broke.
    #[error("the connection failed: {0}")]
    Connection(io::Error),
    /// The deadline passed.
    #[error("no reply within {} seconds; --timeout allows more", .0.as_secs_f64())]
    Timeout(Duration),
    /// The connection could not be made private, or the server is not who it should be.
    #[error("TLS failed: {0}")]
    Tls(String),
    /// PostgreSQL reported an error.
    #[error("{message}")]
    #[non_exhaustive]
    Sql {
        /// The SQLSTATE, such as `40001`.
        code: String,
        /// The server's words.
        message: String,
    },
    /// An HTTP server refused.
    #[error("the server answered {status}{detail}")]
    #[non_exhaustive]
    Status {
        /// The status code.
        status: u16,
        /// Its name, and any advice.
        detail: String,
    },
    /// The server's reply cannot be used.
    #[error("{0}")]
    Protocol(String),
    /// The file is no longer the version that was opened.
    #[error("the file was replaced while it was being read")]
    Changed,
}

impl Error {
    /// Whether the same request may well succeed in a moment.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Connection(_) => true,
            // A replica's conflict, a deadlock, too many clients, and the states of a restart.
            Self::Sql { code, .. } => {
                ["40001", "40P01", "53300", "57P01", "57P02", "57P03", "08006"].contains(&&**code)
            }
            Self::Status { status, .. } => [408, 429, 500, 502, 503, 504].contains(status),
            _ => false,
        }
    }
}

//! The crate's one error, and which failures pass by themselves.

use std::io;
use std::time::Duration;

/// The SQLSTATEs after which the same request may succeed at once, or on a new connection.
const TRANSIENT_STATES: [&str; 9] = [
    "25P03", // idle_in_transaction_session_timeout
    "25P04", // transaction_timeout
    "40001", // serialization_failure, which is also a replica's conflict with its primary
    "40P01", // deadlock_detected
    "53300", // too_many_connections
    "57P01", // admin_shutdown
    "57P02", // crash_shutdown
    "57P03", // cannot_connect_now
    "57P05", // idle_session_timeout
];
/// The SQLSTATEs of a server that is busy or short of memory, and may be so for a while.
const BUSY_STATES: [&str; 4] = [
    "53000", // insufficient_resources
    "53200", // out_of_memory
    "55P03", // lock_not_available
    "57014", // query_canceled, by `statement_timeout` or by an administrator
];
/// The start of every SQLSTATE that says that the connection failed.
const CONNECTION_CLASS: &str = "08";
/// PgBouncer reports an outage as `08P01`, but also these refusals, which no wait mends.
const POOLER_REFUSALS: [&str; 11] = [
    "authentication failed",
    "config error",
    "login rejected",
    "no such database",
    "no such user",
    "not allowed in statement pooling",
    "ssl required",
    "unsupported startup parameter",
    "wrong password type",
    // These two are PostgreSQL's own `08P01`, for a request that is wrong.
    "bind message",
    "invalid message",
];
const TRANSIENT_STATUSES: [u16; 6] = [408, 429, 500, 502, 503, 504];
/// S3 gives these with the status 400 or 409, though nothing is wrong with the request.
const TRANSIENT_S3_CODES: [&str; 7] = [
    "ConditionalRequestConflict",
    "IncompleteBody",
    "OperationAborted",
    "PriorRequestNotComplete",
    "RequestTimeout",
    "RequestTimeoutException",
    "Throttling",
];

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
        /// S3's name for the error, such as `NoSuchKey`.
        code: Option<String>,
    },
    /// The server's reply cannot be used.
    #[error("{0}")]
    Protocol(String),
    /// The file is no longer the version that was opened.
    #[error("the file was replaced while it was being read")]
    Changed,
    /// The caller wanted to stop; see [`Deadline::or_when`](crate::Deadline::or_when).
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    /// Whether the same request may well succeed in a moment, on a new connection.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Connection(_) => true,
            Self::Sql { code, message } if code.starts_with(CONNECTION_CLASS) => {
                let message = message.to_lowercase();
                !POOLER_REFUSALS.iter().any(|refusal| message.contains(refusal))
            }
            Self::Sql { code, .. } => TRANSIENT_STATES.contains(&code.as_str()),
            Self::Status { status, code, .. } => {
                TRANSIENT_STATUSES.contains(status)
                    || code.as_deref().is_some_and(|code| TRANSIENT_S3_CODES.contains(&code))
            }
            _ => false,
        }
    }

    /// Whether a job that runs for days should wait and try again. That is so after a
    /// [transient](Self::is_transient) failure, a timeout, or the refusal of a busy server.
    pub fn may_pass(&self) -> bool {
        match self {
            Self::Timeout(_) => true,
            Self::Sql { code, .. } if BUSY_STATES.contains(&code.as_str()) => true,
            _ => self.is_transient(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sql(code: &str, message: &str) -> Error {
        Error::Sql { code: code.into(), message: message.into() }
    }

    #[test]
    fn a_poolers_outage_passes_and_its_refusal_does_not() {
        for outage in [
            "query_wait_timeout",
            "server conn crashed?",
            "client_login_timeout (server down)",
            "server login has been failing, try again later (server_login_retry)",
            "no more connections allowed (max_client_conn)",
        ] {
            assert!(sql("08P01", outage).is_transient(), "{outage}");
        }
        for refusal in ["SASL authentication failed", "no such database: shop", "SSL required"] {
            assert!(!sql("08P01", refusal).may_pass(), "{refusal}");
        }
    }

    #[test]
    fn a_busy_server_is_waited_for_but_not_asked_again_at_once() {
        let cancelled = sql("57014", "canceling statement due to statement timeout");
        assert!(cancelled.may_pass() && !cancelled.is_transient());
        assert!(!sql("42P01", "relation does not exist").may_pass());
    }
}

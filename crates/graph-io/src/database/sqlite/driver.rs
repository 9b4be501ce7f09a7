//! What a live table needs of a SQLite library, and the one library that this process uses.

use std::error::Error;
use std::ops::ControlFlow;
use std::sync::OnceLock;

static DRIVER: OnceLock<Box<dyn Driver>> = OnceLock::new();

/// A SQLite library.
pub trait Driver: Send + Sync {
    /// Opens a `file:` URI, whose parameters say how. The connection must not wait for locks, nor
    /// start transactions by itself.
    ///
    /// # Errors
    ///
    /// If SQLite cannot open it.
    fn connect(&self, uri: &str) -> Result<Box<dyn Connection>, Failure>;
}

/// An open database. One thread uses it at a time, but not always the same.
pub trait Connection: Send {
    /// Runs one statement, and gives `visit` each row until it breaks off. The same few statements
    /// come again and again, so keep them prepared.
    ///
    /// # Errors
    ///
    /// If SQLite refuses the statement, or fails while it runs.
    fn query(
        &self,
        sql: &str,
        parameters: &[Value<'_>],
        visit: &mut dyn FnMut(&[Value<'_>]) -> ControlFlow<()>,
    ) -> Result<(), Failure>;
}

/// A value of one of SQLite's five types.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    /// `NULL`.
    Null,
    /// `INTEGER`.
    Integer(i64),
    /// `REAL`.
    Real(f64),
    /// `TEXT`, which SQLite does not promise to be valid UTF-8.
    Text(&'a [u8]),
    /// `BLOB`.
    Blob(&'a [u8]),
}

/// Why a [`Driver`] or a [`Connection`] failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// SQLite refused.
    #[error("{message}")]
    Sqlite {
        /// The result code, primary or extended.
        code: i32,
        /// SQLite's own words.
        message: String,
    },
    /// Anything else. It reaches the caller as a [`Backend`](lca_vicinity::GraphError::Backend)
    /// error, to be downcast.
    #[error(transparent)]
    Other(Box<dyn Error + Send + Sync>),
}

/// Makes every live table of this process go through `driver`. Returns false, and changes nothing,
/// if a driver has been set or a table has been opened.
pub fn set_driver(driver: impl Driver + 'static) -> bool {
    DRIVER.set(Box::new(driver)).is_ok()
}

/// The driver that was set, or else the one that `fallback` gives.
pub(super) fn chosen(fallback: Option<Box<dyn Driver>>) -> Option<&'static dyn Driver> {
    match fallback {
        Some(fallback) => Some(&**DRIVER.get_or_init(|| fallback)),
        None => DRIVER.get().map(|driver| &**driver),
    }
}

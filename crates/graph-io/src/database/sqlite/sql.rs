//! Running statements, and what can go wrong.

use std::ops::ControlFlow;

use lca_vicinity::GraphError;

use super::driver::{Connection, Failure, Value};
use crate::Error;

/// SQLite's result codes `SQLITE_BUSY` and `SQLITE_IOERR`.
pub(super) const BUSY: i32 = 5;
pub(super) const IO_ERROR: i32 = 10;
/// The bits of an extended result code that are its primary code.
const PRIMARY_CODE: i32 = 0xff;

/// Why a table could not be read.
#[derive(Debug)]
pub(super) enum Fault {
    /// SQLite's primary result code, and its words.
    Sql(i32, String),
    /// What is wrong with the table or its rows, as a sentence for the user.
    Content(String),
    Other(Error),
}

impl Fault {
    pub(super) fn explain(self, spec: &str) -> Error {
        let message = match self {
            Self::Other(error) => return error,
            Self::Sql(BUSY, message) => format!(
                "{message}; after `PRAGMA journal_mode = WAL` readers need not wait for writers"
            ),
            Self::Sql(_, message) if message.contains("no such collation") => format!(
                "{message}; only the application has it, so a view must put COLLATE BINARY after \
                 each such column"
            ),
            Self::Sql(_, message) | Self::Content(message) => message,
        };
        Error::Spec { spec: spec.into(), message }
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Sqlite { code, message } => Self::Sql(code & PRIMARY_CODE, message),
            Failure::Other(error) => GraphError::Backend(error).into(),
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<GraphError> for Fault {
    fn from(error: GraphError) -> Self {
        Self::Other(error.into())
    }
}

/// Gives `visit` each row, until it breaks off or fails.
pub(super) fn rows(
    db: &dyn Connection,
    sql: &str,
    parameters: &[Value],
    mut visit: impl FnMut(&[Value]) -> Result<ControlFlow<()>, Fault>,
) -> Result<(), Fault> {
    let mut outcome = Ok(());
    db.query(sql, parameters, &mut |row| {
        visit(row).unwrap_or_else(|fault| {
            outcome = Err(fault);
            ControlFlow::Break(())
        })
    })?;
    outcome
}

/// What `read` makes of each row.
pub(super) fn collect<T>(
    db: &dyn Connection,
    sql: &str,
    parameters: &[Value],
    read: impl Fn(&[Value]) -> T,
) -> Result<Vec<T>, Fault> {
    let mut all = Vec::new();
    db.query(sql, parameters, &mut |row| {
        all.push(read(row));
        ControlFlow::Continue(())
    })?;
    Ok(all)
}

pub(super) fn execute(db: &dyn Connection, sql: &str) -> Result<(), Fault> {
    collect(db, sql, &[], |_| ()).map(drop)
}

/// A column that SQLite itself fills with text.
pub(super) fn text(row: &[Value], column: usize) -> String {
    match row.get(column) {
        Some(Value::Text(bytes)) => String::from_utf8_lossy(bytes).into(),
        _ => String::new(),
    }
}

/// A column that SQLite itself fills with integers.
pub(super) fn integer(row: &[Value], column: usize) -> i64 {
    if let Some(&Value::Integer(number)) = row.get(column) { number } else { 0 }
}

/// Any value as text. NULL is empty.
pub(super) fn as_text(value: &Value) -> String {
    match *value {
        Value::Null => String::new(),
        Value::Integer(number) => number.to_string(),
        // Adding zero turns -0 into 0.
        Value::Real(number) => (number + 0.0).to_string(),
        Value::Text(bytes) | Value::Blob(bytes) => String::from_utf8_lossy(bytes).into(),
    }
}

/// A name as an SQL identifier.
pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

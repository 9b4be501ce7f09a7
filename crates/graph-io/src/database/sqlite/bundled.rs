//! The SQLite that the feature `sqlite` compiles in.

use std::ops::ControlFlow;
use std::time::Duration;

use rusqlite::OpenFlags;
use rusqlite::types::ValueRef;

use super::driver::{Connection, Driver, Failure, Value};

/// A row of up to this many columns needs no allocation.
const USUAL_WIDTH: usize = 8;
/// Enough for the look-ups of every size, at both ends and in each of their forms.
const PREPARED_STATEMENTS: usize = 64;

pub(super) struct Bundled;

impl Driver for Bundled {
    fn connect(&self, uri: &str) -> Result<Box<dyn Connection>, Failure> {
        // The mode in the URI can only narrow these.
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
            | OpenFlags::SQLITE_OPEN_NO_MUTEX
            | OpenFlags::SQLITE_OPEN_URI;
        let db = rusqlite::Connection::open_with_flags(uri, flags).map_err(failure)?;
        db.busy_timeout(Duration::ZERO).map_err(failure)?;
        db.set_prepared_statement_cache_capacity(PREPARED_STATEMENTS);
        Ok(Box::new(BundledConnection(db)))
    }
}

struct BundledConnection(rusqlite::Connection);

impl Connection for BundledConnection {
    fn query(
        &self,
        sql: &str,
        parameters: &[Value<'_>],
        visit: &mut dyn FnMut(&[Value<'_>]) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        let mut run = || {
            let mut statement = self.0.prepare_cached(sql)?;
            let width = statement.column_count();
            let parameters = parameters.iter().map(|&value| to_rusqlite(value));
            let mut rows = statement.query(rusqlite::params_from_iter(parameters))?;
            while let Some(row) = rows.next()? {
                let values = if width <= USUAL_WIDTH {
                    &mut [Value::Null; USUAL_WIDTH][..width]
                } else {
                    &mut vec![Value::Null; width][..]
                };
                for (column, value) in values.iter_mut().enumerate() {
                    *value = from_rusqlite(row.get_ref(column)?);
                }
                if visit(values).is_break() {
                    break;
                }
            }
            Ok(())
        };
        run().map_err(failure)
    }
}

fn to_rusqlite(value: Value<'_>) -> ValueRef<'_> {
    match value {
        Value::Null => ValueRef::Null,
        Value::Integer(number) => ValueRef::Integer(number),
        Value::Real(number) => ValueRef::Real(number),
        Value::Text(bytes) => ValueRef::Text(bytes),
        Value::Blob(bytes) => ValueRef::Blob(bytes),
    }
}

#[inline]
fn from_rusqlite(value: ValueRef<'_>) -> Value<'_> {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => Value::Integer(number),
        ValueRef::Real(number) => Value::Real(number),
        ValueRef::Text(bytes) => Value::Text(bytes),
        ValueRef::Blob(bytes) => Value::Blob(bytes),
    }
}

fn failure(error: rusqlite::Error) -> Failure {
    let code =
        error.sqlite_error().map_or(rusqlite::ffi::SQLITE_ERROR, |cause| cause.extended_code.get());
    Failure::Sqlite { code, message: error.to_string() }
}

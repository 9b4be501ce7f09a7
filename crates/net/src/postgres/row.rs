//! One row of a result.

use std::fmt;

use fallible_iterator::FallibleIterator;
use postgres_protocol::message::backend::DataRowBody;

use super::wire::unexpected;
use crate::Error;

/// One row of a result.
pub struct Row {
    pub(super) statement: usize,
    pub(super) body: DataRowBody,
}

impl Row {
    /// The position of the statement that gave this row.
    pub fn statement(&self) -> usize {
        self.statement
    }

    /// The first `N` values as text. NULL is `None`, and so is a column that the row lacks.
    ///
    /// # Errors
    ///
    /// If the row is malformed, or a value is not UTF-8.
    pub fn values<const N: usize>(&self) -> Result<[Option<&str>; N], Error> {
        let mut values = [None; N];
        for (slot, value) in values.iter_mut().zip(self.each()) {
            *slot = value?;
        }
        Ok(values)
    }

    /// All the values, with NULL as empty text.
    ///
    /// # Errors
    ///
    /// As for [`values`](Self::values).
    pub fn texts(&self) -> Result<Vec<&str>, Error> {
        self.each().map(|value| value.map(Option::unwrap_or_default)).collect()
    }

    fn each(&self) -> impl Iterator<Item = Result<Option<&str>, Error>> {
        self.body.ranges().iterator().map(|range| {
            let Some(range) = range.map_err(|_| unexpected())? else { return Ok(None) };
            str::from_utf8(&self.body.buffer()[range]).map(Some).map_err(|_| unexpected())
        })
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.each()).finish()
    }
}

//! The columns that hold one end of each edge, and the key that they make in a row.
//!
//! Most ends have one column. The key of several is the text that
//! [`join_label`](crate::join_label) makes of them.

use super::driver::{Connection, Value};
use super::key::Key;
use super::plan::Plan;
use super::sql::{Fault, quote};
use crate::formats::push_part;

pub(super) struct End {
    pub(super) columns: Vec<Column>,
    /// What comes before its key in a label.
    pub(super) prefix: &'static str,
    /// The position of its first column in a row of a scan.
    offset: usize,
}

pub(super) struct Column {
    pub(super) name: String,
    /// Whether it has a collation that only the user's application knows. It is then compared
    /// bytewise. A stand-in under the same name would search its indexes in the wrong order.
    pub(super) has_unknown_collation: bool,
}

impl End {
    pub(super) fn new<'a>(
        db: &dyn Connection,
        table: &str,
        names: impl IntoIterator<Item = &'a String>,
        prefix: &'static str,
        offset: usize,
    ) -> Result<Self, Fault> {
        let mut columns = Vec::new();
        for name in names {
            let comparison =
                format!("SELECT 1 FROM {} WHERE {} IN (0, 1)", quote(table), quote(name));
            let has_unknown_collation = match Plan::of(db, &comparison, &[]) {
                Ok(_) => false,
                Err(Fault::Sql(_, message)) if message.contains("collation") => true,
                Err(fault) => return Err(fault),
            };
            columns.push(Column { name: name.clone(), has_unknown_collation });
        }
        Ok(Self { columns, prefix, offset })
    }

    pub(super) fn column_names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// Its column, if it has just one.
    pub(super) fn only_column(&self) -> Option<&Column> {
        match self.columns.as_slice() {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The key at this end of a row, or `None` if any part is NULL or empty. The key of several
    /// columns is written to `joined`.
    #[inline]
    pub(super) fn key<'a>(
        &self,
        row: &[Value<'a>],
        joined: &'a mut String,
    ) -> Result<Option<Key<'a>>, Fault> {
        match self.only_column() {
            Some(column) => column.key(row[self.offset]),
            None => self.joined_key(row, joined),
        }
    }

    fn joined_key<'a>(
        &self,
        row: &[Value],
        joined: &'a mut String,
    ) -> Result<Option<Key<'a>>, Fault> {
        joined.clear();
        for (position, column) in self.columns.iter().enumerate() {
            match column.key(row[self.offset + position])? {
                Some(Key::Text(text)) => push_part(joined, position, text),
                Some(Key::Integer(number)) => {
                    push_part(joined, position, itoa::Buffer::new().format(number));
                }
                None => return Ok(None),
            }
        }
        Ok(Some(Key::Text(joined)))
    }
}

impl Column {
    /// Its name in quotes, in a form that can be compared and indexed.
    pub(super) fn comparable(&self) -> String {
        let collation = if self.has_unknown_collation { " COLLATE BINARY" } else { "" };
        format!("{}{collation}", quote(&self.name))
    }

    #[inline]
    fn key<'a>(&self, value: Value<'a>) -> Result<Option<Key<'a>>, Fault> {
        Key::of_value(value).map_err(|what| {
            let column = quote(&self.name);
            Fault::Content(format!(
                "the column {column} holds {what}; keys must be integers or text"
            ))
        })
    }
}

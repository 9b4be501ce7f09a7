//! Finds the user's table and its columns in the database.

use super::address::FORM;
use super::driver::{Connection, Value};
use super::sql::{self, Fault};
use crate::database::names::Names;

/// A table or a view. The names are as the database spells them.
pub(super) struct Relation {
    pub(super) name: String,
    pub(super) is_view: bool,
    pub(super) columns: Vec<String>,
    /// Those that are declared as text, by SQLite's rule for the names of types.
    pub(super) text_columns: Vec<String>,
}

impl Relation {
    /// The relation that the parameter `table` gave.
    pub(super) fn find(db: &dyn Connection, given: Option<&str>) -> Result<Self, Fault> {
        let texts =
            |query, values: &[Value]| sql::collect(db, query, values, |row| sql::text(row, 0));
        let tables = texts(
            "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') \
             AND name NOT GLOB 'sqlite_*' ORDER BY name",
            &[],
        )?;
        let name = &tables[names("table", &tables).find("table", given).map_err(Fault::Content)?];
        let parameters = [Value::Text(name.as_bytes())];
        let kinds = texts("SELECT type FROM sqlite_schema WHERE name = ?1", &parameters)?;
        let columns = texts("SELECT name FROM pragma_table_xinfo(?1)", &parameters)?;
        let text_columns = texts(
            "SELECT name FROM pragma_table_xinfo(?1) WHERE type NOT LIKE '%INT%' \
             AND (type LIKE '%CHAR%' OR type LIKE '%CLOB%' OR type LIKE '%TEXT%')",
            &parameters,
        )?;
        Ok(Self {
            name: name.clone(),
            is_view: kinds.iter().any(|kind| kind == "view"),
            columns,
            text_columns,
        })
    }

    /// A name must be found here before it goes into SQL, because SQLite reads a quoted name that is
    /// no column as a string.
    pub(super) fn names_of_columns(&self) -> Names<'_> {
        names("column", &self.columns)
    }
}

fn names<'a>(kind: &'a str, known: &'a [String]) -> Names<'a> {
    Names { kind, known, form: FORM, matches: str::eq_ignore_ascii_case }
}

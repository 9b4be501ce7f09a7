//! Finds the user's table and columns in the database.

use super::driver::{Connection, Value};
use super::spec::{FORM, Spec};
use super::sql::{self, Fault, quote};

/// Names, as the database spells them.
pub(super) struct Schema {
    pub(super) table: String,
    pub(super) is_view: bool,
    pub(super) ends: [String; 2],
    pub(super) weight: Option<String>,
}

impl Schema {
    pub(super) fn find(db: &dyn Connection, spec: &Spec) -> Result<Self, Fault> {
        let texts =
            |query, values: &[Value]| sql::collect(db, query, values, |it| sql::text(it, 0));
        let tables = "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') \
                      AND name NOT GLOB 'sqlite_*' ORDER BY name";
        let table = choose("table", &spec.table, "table", &texts(tables, &[])?)?;
        let named = [Value::Text(table.as_bytes())];
        let kind = texts("SELECT type FROM sqlite_schema WHERE name = ?1", &named)?;
        // Checked here, because SQLite reads a quoted name that is no column as a string.
        let all = texts("SELECT name FROM pragma_table_xinfo(?1)", &named)?;
        let column = |parameter, given| choose(parameter, given, "column", &all);
        let ends = [column("source", &spec.source)?, column("target", &spec.target)?];
        if ends[0] == ends[1] {
            return Err(Fault::Content("the source and the target are the same column".into()));
        }
        let weight = spec.weight.is_some().then(|| column("weight", &spec.weight)).transpose()?;
        if weight.as_ref().is_some_and(|weight| ends.contains(weight)) {
            return Err(Fault::Content("the weight and an end are the same column".into()));
        }
        Ok(Self { table, is_view: kind.iter().any(|kind| kind == "view"), ends, weight })
    }
}

/// The database's own spelling of the name that `parameter` gave.
fn choose(
    parameter: &str,
    given: &Option<String>,
    kind: &str,
    names: &[String],
) -> Result<String, Fault> {
    let fault = match given {
        None => format!("`{parameter}` is missing (the form is '{FORM}', in quotes for a shell)"),
        Some(given) => match names.iter().find(|name| name.eq_ignore_ascii_case(given)) {
            Some(name) => return Ok(name.clone()),
            None => format!("there is no {kind} {}", quote(given)),
        },
    };
    let known = names.iter().map(|name| quote(name)).collect::<Vec<_>>().join(", ");
    Err(Fault::Content(match names {
        [] => format!("{fault}; the database is empty"),
        _ => format!("{fault}; the {kind}s are {known}"),
    }))
}

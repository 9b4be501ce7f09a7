//! What tells the rows of a user's table apart, and by which keys one row can push out another.

use lca_graph_io::session::Statement;

use crate::Error;
use crate::database::Database;

/// Any other collation is the application's own, and cannot be used here.
const BUILT_IN_COLLATIONS: [&str; 3] = ["BINARY", "NOCASE", "RTRIM"];

pub(super) struct Shape {
    /// The row id, or the primary key of a table that has no row ids.
    pub(super) identity: Vec<KeyColumn>,
    pub(super) has_row_ids: bool,
    /// The other unique keys that are made of stored columns, and hold for every row.
    pub(super) simple_keys: Vec<Vec<KeyColumn>>,
    /// Whether a unique key has an expression, a generated column, a condition or its own collation.
    pub(super) has_other_keys: bool,
}

pub(super) struct KeyColumn {
    /// With no quotes. It is empty for an expression.
    pub(super) name: String,
    pub(super) collation: String,
}

impl Shape {
    pub(super) fn of(db: &Database, table: &str) -> Result<Self, Error> {
        let about = |name: &str, sql: &str| db.query([Statement::new(sql, [name.to_owned()])]);
        let key_of = |index: &str| {
            let query = "SELECT name, coll FROM pragma_index_xinfo(?) WHERE key ORDER BY seqno";
            let column =
                |row: &Vec<String>| KeyColumn { name: row[0].clone(), collation: row[1].clone() };
            about(index, query).map(|rows| Vec::from_iter(rows.iter().map(column)))
        };
        // A table with no row ids is itself the index of its primary key.
        let mut identity = key_of(table)?;
        let has_row_ids = identity.is_empty();
        if has_row_ids {
            identity.push(KeyColumn { name: row_id(db, table)?, collation: "BINARY".into() });
        }

        let stored =
            about(table, "SELECT name FROM pragma_table_xinfo(?) WHERE NOT hidden")?.concat();
        let is_simple = |column: &KeyColumn| {
            stored.contains(&column.name)
                && BUILT_IN_COLLATIONS.contains(&column.collation.to_ascii_uppercase().as_str())
        };
        let mut shape =
            Self { identity, has_row_ids, simple_keys: Vec::new(), has_other_keys: false };
        let unique =
            "SELECT name, origin, partial FROM pragma_index_list(?) WHERE \"unique\" ORDER BY name";
        for index in about(table, unique)? {
            let [name, origin, is_partial] = &index[..] else { continue };
            if origin == "pk" && !has_row_ids {
                continue;
            }
            let key = key_of(name)?;
            if is_partial == "0" && key.iter().all(is_simple) {
                shape.simple_keys.push(key);
            } else {
                shape.has_other_keys = true;
            }
        }
        Ok(shape)
    }
}

/// A name of the row id that no column hides.
fn row_id(db: &Database, table: &str) -> Result<String, Error> {
    let columns = column_names(db, table)?;
    let is_free = |name: &&str| !columns.iter().any(|column| column.eq_ignore_ascii_case(name));
    match ["rowid", "_rowid_", "oid"].into_iter().find(is_free) {
        Some(name) => Ok(name.into()),
        None => Err(Error::Refused(
            "columns called rowid, _rowid_ and oid hide the table's row ids".into(),
        )),
    }
}

pub(super) fn column_names(db: &Database, table: &str) -> Result<Vec<String>, Error> {
    let query = Statement::new("SELECT name FROM pragma_table_xinfo(?)", [table.to_owned()]);
    Ok(db.query([query])?.concat())
}

//! Finds the user's table and columns in PostgreSQL's catalogue.

use lca_net::postgres::{Connection, Statement, quote};
use lca_net::{Deadline, Error};

pub(super) const FORM: &str = "postgres://USER@HOST:PORT/DB?table=T&source=A&target=B";

/// The columns of the table that `$1` names, exactly or else in lower case, with or without a schema.
const COLUMNS: &str = "
    WITH RECURSIVE chosen AS (
        SELECT c.oid, nspname, relname, relkind
        FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace,
            LATERAL (VALUES (1, $1::text), (2, lower($1::text))) AS given (place, name)
        WHERE relkind IN ('r', 'p', 'v', 'm', 'f')
            AND (relname = name AND pg_table_is_visible(c.oid) OR nspname || '.' || relname = name)
        ORDER BY place, relname = name DESC LIMIT 1
    ), typed AS (
        SELECT attnum, attname, attcollation, atttypid
        FROM pg_attribute JOIN chosen ON attrelid = chosen.oid
        WHERE attnum > 0 AND NOT attisdropped
        UNION ALL
        SELECT attnum, attname, attcollation, typbasetype
        FROM typed JOIN pg_type ON oid = atttypid AND typtype = 'd'
    )
    SELECT chosen.nspname, relname, relkind, has_table_privilege(chosen.oid, 'SELECT'), attname,
        n.nspname, typname, typcategory, attcollation,
        EXISTS (SELECT FROM pg_index
            WHERE indrelid = chosen.oid AND indkey[0] = attnum AND indisvalid AND indpred IS NULL)
    FROM chosen, typed JOIN pg_type t ON t.oid = atttypid AND typtype <> 'd'
        JOIN pg_namespace n ON n.oid = typnamespace
    ORDER BY attnum";
const TABLES: &str = "
    SELECT CASE WHEN pg_table_is_visible(c.oid) THEN '' ELSE nspname || '.' END || relname
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition
        AND nspname !~ '^(pg_|information_schema$)'
    ORDER BY 1 LIMIT 50";

pub(super) struct Relation {
    /// With its schema, in quotes.
    pub(super) name: String,
    /// The schema and the name, as they are.
    pub(super) parts: [String; 2],
    /// Whether its own indexes are all that can serve it.
    pub(super) holds_its_rows: bool,
    pub(super) can_be_locked: bool,
    columns: Vec<Column>,
}

#[derive(Clone)]
pub(super) struct Column {
    pub(super) name: String,
    /// With its schema, in quotes. A domain is followed to its base.
    pub(super) full_type: String,
    pub(super) type_name: String,
    pub(super) category: String,
    pub(super) collation: String,
    pub(super) leads_an_index: bool,
}

impl Relation {
    pub(super) fn find(
        connection: &mut Connection,
        given: Option<&str>,
        deadline: Deadline,
    ) -> Result<Self, Error> {
        let describe = Statement::new(COLUMNS, &[given.unwrap_or_default()]);
        let rows = connection.collect(&[describe], deadline)?.concat();
        let Some([schema, name, kind, may_read, ..]) = rows.first().map(Vec::as_slice) else {
            let tables = connection.collect(&[TABLES.into()], deadline)?.concat().concat();
            return Err(unknown("table", given, "table", tables.iter()));
        };
        let column = |row: &Vec<String>| match &row[..] {
            [.., name, schema, type_name, category, collation, leads] => Some(Column {
                name: name.clone(),
                full_type: format!("{}.{}", quote(schema), quote(type_name)),
                type_name: type_name.clone(),
                category: category.clone(),
                collation: collation.clone(),
                leads_an_index: leads == "t",
            }),
            _ => None,
        };
        Ok(Self {
            name: format!("{}.{}", quote(schema), quote(name)),
            parts: [schema.clone(), name.clone()],
            holds_its_rows: matches!(&**kind, "r" | "m"),
            can_be_locked: matches!(&**kind, "r" | "p" | "v") && may_read == "t",
            columns: rows.iter().filter_map(column).collect(),
        })
    }

    /// The column that `parameter` names, exactly or else in lower case.
    pub(super) fn column(&self, parameter: &str, given: Option<&str>) -> Result<Column, Error> {
        let named = |name: &str| self.columns.iter().find(|column| column.name == name);
        let found = given.and_then(|name| named(name).or_else(|| named(&name.to_lowercase())));
        let names = self.columns.iter().map(|column| &column.name);
        found.cloned().ok_or_else(|| unknown(parameter, given, "column", names))
    }
}

fn unknown<'a>(
    parameter: &str,
    given: Option<&str>,
    kind: &str,
    names: impl Iterator<Item = &'a String>,
) -> Error {
    let fault = match given {
        None => format!("`{parameter}` is missing (the form is '{FORM}', in quotes for a shell)"),
        Some(given) => format!("there is no {kind} {}", quote(given)),
    };
    Error::Address(match names.map(|name| quote(name)).collect::<Vec<_>>().join(", ") {
        known if known.is_empty() => format!("{fault}; the database is empty"),
        known => format!("{fault}; the {kind}s are {known}"),
    })
}

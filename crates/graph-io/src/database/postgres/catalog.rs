//! Finds the user's table and its columns in PostgreSQL's catalogue.

use std::time::Duration;

use lca_net::postgres::{Connection, Statement, quote};
use lca_net::{Deadline, Error};

use super::column::Column;
use crate::database::names::Names;

const FORM: &str = "postgres://USER@HOST:PORT/DB?table=T&source=A&target=B";

/// Makes `chosen` the table that `$1` names, exactly or else in lower case, with or without a schema.
/// The kinds are a table, a partitioned table, a view, a materialised view and a foreign table.
const CHOOSE_TABLE: &str = "
    WITH RECURSIVE chosen AS (
        SELECT c.oid, nspname, relname, relkind
        FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace,
            LATERAL (VALUES (1, $1::text), (2, lower($1::text))) AS given (preference, name)
        WHERE relkind IN ('r', 'p', 'v', 'm', 'f')
            AND (relname = name AND pg_table_is_visible(c.oid) OR nspname || '.' || relname = name)
        ORDER BY preference, relname = name DESC LIMIT 1
    )";
const DESCRIBE_TABLE: &str = "
    SELECT nspname, relname, relkind, has_table_privilege(oid, 'SELECT') FROM chosen";
/// Each column with its base type, and the schema of that type's `=`. `varchar` has no `=` of its
/// own, and uses that of `text`.
const DESCRIBE_COLUMNS: &str = "
    , typed AS (
        SELECT attnum, attname, attcollation, atttypid
        FROM pg_attribute JOIN chosen ON attrelid = chosen.oid
        WHERE attnum > 0 AND NOT attisdropped
        UNION ALL
        SELECT attnum, attname, attcollation, typbasetype
        FROM typed JOIN pg_type ON oid = atttypid AND typtype = 'd'
    )
    SELECT attname, n.nspname, typname, typcategory, attcollation,
        CASE WHEN EXISTS (SELECT FROM pg_operator WHERE oprname = '=' AND oprleft = t.oid
            AND oprright = t.oid AND oprnamespace = n.oid) THEN n.nspname ELSE 'pg_catalog' END
    FROM typed JOIN pg_type t ON t.oid = atttypid AND typtype <> 'd'
        JOIN pg_namespace n ON n.oid = typnamespace
    ORDER BY attnum";
/// The key columns of each index that covers all rows, in order. A key that cannot serve the
/// column's own `=` has no name here: it is an expression, or has another collation or comparison.
const DESCRIBE_INDEXES: &str = "
    SELECT indexrelid, (
        SELECT attname FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
            JOIN pg_type base ON base.oid = coalesce(nullif(t.typbasetype, 0), t.oid)
        WHERE attrelid = indrelid AND attnum = indkey[place]
            AND indcollation[place] IN (attcollation, 0)
            AND EXISTS (
                SELECT FROM pg_opclass c JOIN pg_amop ON amopfamily = opcfamily
                    JOIN pg_operator o ON o.oid = amopopr
                WHERE c.oid = indclass[place] AND oprname = '='
                    AND (base.typtype = 'd' OR oprnamespace = base.typnamespace)))
    FROM pg_index JOIN chosen ON indrelid = chosen.oid, generate_series(0, indnkeyatts - 1) AS place
    WHERE indisvalid AND indpred IS NULL
    ORDER BY indexrelid, place";
const DESCRIBE_SESSION: &str = "
    SELECT current_setting('server_encoding'), current_setting('transaction_read_only'),
        (1000 * extract(epoch FROM current_setting('statement_timeout')::interval))::int8";
const LIST_TABLES: &str = "
    SELECT CASE WHEN pg_table_is_visible(c.oid) THEN '' ELSE nspname || '.' END || relname
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition
        AND nspname !~ '^(pg_|information_schema$)'
    ORDER BY 1 LIMIT 50";

/// A table or a view.
pub(super) struct Relation {
    pub(super) schema: String,
    pub(super) name: String,
    /// Whether its own indexes are all that can serve it.
    pub(super) holds_its_rows: bool,
    pub(super) can_be_locked: bool,
    pub(super) columns: Vec<Column>,
    pub(super) column_names: Vec<String>,
    /// The names of the keys of each index. One that is of no use for a look-up is empty.
    pub(super) indexes: Vec<Vec<String>>,
}

/// How the server treats our connections.
pub(super) struct ServerSettings {
    /// Whether the database can hold any text. One in LATIN1, say, cannot.
    pub(super) takes_any_text: bool,
    pub(super) is_read_only: bool,
    /// The user's or the administrator's limit on each statement.
    pub(super) statement_timeout: Option<Duration>,
}

/// Describes the relation that the parameter `table` gave, in one round trip.
pub(super) fn describe(
    connection: &mut Connection,
    given: Option<&str>,
    deadline: Deadline,
) -> Result<(Relation, ServerSettings), Error> {
    let queries = [DESCRIBE_TABLE, DESCRIBE_COLUMNS, DESCRIBE_INDEXES]
        .map(|sql| format!("{CHOOSE_TABLE}{sql}"));
    let table = [given.unwrap_or_default()];
    let mut statements: Vec<_> = queries.iter().map(|sql| Statement::new(sql, &table)).collect();
    statements.push(DESCRIBE_SESSION.into());
    let results = connection.collect(&statements, deadline)?;
    let [tables, columns, indexes, session] = results.as_slice() else { return Err(malformed()) };

    let Some([schema, name, kind, may_read]) = tables.first().map(Vec::as_slice) else {
        let known = connection.collect(&[LIST_TABLES.into()], deadline)?.concat().concat();
        return Err(Error::Address(names("table", &known).unknown("table", given)));
    };
    let columns: Vec<Column> = columns.iter().map(|row| column(row)).collect::<Result<_, _>>()?;
    let relation = Relation {
        schema: schema.clone(),
        name: name.clone(),
        holds_its_rows: matches!(kind.as_str(), "r" | "m"),
        can_be_locked: matches!(kind.as_str(), "r" | "p" | "v") && may_read == "t",
        column_names: columns.iter().map(|column| column.name.clone()).collect(),
        columns,
        indexes: (indexes.chunk_by(|a, b| a.first() == b.first()))
            .map(|keys| keys.iter().filter_map(|row| row.last().cloned()).collect())
            .collect(),
    };
    Ok((relation, server_settings(&session.concat())?))
}

fn column(row: &[String]) -> Result<Column, Error> {
    let [name, type_schema, type_name, category, collation, equals_schema] = row else {
        return Err(malformed());
    };
    Ok(Column {
        name: name.clone(),
        type_name: type_name.clone(),
        full_type: format!("{}.{}", quote(type_schema), quote(type_name)),
        category: category.clone(),
        collation: collation.clone(),
        equals: format!("OPERATOR({}.=)", quote(equals_schema)),
    })
}

fn server_settings(row: &[String]) -> Result<ServerSettings, Error> {
    let [encoding, is_read_only, timeout] = row else { return Err(malformed()) };
    let milliseconds: u64 = timeout.parse().map_err(|_| malformed())?;
    Ok(ServerSettings {
        takes_any_text: encoding == "UTF8" || encoding == "SQL_ASCII",
        is_read_only: is_read_only == "on",
        statement_timeout: (milliseconds > 0).then(|| Duration::from_millis(milliseconds)),
    })
}

fn malformed() -> Error {
    Error::Protocol("the server's catalogue is not PostgreSQL's".into())
}

fn names<'a>(kind: &'a str, known: &'a [String]) -> Names<'a> {
    // SQL folds a name without quotes to lower case.
    Names { kind, known, form: FORM, matches: |known, given| known == given.to_lowercase() }
}

impl Relation {
    /// With its schema, in quotes.
    pub(super) fn full_name(&self) -> String {
        format!("{}.{}", quote(&self.schema), quote(&self.name))
    }

    pub(super) fn names_of_columns(&self) -> Names<'_> {
        names("column", &self.column_names)
    }
}

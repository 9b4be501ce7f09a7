//! What PostgreSQL's catalogue says of the watched tables and of our own.
//!
//! Each row of the catalogue has a version, its `xmin`, which changes with any change of that row.
//! So a trigger that was disabled and enabled again is told from one that was left alone. A table's
//! `relfilenode` changes with TRUNCATE, and whenever the table is rewritten.

use lca_graph_io::session::Statement;

use super::{Postgres, array};
use crate::Error;
use crate::dialect::{FoundTable, Inspection, NO_PLAIN_TABLE, cannot_follow};
use crate::input::{Input, Role};
use crate::names::{MARK, OwnTable};

/// A row for each watched table in `$1` and each of its partitions. `$2` has the name of the
/// trigger for each, and `$3` is their function.
const WATCHED_TABLES: &str = "
    WITH RECURSIVE tree (input, trigger_name, id, depth) AS (
        SELECT number, trigger_name, to_regclass(name)::oid, 0
        FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS given (name, trigger_name, number)
        UNION ALL
        SELECT input, trigger_name, inhrelid, depth + 1 FROM pg_inherits JOIN tree ON inhparent = id
    )
    SELECT 'watched', input - 1, concat_ws(':', c.oid, relfilenode, t.xmin), t.oid IS NOT NULL,
        depth = 0 AND relrowsecurity,
        CASE WHEN relkind NOT IN ('r', 'p') THEN 'view'
            WHEN depth > 0 AND NOT relispartition THEN 'children'
            WHEN relpersistence <> 'p' THEN 'unlogged'
            WHEN depth = 0 AND row_security_active(c.oid) THEN 'policy' END
    FROM tree JOIN pg_class c ON c.oid = id
        LEFT JOIN pg_trigger t ON tgrelid = id AND tgname = trigger_name::name
            AND tgfoid = to_regprocedure($3) AND tgenabled = 'A'
    ORDER BY input, id";

/// A row for each column in `$2`, of the table at the same place in `$1`.
const COLUMNS: &str = "
    SELECT 'column', number - 1, concat_ws(':', attrelid, attnum, a.xmin),
        format_type(atttypid, atttypmod)
    FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS given (relation, name, number)
        JOIN pg_attribute a ON attrelid = to_regclass(relation) AND attname = name::name
    ORDER BY number";

/// A row for each table in `$1` that exists. `$2` is the mark, and `$3` the function of the guard.
/// The version of a table's row changes with its name, schema, owner and rights.
const OWN_TABLES: &str = "
    SELECT 'own', number - 1, concat_ws(':', c.oid, relfilenode), c.xmin,
        EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND conname = $2),
        EXISTS (SELECT FROM pg_subscription_rel WHERE srrelid = c.oid),
        (SELECT max(xmin::text) FROM pg_trigger WHERE tgrelid = c.oid
            AND tgfoid = to_regprocedure($3) AND tgenabled = 'A'),
        (SELECT string_agg(attname, ' ') FROM pg_attribute WHERE attrelid = c.oid
            AND attname IN ('vertex', 'source', 'answer', 'id', 'event'))
    FROM unnest($1::text[]) WITH ORDINALITY AS given (name, number)
        JOIN pg_class c ON c.oid = to_regclass(name)
    ORDER BY number";

/// The versions of the function `$1` and of its schema.
const FUNCTION: &str = "
    SELECT 'function', 0, concat_ws(':', oid, xmin,
        (SELECT xmin FROM pg_namespace WHERE oid = pronamespace))
    FROM pg_proc WHERE oid = to_regprocedure($1)";

const OWN: [OwnTable; 6] = [
    OwnTable::Answers,
    OwnTable::Events,
    OwnTable::State,
    OwnTable::Counters,
    OwnTable::Log,
    OwnTable::Wiring,
];

#[derive(Default)]
pub(super) struct Catalog {
    /// All of the inspection but `is_watched`.
    pub(super) found: Inspection,
    pub(super) has_every_trigger: bool,
    /// Changes with whatever can make the function miss a change, or open our tables to others.
    pub(super) wiring: String,
    /// Whether a watched table has row security.
    pub(super) has_row_security: bool,
    /// The columns that are read of each input, in order.
    pub(super) columns: Vec<Column>,
}

pub(super) struct Column {
    pub(super) role: Role,
    pub(super) name: String,
    pub(super) sql_type: String,
}

impl Postgres {
    /// Runs `statements` first, in the same round trip.
    pub(super) fn read_catalog(&self, mut statements: Vec<Statement>) -> Result<Catalog, Error> {
        let function = format!("{}()", self.function());
        let tables = array(self.inputs.iter().map(Input::name));
        let triggers = array(self.inputs.iter().map(|input| self.trigger_name(input.role)));
        let mut columns = Vec::new();
        for input in &self.inputs {
            columns.extend(input.columns.iter().map(|name| (input, name)));
        }
        let column_tables = array(columns.iter().map(|(input, _)| input.name()));
        let column_names = array(columns.iter().map(|(_, name)| name));
        let own = array(OWN.map(|table| self.names.of(table)));
        statements.extend([
            Statement::new(WATCHED_TABLES, [tables, triggers, function.clone()]),
            Statement::new(COLUMNS, [column_tables, column_names]),
            Statement::new(OWN_TABLES, [own, MARK.into(), function.clone()]),
            Statement::new(FUNCTION, [function]),
        ]);

        let mut catalog = Catalog { has_every_trigger: true, ..Catalog::default() };
        for row in self.db.query(statements)? {
            let [kind, position, version, facts @ ..] = &row[..] else { continue };
            let Ok(position) = position.parse::<usize>() else { continue };
            match (kind.as_str(), facts) {
                ("watched", _) => catalog.add_watched(&self.inputs[position], version, facts),
                ("column", [sql_type]) => {
                    let (input, name) = columns[position];
                    let sql_type = sql_type.clone();
                    catalog.columns.push(Column { role: input.role, name: name.clone(), sql_type });
                    catalog.wiring += &format!("{version} ");
                }
                ("own", _) => catalog.add_own(OWN[position], version, facts),
                _ => catalog.wiring += &format!("{version} "),
            }
        }
        if catalog.has_row_security {
            catalog.wiring += "row security";
        }
        if catalog.found.is_replica(OwnTable::Answers) || catalog.found.is_replica(OwnTable::State)
        {
            catalog.found.obstacle = Some(format!(
                "{} is filled by logical replication; keep it on the publisher, or choose another name",
                self.names.of(OwnTable::Answers)
            ));
        }
        Ok(catalog)
    }
}

impl Catalog {
    fn add_watched(&mut self, input: &Input, version: &str, facts: &[String]) {
        let [has_trigger, has_row_security, obstacle] = facts else { return };
        self.found.stamp += &format!("{version} ");
        self.has_every_trigger &= has_trigger == "t";
        self.has_row_security |= has_row_security == "t";
        let reason = match obstacle.as_str() {
            "view" => NO_PLAIN_TABLE,
            "children" => "other tables inherit from it, and its triggers do not see their rows",
            "unlogged" => "it is unlogged, so a crash would empty it and fire no trigger",
            "policy" => "row security hides rows from this role, but not from a trigger",
            _ => return,
        };
        self.found.obstacle.get_or_insert_with(|| cannot_follow(input, reason));
    }

    fn add_own(&mut self, table: OwnTable, storage: &str, facts: &[String]) {
        let [version, has_mark, is_replica, guard_version, columns] = facts else { return };
        match table {
            OwnTable::Answers => {
                self.found.stamp += &format!("{storage}:{guard_version} ");
                self.found.is_guarded = !guard_version.is_empty();
            }
            OwnTable::Log | OwnTable::Wiring | OwnTable::State => {
                self.wiring += &format!("{storage}:{version} ");
            }
            _ => {}
        }
        let found = FoundTable {
            has_mark: has_mark == "t",
            is_replica: is_replica == "t",
            columns: columns.split(' ').map(String::from).collect(),
        };
        self.found.tables.insert(table, found);
    }
}

//! PostgreSQL: a trigger logs each row's values before and after a change.
//!
//! The log is an unlogged table. So no publication includes it, and a writer pays for no second
//! record in the write-ahead log. A crash empties it, and with it the table that records the
//! *wiring*: those versions of the catalogue's rows that the trigger's function relies on. Whenever
//! the recorded wiring is not the present one, the function may have missed a change. It is then
//! installed anew, under a lock that waits for every such writer, and a full run follows.

mod catalog;
mod function;
mod locks;
mod replication;
mod rights;

use lca_graph_io::session::{Statement, quote};

use super::{Backlog, Dialect, Inspection, Moment};
use crate::Error;
use crate::database::{Database, list};
use crate::input::{Input, Role};
use crate::names::{Names, OwnTable, mark};
use catalog::Catalog;

const ROWS_PER_STATEMENT: usize = 50_000;
/// Others queue behind a statement that waits for a lock, so it gives up soon and is tried again.
const LOCK_TIMEOUT: &str = "SET LOCAL lock_timeout = '1s'";
/// Compiling a plan takes far longer than any of our short statements.
const NO_JIT: &str = "SET LOCAL jit = off";
/// While this setting holds the name of a table of answers, its guard lets writes pass.
const KEEPER_SETTING: &str = "lca.keeps";

pub(super) struct Postgres {
    db: Database,
    names: Names,
    inputs: Vec<Input>,
    /// As it was last inspected.
    catalog: Catalog,
}

impl Postgres {
    pub(super) fn new(db: Database, names: Names, inputs: Vec<Input>) -> Self {
        Self { db, names, inputs, catalog: Catalog::default() }
    }

    /// The name of the triggers' function, as SQL.
    fn function(&self) -> String {
        self.names.in_schema(&self.names.part("note"))
    }

    fn trigger_name(&self, role: Role) -> String {
        self.names.part(&format!("note{}", role.suffix()))
    }

    /// Runs the statements and inspects the schema, in one round trip.
    fn inspect_after(&mut self, statements: Vec<Statement>) -> Result<Inspection, Error> {
        self.catalog = self.read_catalog(statements)?;
        let mut found = self.catalog.found.clone();
        found.is_watched = self.catalog.has_every_trigger
            && found.is_ours(OwnTable::Wiring)
            && self.recorded_wiring()? == [self.catalog.wiring.clone()];
        Ok(found)
    }

    fn recorded_wiring(&self) -> Result<Vec<String>, Error> {
        let query = format!("SELECT wiring FROM {}", self.names.of(OwnTable::Wiring));
        Ok(self.db.query([query])?.concat())
    }
}

/// Makes a trigger that also fires when logical replication applies a change.
fn create_trigger(name: &str, table: &str, definition: &str) -> [String; 2] {
    let name = quote(name);
    [
        format!("CREATE TRIGGER {name} {definition}"),
        format!("ALTER TABLE {table} ENABLE ALWAYS TRIGGER {name}"),
    ]
}

fn literal(text: &str) -> String {
    format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}

/// The text of an array parameter.
fn array(items: impl IntoIterator<Item: AsRef<str>>) -> String {
    let quoted = |item: &str| format!("\"{}\"", item.replace('\\', "\\\\").replace('"', "\\\""));
    format!("{{{}}}", list(items.into_iter().map(|item| quoted(item.as_ref()))))
}

impl Dialect for Postgres {
    fn begin_reading(&mut self) -> Result<Inspection, Error> {
        let tables = list(self.inputs.iter().map(Input::name));
        self.inspect_after(vec![
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY".into(),
            // The shortest text that reads back as the same number.
            "SET LOCAL extra_float_digits = 3".into(),
            "SET LOCAL DateStyle = ISO".into(),
            NO_JIT.into(),
            LOCK_TIMEOUT.into(),
            // A snapshot from before a TRUNCATE sees an empty table, so the lock comes first.
            format!("LOCK TABLE {tables} IN ACCESS SHARE MODE").into(),
        ])
    }

    fn begin_altering(&mut self) -> Result<Inspection, Error> {
        let lock_timeout = self.wait_for_open_transactions()?;
        let state = self.names.of(OwnTable::State);
        self.inspect_after(vec![
            "BEGIN ISOLATION LEVEL READ COMMITTED READ WRITE".into(),
            NO_JIT.into(),
            LOCK_TIMEOUT.into(),
            Statement::new("SELECT pg_advisory_xact_lock(hashtext($1))", [state]),
            format!("SET LOCAL lock_timeout = {}", lock_timeout.as_millis()).into(),
        ])
    }

    fn begin_writing(&self) -> Vec<Statement> {
        let answers = literal(&self.names.bare(OwnTable::Answers));
        vec![
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ WRITE".into(),
            NO_JIT.into(),
            LOCK_TIMEOUT.into(),
            format!("SET LOCAL {KEEPER_SETTING} = {answers}").into(),
        ]
    }

    fn inspect(&mut self) -> Result<Inspection, Error> {
        self.inspect_after(Vec::new())
    }

    fn watch(&mut self) -> Result<(), Error> {
        let [log, wiring] = [OwnTable::Log, OwnTable::Wiring].map(|table| self.names.of(table));
        let mark = mark();
        self.unwatch()?;
        self.db.execute([
            format!(
                "CREATE UNLOGGED TABLE {log} (writer int8 DEFAULT txid_current(), input int2, \
                 old_values text[], new_values text[], {mark})"
            ),
            format!("CREATE UNLOGGED TABLE {wiring} (wiring text, {mark})"),
        ])?;
        for table in [OwnTable::Log, OwnTable::Wiring, OwnTable::State] {
            self.restrict(table, true)?;
        }
        self.create_function()?;
        for input in &self.inputs {
            let table = input.name();
            let definition = format!(
                "AFTER INSERT OR UPDATE OR DELETE ON {table} FOR EACH ROW EXECUTE FUNCTION {}({})",
                self.function(),
                input.role.number()
            );
            self.db.execute(create_trigger(&self.trigger_name(input.role), &table, &definition))?;
        }
        let present = self.read_catalog(Vec::new())?.wiring;
        self.db.execute([Statement::new(format!("INSERT INTO {wiring} VALUES ($1)"), [present])])
    }

    fn unwatch(&mut self) -> Result<(), Error> {
        let tables = list([OwnTable::Log, OwnTable::Wiring].map(|table| self.names.of(table)));
        self.db.execute([
            // This drops the triggers too.
            format!("DROP FUNCTION IF EXISTS {}() CASCADE", self.function()),
            format!("DROP TABLE IF EXISTS {tables}"),
        ])
    }

    fn guard(&self) -> Vec<String> {
        let name = self.names.part("guard");
        let answers = self.names.of(OwnTable::Answers);
        let definition = format!(
            "BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON {answers} FOR EACH STATEMENT \
             WHEN (current_setting('{KEEPER_SETTING}', true) IS DISTINCT FROM {}) \
             EXECUTE FUNCTION {}()",
            literal(&self.names.bare(OwnTable::Answers)),
            self.function()
        );
        let mut statements = vec![format!("DROP TRIGGER IF EXISTS {} ON {answers}", quote(&name))];
        statements.extend(create_trigger(&name, &answers, &definition));
        statements
    }

    fn answers_storage(&self) -> &'static str {
        ""
    }

    fn backlog(&self) -> Result<Backlog, Error> {
        // Writers commit in any order, so only the snapshot itself tells which entries it saw.
        let query = format!(
            "SELECT count(*), bool_or(input IS NULL), txid_current_snapshot() FROM {}",
            self.names.of(OwnTable::Log)
        );
        let values = self.db.query([query])?.concat();
        let [entries, has_gap, boundary] = <[String; 3]>::try_from(values).unwrap_or_default();
        Ok(Backlog { entries: entries.parse().unwrap_or(0), has_gap: has_gap == "t", boundary })
    }

    fn changed_rows(&self, role: Role, moment: Moment) -> String {
        let values = match moment {
            Moment::Before => "old_values",
            Moment::After => "new_values",
        };
        let columns = self.catalog.columns.iter().filter(|column| column.role == role);
        let columns = columns.zip(1..).map(|(column, at)| {
            format!("NULLIF({values}[{at}], '')::{} AS {}", column.sql_type, quote(&column.name))
        });
        // OFFSET keeps the casts from being tried on the entries of another input.
        format!(
            "(SELECT {} FROM {} WHERE input = {} AND {values} IS NOT NULL OFFSET 0)",
            list(columns),
            self.names.of(OwnTable::Log),
            role.number()
        )
    }

    fn consume(&self, backlog: &Backlog) -> Vec<Statement> {
        let sql = format!(
            "DELETE FROM {} WHERE txid_visible_in_snapshot(writer, $1::txid_snapshot)",
            self.names.of(OwnTable::Log)
        );
        vec![Statement::new(sql, [backlog.boundary.clone()])]
    }

    fn for_rows(&self, rows: &[Vec<&str>], sql: &dyn Fn(&str) -> String) -> Vec<Statement> {
        let statement = |rows: &[Vec<&str>]| {
            let width = rows[0].len();
            let parameters = list((1..=width).map(|number| format!("${number}::text[]")));
            let names = list((1..=width).map(|number| format!("column{number}")));
            let columns = (0..width).map(|at| array(rows.iter().map(|row| row[at])));
            Statement::new(sql(&format!("unnest({parameters}) AS given ({names})")), columns)
        };
        rows.chunks(ROWS_PER_STATEMENT).map(statement).collect()
    }

    fn restrict(&self, table: OwnTable, is_new: bool) -> Result<(), Error> {
        self.restrict_rights(table, is_new)
    }

    fn check_replicas(&self, definitions: &[String]) -> Result<(), Error> {
        self.check_subscribers(definitions)
    }
}

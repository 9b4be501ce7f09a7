//! What differs between the databases: the triggers, their log, and how to tell that they have seen
//! every change.

mod postgres;
mod sqlite;

use std::collections::BTreeMap;

use lca_graph_io::session::{Statement, System};

use crate::Error;
use crate::database::Database;
use crate::input::{Input, Role};
use crate::names::{Names, OwnTable};
pub(crate) use sqlite::{Attachments, Pacer, ROWS_PER_STEP};

/// The stamp within a transaction that writes answers. Nobody else ever sees it.
pub(crate) const WRITING: &str = "writing";

pub(crate) fn of(db: &Database, names: &Names) -> Result<Box<dyn Dialect>, Error> {
    let inputs = Input::all(&db.layout);
    Ok(match db.layout.system {
        System::Sqlite => Box::new(sqlite::Sqlite::new(db.clone(), names.clone(), inputs)?),
        System::Postgres => Box::new(postgres::Postgres::new(db.clone(), names.clone(), inputs)),
    })
}

/// One kind of database. Each method goes by the schema as it was last inspected.
pub(crate) trait Dialect: Send {
    /// Begins one snapshot of the watched tables and the log, and inspects the schema in it.
    fn begin_reading(&mut self) -> Result<Inspection, Error>;

    /// Begins a transaction that installs or uninstalls, which one process may do at a time.
    fn begin_altering(&mut self) -> Result<Inspection, Error>;

    /// The statements that begin a transaction which writes answers.
    fn begin_writing(&self) -> Vec<Statement>;

    /// Inspects the schema again, in the same transaction.
    fn inspect(&mut self) -> Result<Inspection, Error>;

    /// Makes an empty log and the triggers that fill it, in place of any that are there.
    fn watch(&mut self) -> Result<(), Error>;

    /// Drops the triggers, the log and whatever else [`watch`](Self::watch) made.
    fn unwatch(&mut self) -> Result<(), Error>;

    /// Statements after which a write to the answers by anyone else leads to a full run.
    fn guard(&self) -> Vec<String>;

    /// What follows the columns in the definition of the table of answers.
    fn answers_storage(&self) -> &'static str;

    /// What the log holds in the snapshot.
    fn backlog(&self) -> Result<Backlog, Error>;

    /// Must come before [`changed_rows`](Self::changed_rows), in the same snapshot.
    fn prepare_changed_rows(&mut self) -> Result<(), Error> {
        Ok(())
    }

    /// Must come before a full run, in the same snapshot. Returns false if it has ended that to do
    /// some work first, which it does only if it `may_restart`. The batch must then start again.
    fn prepare_full_run(&mut self, _: &Backlog, _may_restart: bool) -> Result<bool, Error> {
        Ok(true)
    }

    /// A subquery for the changed rows of a watched table, with the columns that are read of it.
    /// The table was as it is now, less the rows [`Moment::After`] and plus those [`Moment::Before`].
    fn changed_rows(&self, role: Role, moment: Moment) -> String;

    /// Statements that take the backlog from the log.
    fn consume(&self, backlog: &Backlog) -> Vec<Statement>;

    /// Statements that together run `sql` on all of `rows`. It is given a table of some of them, with
    /// the text columns `column1`, `column2` and so on.
    fn for_rows(&self, rows: &[Vec<&str>], sql: &dyn Fn(&str) -> String) -> Vec<Statement>;

    /// Takes away the rights on a table of ours that it should not have started with.
    fn restrict(&self, _: OwnTable, _is_new: bool) -> Result<(), Error> {
        Ok(())
    }

    /// Fails if these statements, which make or alter tables, would stop a replica.
    fn check_replicas(&self, _definitions: &[String]) -> Result<(), Error> {
        Ok(())
    }

    /// What the user should be told.
    fn advice(&self) -> Result<Vec<String>, Error> {
        Ok(Vec::new())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Moment {
    Before,
    After,
}

/// The entries that one snapshot sees in the log.
pub(crate) struct Backlog {
    pub(crate) entries: u64,
    /// Whether one of them says only that something changed, so that a full run is needed.
    pub(crate) has_gap: bool,
    /// What tells these entries from later ones, in the dialect's own terms.
    boundary: String,
}

/// The schema, as far as it concerns one table of answers.
#[derive(Clone, Default)]
pub(crate) struct Inspection {
    /// Changes with whatever can change rows and fire no trigger, such as TRUNCATE.
    pub(crate) stamp: String,
    /// Whether the log and its triggers are as they should be.
    pub(crate) is_watched: bool,
    /// Whether the table of answers has the triggers of [`Dialect::guard`].
    pub(crate) is_guarded: bool,
    /// Why the answers cannot be kept.
    pub(crate) obstacle: Option<String>,
    /// The tables that have one of our names.
    tables: BTreeMap<OwnTable, FoundTable>,
}

#[derive(Clone)]
struct FoundTable {
    has_mark: bool,
    /// Whether logical replication fills it from another database.
    is_replica: bool,
    /// Only those of the answers and the events are looked up.
    columns: Vec<String>,
}

impl Inspection {
    pub(crate) fn is_ours(&self, table: OwnTable) -> bool {
        let has_mark = self.tables.get(&table).is_some_and(|found| found.has_mark);
        // These two have names that the user chose, so one may belong to another table of answers.
        match table {
            OwnTable::Answers => has_mark && self.has_column(table, "answer"),
            OwnTable::Events => has_mark && self.has_column(table, "event"),
            _ => has_mark,
        }
    }

    /// Whether someone else's table has the name.
    pub(crate) fn is_foreign(&self, table: OwnTable) -> bool {
        self.tables.contains_key(&table) && !self.is_ours(table)
    }

    pub(crate) fn is_replica(&self, table: OwnTable) -> bool {
        self.tables.get(&table).is_some_and(|found| found.is_replica)
    }

    pub(crate) fn has_column(&self, table: OwnTable, name: &str) -> bool {
        let Some(found) = self.tables.get(&table) else { return false };
        found.columns.iter().any(|column| column.eq_ignore_ascii_case(name))
    }
}

const NO_PLAIN_TABLE: &str = "it is no plain table, so no trigger can see its changes; name the \
                              table itself, and cut it with --min-weight";

fn cannot_follow(input: &Input, reason: &str) -> String {
    format!("{:?} cannot be followed: {reason}", input.table)
}

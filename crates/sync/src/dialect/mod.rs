//! What differs between the databases: triggers, and how to tell that they have seen every change.

mod postgres;
mod sqlite;
mod unique_index;

use lca_graph_io::session::{Layout, Statement, System, quote};

use crate::Error;
use crate::database::Database;

/// Marks the tables that may be written and dropped.
pub(crate) const MARK: &str = "made_by_lca_sync";
/// While the stamp is this, the answers are being written by their keeper.
pub(crate) const WRITING: &str = "writing";
/// PostgreSQL cuts a name at 63 bytes, and ours are longer than the table's.
const LONGEST_NAME: usize = 40;

pub(crate) trait Dialect: Send {
    fn names(&self) -> &Names;

    /// Begins a transaction, and looks at the schema as it sees that.
    fn begin(&self, db: &Database, purpose: Purpose) -> Result<Inspection, Error>;

    /// Looks at the schema again, in the same transaction.
    fn inspect(&self, db: &Database) -> Result<Inspection, Error>;

    /// Begins the transaction that writes answers.
    fn begin_writing(&self) -> Vec<Statement>;

    /// Makes an empty log and the triggers that fill it, once the old ones are gone.
    fn watch(&self, db: &Database) -> Result<Vec<String>, Error>;

    /// Drops every trigger.
    fn unwatch(&self) -> Vec<String>;

    /// Makes any other writer of the answers spoil the stamp.
    fn guard(&self) -> Vec<String>;

    /// What follows the columns of the table of answers.
    fn storage(&self) -> &'static str;

    /// A query for what the log comes to: a sign, two labels with no prefix, and a weight.
    fn entries(&self, db: &Database) -> Result<String, Error>;

    /// Statements from `sql`, which is given a table of `rows` with the columns `column1` and so on.
    fn over(&self, rows: &[Vec<&str>], sql: &dyn Fn(&str) -> String) -> Vec<Statement>;

    /// What the user should be told.
    fn advice(&self, _: &Database) -> Result<Option<String>, Error> {
        Ok(None)
    }
}

pub(crate) fn of(layout: &Layout, into: &str) -> Result<Box<dyn Dialect>, Error> {
    let (schema, name) = match (layout.system, into.split_once('.')) {
        (System::Postgres, Some(both)) => both,
        _ => (layout.schema.as_str(), into),
    };
    if name.is_empty() || name.len() > LONGEST_NAME || name.contains('\0') {
        let problem =
            format!("the name of the table of answers must have 1 to {LONGEST_NAME} bytes");
        return Err(Error::Refused(problem));
    }
    let names = Names { schema: schema.into(), answers: name.into() };
    Ok(match layout.system {
        System::Sqlite => Box::new(sqlite::Sqlite(names)),
        System::Postgres => Box::new(postgres::Postgres(names)),
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// One snapshot of the edges and the log.
    Read,
    /// Installing or uninstalling, one process at a time.
    Alter,
}

/// The schema, as far as it concerns one table of answers.
#[derive(Default)]
pub(crate) struct Inspection {
    /// Changes with whatever can change rows and fire no trigger, such as TRUNCATE.
    pub(crate) stamp: String,
    /// Whether the log and its triggers are as they should be.
    pub(crate) is_watched: bool,
    pub(crate) is_guarded: bool,
    /// Why the edges cannot be watched.
    pub(crate) obstacle: Option<&'static str>,
    pub(crate) answers: Found,
    /// Whether the table of answers has the columns for edges.
    pub(crate) answers_edges: bool,
    pub(crate) log: Found,
    pub(crate) state: Found,
}

impl Inspection {
    /// Whether the table of answers is there, with the right columns.
    pub(crate) fn holds(&self, about_edges: bool) -> bool {
        self.answers == Found::Ours && self.answers_edges == about_edges
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Found {
    #[default]
    Missing,
    Ours,
    Foreign,
}

/// The names of all that is added to the database.
#[derive(Clone)]
pub(crate) struct Names {
    /// Empty in SQLite.
    schema: String,
    answers: String,
}

impl Names {
    /// The name of a part, with no quotes.
    fn part(&self, part: &str) -> String {
        format!("lca_{}_{part}", self.answers)
    }

    pub(crate) fn answers(&self) -> String {
        qualified(&self.schema, &self.answers)
    }

    pub(crate) fn log(&self) -> String {
        qualified(&self.schema, &self.part("log"))
    }

    pub(crate) fn state(&self) -> String {
        qualified(&self.schema, &self.part("state"))
    }

    fn spoil_stamp(&self) -> String {
        format!(
            "UPDATE {} SET turn = turn + 1, stamp = '' WHERE stamp <> '{WRITING}'",
            self.state()
        )
    }
}

/// The constraint that carries the mark.
pub(crate) fn mark() -> String {
    format!("CONSTRAINT {MARK} CHECK (1 = 1)")
}

fn qualified(schema: &str, name: &str) -> String {
    if schema.is_empty() { quote(name) } else { format!("{}.{}", quote(schema), quote(name)) }
}

const VIEW: &str = "it is no plain table, so no trigger can see its changes; name the table itself, \
                    and cut it with --min-weight";

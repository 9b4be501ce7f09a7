//! The names of all that is added to the database.

use lca_graph_io::session::{Layout, System, quote};

use crate::Error;
use crate::input::Role;

/// The name of a constraint that marks the tables which may be written and dropped.
pub(crate) const MARK: &str = "made_by_lca_sync";
/// PostgreSQL cuts a name at 63 bytes, and ours are longer than that of the table of answers.
const LONGEST_NAME: usize = 40;

/// A table that `sync` makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum OwnTable {
    Answers,
    /// One row, with the settings and with what tells whether the answers can be trusted.
    State,
    /// What the triggers write.
    Log,
    /// With lasting ids: what became of each cluster.
    Events,
    /// With lasting ids: one row, with the next id and the number of the last batch.
    Counters,
    /// In PostgreSQL: one row, which describes the catalogue that the triggers were made for.
    Wiring,
    /// In SQLite: the rows of a watched table that the answers stand for.
    Copy(Role),
    /// In SQLite: the next table of answers, while it is being filled.
    Staged,
}

#[derive(Clone)]
pub(crate) struct Names {
    /// Empty in SQLite.
    schema: String,
    answers: String,
}

impl Names {
    /// `into` is the name of the table of answers, as the user gave it.
    pub(crate) fn new(layout: &Layout, into: &str) -> Result<Self, Error> {
        let (schema, name) = match into.split_once('.') {
            Some(both) if layout.system == System::Postgres => both,
            _ => (layout.schema.as_str(), into),
        };
        if name.is_empty() || name.len() > LONGEST_NAME || name.contains('\0') {
            return Err(Error::Refused(format!(
                "the name of the table of answers must have 1 to {LONGEST_NAME} bytes"
            )));
        }
        Ok(Self { schema: schema.into(), answers: name.into() })
    }

    /// The name of a trigger, an index or the like, with no schema and no quotes.
    pub(crate) fn part(&self, part: &str) -> String {
        format!("lca_{}_{part}", self.answers)
    }

    /// The name of a table, with no schema and no quotes.
    pub(crate) fn bare(&self, table: OwnTable) -> String {
        match table {
            OwnTable::Answers => self.answers.clone(),
            OwnTable::Events => format!("{}_events", self.answers),
            OwnTable::State => self.part("state"),
            OwnTable::Log => self.part("log"),
            OwnTable::Counters => self.part("counters"),
            OwnTable::Wiring => self.part("wiring"),
            OwnTable::Copy(role) => self.part(&format!("copy{}", role.suffix())),
            OwnTable::Staged => self.part("staged"),
        }
    }

    /// The name of a table, for SQL.
    pub(crate) fn of(&self, table: OwnTable) -> String {
        self.in_schema(&self.bare(table))
    }

    pub(crate) fn in_schema(&self, name: &str) -> String {
        qualified(&self.schema, name)
    }
}

/// The definition of the constraint [`MARK`].
pub(crate) fn mark() -> String {
    format!("CONSTRAINT {MARK} CHECK (1 = 1)")
}

pub(crate) fn qualified(schema: &str, name: &str) -> String {
    if schema.is_empty() { quote(name) } else { format!("{}.{}", quote(schema), quote(name)) }
}

//! The tables that `sync` keeps in either database, and the transactions that change them.

mod answers;
mod events;
mod install;
mod staging;
mod state;
mod write;

use lca_graph_io::Source;

use crate::Error;
use crate::database::Database;
use crate::dialect::{self, Backlog, Dialect, Inspection};
use crate::input::Role;
use crate::names::{Names, OwnTable};
pub(crate) use answers::{Columns, Selection};
pub(crate) use state::State;

/// One connection, and the tables of one table of answers.
pub(crate) struct Storage {
    pub(crate) db: Database,
    pub(crate) names: Names,
    pub(crate) dialect: Box<dyn Dialect>,
}

/// What a batch saw when it began.
pub(crate) struct Snapshot {
    pub(crate) schema: Inspection,
    pub(crate) state: State,
    pub(crate) backlog: Backlog,
    /// The columns that the answers must have afterwards.
    pub(crate) columns: Columns,
}

impl Storage {
    pub(crate) fn connect(source: &Source, into: &str) -> Result<Self, Error> {
        let db = Database::connect(source)?;
        let names = Names::new(&db.layout, into)?;
        Ok(Self { dialect: dialect::of(&db, &names)?, db, names })
    }

    pub(crate) fn begin_reading(&mut self) -> Result<Inspection, Error> {
        let schema = self.dialect.begin_reading()?;
        self.check_names(&schema)?;
        Ok(schema)
    }

    pub(crate) fn begin_altering(&mut self) -> Result<Inspection, Error> {
        let schema = self.dialect.begin_altering()?;
        self.check_names(&schema)?;
        Ok(schema)
    }

    /// The names of the events and the counters are checked only where ids are kept.
    fn check_names(&self, schema: &Inspection) -> Result<(), Error> {
        use OwnTable::{Answers, Log, Staged, State, Wiring};
        self.refuse_foreign(schema, &[Answers, Log, State, Wiring, Staged])?;
        self.refuse_foreign(schema, &Role::ALL.map(OwnTable::Copy))
    }

    /// Fails if one of these names is that of a table of the user's.
    pub(crate) fn refuse_foreign(
        &self,
        schema: &Inspection,
        tables: &[OwnTable],
    ) -> Result<(), Error> {
        match tables.iter().find(|&&table| schema.is_foreign(table)) {
            Some(&table) => Err(Error::Refused(format!(
                "{} exists, and `lca sync` did not make it; choose another name",
                self.names.of(table)
            ))),
            None => Ok(()),
        }
    }

    pub(crate) fn log_is_empty(&self) -> Result<bool, Error> {
        let query = format!("SELECT 1 FROM {} LIMIT 1", self.names.of(OwnTable::Log));
        Ok(self.db.query([query])?.is_empty())
    }
}

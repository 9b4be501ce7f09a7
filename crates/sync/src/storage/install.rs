//! Installing, upgrading, mending and removing.
//!
//! The first three are the same work: the log and the triggers are made anew, and a full run
//! follows. That run reads the tables themselves, so it covers whatever the old log held. It keeps
//! the table of answers, and writes only the rows that differ.

use super::{Columns, State, Storage};
use crate::Error;
use crate::dialect::Inspection;
use crate::names::OwnTable;

impl Storage {
    /// Runs in the transaction of [`begin_altering`](Self::begin_altering).
    pub(crate) fn install(
        &mut self,
        schema: &Inspection,
        state: Option<&State>,
        settings: &str,
        columns: Columns,
    ) -> Result<(), Error> {
        let mut definitions = Vec::new();
        if !schema.is_ours(OwnTable::State) {
            definitions.push(self.define_state());
            self.db.execute(definitions.clone())?;
        }
        // The other tables are made with their first rows. If they may not be, say so now.
        definitions.extend(self.define_tables(schema, columns));
        self.dialect.check_replicas(&definitions)?;

        self.db.execute(self.record_settings(settings, state.is_some()))?;
        let is_first_run = state.is_none_or(|state| state.needs_upgrade);
        for table in [OwnTable::Answers, OwnTable::Events] {
            if is_first_run && schema.is_ours(table) {
                self.dialect.restrict(table, false)?;
            }
        }
        if schema.is_ours(OwnTable::Counters) {
            self.dialect.restrict(OwnTable::Counters, false)?;
        }
        // Last, because the user's writers wait from here until the commit.
        self.dialect.watch()?;
        if columns.fit(schema) {
            self.db.execute(self.dialect.guard())?;
        }
        if !self.dialect.inspect()?.is_watched {
            return Err(Error::Refused("the database did not keep the triggers as given".into()));
        }
        Ok(())
    }

    /// Returns whether there was anything to remove.
    pub(crate) fn uninstall(&mut self) -> Result<bool, Error> {
        let schema = self.begin_altering()?;
        for table in [OwnTable::State, OwnTable::Counters] {
            // Without a table that it replicates, a subscriber would stop.
            if schema.is_ours(table) && !schema.is_replica(table) {
                self.db.execute([format!("DROP TABLE {}", self.names.of(table))])?;
            }
        }
        self.dialect.unwatch()?;
        self.db.commit()?;
        Ok(schema.is_ours(OwnTable::Log) || schema.is_ours(OwnTable::State))
    }
}

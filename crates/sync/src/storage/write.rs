//! The transaction that takes a batch from the log and writes its answers.

use lca_graph_io::session::{Statement, System};

use super::{Snapshot, Storage};
use crate::Error;
use crate::dialect::WRITING;
use crate::difference::Difference;
use crate::names::OwnTable;

/// The statements for so many rows are built and sent at a time, which bounds their memory.
const ROWS_AT_ONCE: usize = 1 << 16;
/// SQLite writes this many rows in about half a second, for which all its other writers wait.
const MOST_ROWS_UNSTAGED: usize = 100_000;

/// The right to write one batch, which lasts for as long as nobody else writes.
pub(super) struct Turn {
    /// What the state must hold.
    number: i64,
    /// The stamp to record: that of the snapshot, but for our own changes of the schema.
    stamp: String,
}

impl Storage {
    /// Returns false, and leaves the answers and the log alone, if another process has written since
    /// the snapshot.
    pub(crate) fn write(
        &mut self,
        snapshot: &Snapshot,
        mut difference: Difference,
    ) -> Result<bool, Error> {
        // In the order of the primary key, each page is visited once.
        difference.written.sort_unstable_by(|a, b| a.subject.cmp(&b.subject));
        difference.gone.sort_unstable();
        let turn = Turn { number: snapshot.state.turn, stamp: snapshot.schema.stamp.clone() };
        let rows = difference.written.len() + difference.gone.len() + difference.events.len();
        if self.db.layout.system == System::Sqlite && rows > MOST_ROWS_UNSTAGED {
            self.write_staged(turn, snapshot, &difference)
        } else {
            self.write_in_place(turn, snapshot, &difference)
        }
    }

    pub(super) fn write_in_place(
        &mut self,
        mut turn: Turn,
        snapshot: &Snapshot,
        difference: &Difference,
    ) -> Result<bool, Error> {
        if !self.begin_turn(&mut turn)? {
            return Ok(false);
        }
        self.make_tables(&mut turn, snapshot)?;
        // A small batch goes in one request with the commit. A large one goes in parts.
        let mut statements =
            self.delete_rows(OwnTable::Answers, snapshot.columns, &difference.gone);
        for rows in difference.written.chunks(ROWS_AT_ONCE) {
            statements.extend(self.put_rows(OwnTable::Answers, snapshot.columns, rows));
            if rows.len() == ROWS_AT_ONCE {
                self.db.execute(statements.drain(..))?;
            }
        }
        if let Some(counters) = difference.counters {
            let events = self.names.of(OwnTable::Events);
            statements.extend(self.put_events(&events, counters.last_batch, &difference.events));
        }
        statements.extend(self.finish_batch(&turn, snapshot, difference));
        self.db.execute(statements)?;
        Ok(true)
    }

    /// Makes the tables that are missing. That happens with their first rows, so that nobody sees
    /// them empty.
    fn make_tables(&mut self, turn: &mut Turn, snapshot: &Snapshot) -> Result<(), Error> {
        let Snapshot { schema, columns, .. } = snapshot;
        let definitions = self.define_tables(schema, *columns);
        if definitions.is_empty() && schema.is_guarded {
            return Ok(());
        }
        self.dialect.check_replicas(&definitions)?;
        self.alter_schema(turn, |storage| {
            storage.db.execute(definitions)?;
            for table in columns.missing_tables(schema) {
                let only_gains_ids = table == OwnTable::Answers && columns.fit(schema);
                if !only_gains_ids {
                    storage.dialect.restrict(table, true)?;
                }
            }
            storage.db.execute(storage.dialect.guard())
        })
    }

    /// Begins a transaction that writes. Returns false, with none open, if the turn has been lost.
    pub(super) fn begin_turn(&self, turn: &mut Turn) -> Result<bool, Error> {
        let state = self.names.of(OwnTable::State);
        let number = turn.number;
        let mut statements = self.dialect.begin_writing();
        statements.extend([
            format!(
                "UPDATE {state} SET turn = turn + 1, stamp = '{WRITING}' WHERE turn = {number}"
            )
            .into(),
            format!("SELECT 1 FROM {state} WHERE stamp = '{WRITING}'").into(),
        ]);
        if self.db.query(statements)?.is_empty() {
            self.db.commit()?;
            return Ok(false);
        }
        turn.number += 1;
        Ok(true)
    }

    /// Runs `alter`, and sees to it that its changes of the schema lead to no full run. Those that
    /// someone else has made since the snapshot still must.
    pub(super) fn alter_schema(
        &mut self,
        turn: &mut Turn,
        alter: impl FnOnce(&Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let was_unchanged = self.dialect.inspect()?.stamp == turn.stamp;
        alter(self)?;
        turn.stamp = if was_unchanged { self.dialect.inspect()?.stamp } else { String::new() };
        Ok(())
    }

    /// The last statements of a batch, up to its commit.
    pub(super) fn finish_batch(
        &self,
        turn: &Turn,
        snapshot: &Snapshot,
        difference: &Difference,
    ) -> Vec<Statement> {
        let mut statements = self.dialect.consume(&snapshot.backlog);
        if let Some(counters) = difference.counters {
            statements.extend(self.put_counters(counters));
        }
        let state = self.names.of(OwnTable::State);
        let count = difference.row_count;
        statements.extend(self.dialect.for_rows(&[vec![&turn.stamp]], &|given| {
            format!("UPDATE {state} SET answers = {count}, stamp = (SELECT column1 FROM {given})")
        }));
        statements.push("COMMIT".into());
        statements
    }
}

//! Writing very many answers to SQLite, without keeping its other writers out.
//!
//! SQLite has one lock for all writers, and they give up after a few seconds. So the next table of
//! answers is filled beside the present one, in many short transactions. The last one swaps the two.
//! Readers see the old answers until then, and a process that is killed leaves only a table that
//! the next such write drops.

use lca_graph_io::session::{Statement, quote};

use super::answers::MEMBERS_INDEX;
use super::write::Turn;
use super::{Columns, Snapshot, Storage};
use crate::Error;
use crate::dialect::{Attachments, Pacer, ROWS_PER_STEP};
use crate::difference::Difference;
use crate::names::OwnTable;

/// Holds the events until the last transaction. Writing to it takes no lock.
const STAGED_EVENTS: &str = "temp.lca_staged_events";

/// The steps of one staged write.
struct Staging<'a> {
    storage: &'a mut Storage,
    turn: Turn,
    pacer: Pacer,
    columns: Columns,
    attached: Attachments,
}

impl Storage {
    /// Returns false if another process has written meanwhile.
    pub(super) fn write_staged(
        &mut self,
        turn: Turn,
        snapshot: &Snapshot,
        difference: &Difference,
    ) -> Result<bool, Error> {
        let columns = snapshot.columns;
        let attached = Attachments::of(&self.db, &self.names)?;
        let has_user_columns =
            attached.columns.iter().any(|name| !columns.names().contains(&&**name));
        // A swap would fire none of the user's triggers, and lose the values of their columns.
        if columns.fit(&snapshot.schema) && (attached.has_reactions || has_user_columns) {
            return self.write_in_place(turn, snapshot, difference);
        }
        let mut staging = Staging { storage: self, turn, pacer: Pacer::new(), columns, attached };
        Ok(staging.create()?
            && staging.copy_stored_rows(snapshot)?
            && staging.apply(difference)?
            && staging.swap(snapshot, difference)?)
    }
}

/// Each method returns false if the turn has been lost.
impl Staging<'_> {
    fn name(&self, table: OwnTable) -> String {
        self.storage.names.of(table)
    }

    fn begin_step(&mut self) -> Result<bool, Error> {
        self.pacer.let_writers_in()?;
        self.storage.begin_turn(&mut self.turn)
    }

    /// The empty stamp asks for a full run, in case the last step never comes.
    fn end_step(&self) -> Result<bool, Error> {
        let spoil = format!("UPDATE {} SET stamp = ''", self.name(OwnTable::State));
        self.storage.db.execute([spoil, "COMMIT".into()])?;
        Ok(true)
    }

    fn step(&mut self, statements: Vec<Statement>) -> Result<bool, Error> {
        if !self.begin_step()? {
            return Ok(false);
        }
        self.storage.db.execute(statements)?;
        self.end_step()
    }

    /// An index cannot be renamed, so ours has two names, which the tables take in turn.
    fn index_names(&self) -> [String; 2] {
        [MEMBERS_INDEX, &format!("{MEMBERS_INDEX}_2")].map(|part| self.storage.names.part(part))
    }

    fn create(&mut self) -> Result<bool, Error> {
        let staged = self.name(OwnTable::Staged);
        let mut statements = vec![
            format!("DROP TABLE IF EXISTS {staged}"),
            self.storage.define_answers(OwnTable::Staged, self.columns),
        ];
        if self.columns.has_ids {
            let [first, second] = self.index_names();
            let index = if self.attached.indexes.contains_key(&first) { second } else { first };
            statements.push(format!("CREATE INDEX {} ON {staged} (answer)", quote(&index)));
        }
        if !self.begin_step()? {
            return Ok(false);
        }
        self.storage.alter_schema(&mut self.turn, |storage| storage.db.execute(statements))?;
        self.end_step()
    }

    fn copy_stored_rows(&mut self, snapshot: &Snapshot) -> Result<bool, Error> {
        // A table that is being given ids has every row written anew.
        if self.columns.missing_tables(&snapshot.schema).contains(&OwnTable::Answers) {
            return Ok(true);
        }
        let [answers, staged] = [OwnTable::Answers, OwnTable::Staged].map(|table| self.name(table));
        let names = self.columns.names().join(", ");
        let keys = self.columns.keys().join(", ");
        let descending = self.columns.keys().join(" DESC, ") + " DESC";
        let mut rest = String::new();
        loop {
            if !self.begin_step()? {
                return Ok(false);
            }
            self.storage.db.execute([format!(
                "INSERT INTO {staged} ({names}) SELECT {names} FROM {answers} {rest} \
                 ORDER BY {keys} LIMIT {ROWS_PER_STEP}"
            )])?;
            let [copied] = self.storage.db.integers("SELECT changes()".into())?;
            self.end_step()?;
            if copied < ROWS_PER_STEP as i64 {
                return Ok(true);
            }
            rest = format!(
                "WHERE ({keys}) > (SELECT {keys} FROM {staged} ORDER BY {descending} LIMIT 1)"
            );
        }
    }

    fn apply(&mut self, difference: &Difference) -> Result<bool, Error> {
        for subjects in difference.gone.chunks(ROWS_PER_STEP) {
            if !self.step(self.storage.delete_rows(OwnTable::Staged, self.columns, subjects))? {
                return Ok(false);
            }
        }
        for rows in difference.written.chunks(ROWS_PER_STEP) {
            if !self.step(self.storage.put_rows(OwnTable::Staged, self.columns, rows))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn swap(&mut self, snapshot: &Snapshot, difference: &Difference) -> Result<bool, Error> {
        let [answers, staged] = [OwnTable::Answers, OwnTable::Staged].map(|table| self.name(table));
        let mut statements = vec![
            // Otherwise a view of the answers would fail the renaming, for lack of its table.
            "PRAGMA legacy_alter_table = ON".into(),
            format!("DROP TABLE IF EXISTS {answers}"),
            format!("ALTER TABLE {staged} RENAME TO {answers}"),
            "PRAGMA legacy_alter_table = OFF".into(),
        ];
        for (name, definition) in &self.attached.indexes {
            if self.columns.fit(&snapshot.schema) && !self.index_names().contains(name) {
                statements.push(definition.clone());
            }
        }
        statements.extend(self.storage.dialect.guard());
        statements.extend(self.storage.define_history(&snapshot.schema, self.columns));
        if let Some(counters) = difference.counters {
            self.stage_events(counters.last_batch, difference)?;
            let events = self.name(OwnTable::Events);
            statements.push(format!(
                "INSERT INTO {events} (batch, event, id, other) SELECT * FROM {STAGED_EVENTS}"
            ));
            statements.push(format!("DELETE FROM {STAGED_EVENTS}"));
        }
        if !self.begin_step()? {
            return Ok(false);
        }
        // What the user has attached to the answers since it was looked up must not be dropped.
        if Attachments::of(&self.storage.db, &self.storage.names)? != self.attached {
            self.end_step()?;
            return Ok(false);
        }
        self.storage.alter_schema(&mut self.turn, |storage| storage.db.execute(statements))?;
        self.storage.db.execute(self.storage.finish_batch(&self.turn, snapshot, difference))?;
        Ok(true)
    }

    fn stage_events(&self, batch: i64, difference: &Difference) -> Result<(), Error> {
        let db = &self.storage.db;
        db.execute([
            format!("CREATE TABLE IF NOT EXISTS {STAGED_EVENTS} (batch, event, id, other)"),
            format!("DELETE FROM {STAGED_EVENTS}"),
        ])?;
        for events in difference.events.chunks(ROWS_PER_STEP) {
            db.execute(self.storage.put_events(STAGED_EVENTS, batch, events))?;
        }
        Ok(())
    }
}

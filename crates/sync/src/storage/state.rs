//! The one row of state.
//!
//! Its columns are the same in every version: logical replication copies this table, and a new
//! column would stop a subscriber that lacks it.

use lca_graph_io::session::Statement;

use super::Storage;
use crate::Error;
use crate::dialect::Inspection;
use crate::difference::Counters;
use crate::names::{OwnTable, mark};

/// The version of all the tables and triggers.
const VERSION: i64 = 2;

pub(crate) struct State {
    /// Whether the tables and triggers are those of an earlier version.
    pub(crate) needs_upgrade: bool,
    /// One `name=value` on each line.
    pub(crate) settings: String,
    /// Goes up with each write.
    pub(super) turn: i64,
    /// The schema's stamp when the answers were last current. Empty text asks for a full run.
    pub(crate) stamp: String,
    /// The number of rows in the table of answers.
    pub(crate) answers: u64,
    /// Zero, unless the table has ids.
    pub(crate) counters: Counters,
}

impl Storage {
    pub(crate) fn state(&self, schema: &Inspection) -> Result<Option<State>, Error> {
        if !schema.is_ours(OwnTable::State) {
            return Ok(None);
        }
        let table = self.names.of(OwnTable::State);
        let counters = if schema.is_ours(OwnTable::Counters) {
            format!(
                "last_id, last_batch FROM {table} LEFT JOIN {} ON 1 = 1",
                self.names.of(OwnTable::Counters)
            )
        } else {
            format!("0, 0 FROM {table}")
        };
        let query = format!("SELECT version, settings, turn, stamp, answers, {counters}");
        let values = self.db.query([query])?.concat();
        let Ok([version, settings, turn, stamp, answers, last_id, last_batch]) =
            <[String; 7]>::try_from(values)
        else {
            return Ok(None);
        };
        let Ok(version @ ..=VERSION) = version.parse::<i64>() else {
            return Err(Error::Refused(format!("{table} was made by a newer version of lca")));
        };
        // Counters that someone has deleted are found again by a full run.
        let has_counters = !last_id.is_empty();
        Ok(Some(State {
            needs_upgrade: version < VERSION,
            settings,
            turn: turn.parse().unwrap_or(0),
            stamp: if has_counters { stamp } else { String::new() },
            answers: answers.parse().unwrap_or(0),
            counters: Counters {
                last_id: last_id.parse().unwrap_or(0),
                last_batch: last_batch.parse().unwrap_or(0),
            },
        }))
    }

    pub(super) fn define_state(&self) -> String {
        format!(
            "CREATE TABLE {} (version int PRIMARY KEY, settings text, turn bigint, stamp text, \
             answers bigint, {})",
            self.names.of(OwnTable::State),
            mark()
        )
    }

    /// Statements that record the settings, and ask for a full run.
    pub(super) fn record_settings(&self, settings: &str, has_row: bool) -> Vec<Statement> {
        let table = self.names.of(OwnTable::State);
        let mut statements = Vec::new();
        if !has_row {
            let turn = first_turn();
            statements.push(format!("DELETE FROM {table}").into());
            statements
                .push(format!("INSERT INTO {table} VALUES ({VERSION}, '', {turn}, '', 0)").into());
        }
        statements.extend(self.dialect.for_rows(&[vec![settings]], &|given| {
            format!(
                "UPDATE {table} SET version = {VERSION}, turn = turn + 1, stamp = '', \
                 settings = (SELECT column1 FROM {given})"
            )
        }));
        statements
    }
}

/// Far from every turn of an earlier installation, which a slow process may still hold.
fn first_turn() -> u128 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_micros())
}

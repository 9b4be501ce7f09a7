//! The history of clusters with lasting ids: the table of events, and the counters.

use lca_graph_io::session::Statement;

use super::{Columns, Snapshot, Storage};
use crate::Error;
use crate::dialect::Inspection;
use crate::difference::{ClusterEvent, Counters};
use crate::names::{OwnTable, mark};

impl Storage {
    /// Statements that make the events and the counters, where they are needed and missing.
    pub(super) fn define_history(&self, schema: &Inspection, columns: Columns) -> Vec<String> {
        // Each has a primary key, without which PostgreSQL refuses to delete from a published table.
        let definitions = [
            (
                OwnTable::Events,
                "batch bigint NOT NULL, event text NOT NULL, id bigint NOT NULL, other bigint, \
                 PRIMARY KEY (batch, id)",
            ),
            (OwnTable::Counters, "only_row int PRIMARY KEY, last_id bigint, last_batch bigint"),
        ];
        let missing = columns.missing_tables(schema);
        let mut statements = Vec::new();
        for (table, definition) in definitions {
            if missing.contains(&table) {
                let name = self.names.of(table);
                statements.push(format!("CREATE TABLE {name} ({definition}, {})", mark()));
            }
        }
        statements
    }

    /// The greatest id and batch that the table of events still mentions.
    pub(crate) fn greatest_in_events(&self, snapshot: &Snapshot) -> Result<Counters, Error> {
        if !snapshot.schema.is_ours(OwnTable::Events) {
            return Ok(Counters::default());
        }
        let events = self.names.of(OwnTable::Events);
        let [id, other, last_batch] =
            self.db.integers(format!("SELECT max(id), max(other), max(batch) FROM {events}"))?;
        Ok(Counters { last_id: id.max(other), last_batch })
    }

    /// Statements that add events to `table`, which is given as SQL.
    pub(super) fn put_events(
        &self,
        table: &str,
        batch: i64,
        events: &[ClusterEvent],
    ) -> Vec<Statement> {
        let batch = batch.to_string();
        let texts: Vec<[String; 3]> = events.iter().map(|&event| texts_of(event)).collect();
        let rows: Vec<Vec<&str>> =
            texts.iter().map(|[event, id, other]| vec![&*batch, event, id, other]).collect();
        self.dialect.for_rows(&rows, &|given| {
            format!(
                "INSERT INTO {table} (batch, event, id, other) SELECT CAST(column1 AS bigint), \
                 column2, CAST(column3 AS bigint), CAST(NULLIF(column4, '') AS bigint) FROM {given}"
            )
        })
    }

    pub(super) fn put_counters(&self, counters: Counters) -> Vec<Statement> {
        let table = self.names.of(OwnTable::Counters);
        let numbers = [counters.last_id, counters.last_batch].map(|number| number.to_string());
        self.dialect.for_rows(&[vec![&numbers[0], &numbers[1]]], &|given| {
            format!(
                "INSERT INTO {table} SELECT 1, CAST(column1 AS bigint), CAST(column2 AS bigint) \
                 FROM {given} WHERE 1 = 1 ON CONFLICT (only_row) \
                 DO UPDATE SET last_id = excluded.last_id, last_batch = excluded.last_batch"
            )
        })
    }
}

/// The columns `event`, `id` and `other`.
fn texts_of(event: ClusterEvent) -> [String; 3] {
    let (name, id, other) = match event {
        ClusterEvent::Created { id } => ("created", id, None),
        ClusterEvent::Merged { id, into } => ("merged", id, Some(into)),
        ClusterEvent::Split { id, out_of } => ("split", id, Some(out_of)),
        ClusterEvent::Removed { id } => ("removed", id, None),
    };
    [name.into(), id.to_string(), other.map(|id| id.to_string()).unwrap_or_default()]
}

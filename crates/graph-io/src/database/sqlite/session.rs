//! The one kind of connection that writes.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::driver::{Connection, Value};
use super::edges::EdgeTable;
use super::files::{self, FileState};
use super::search::{Hit, Search};
use super::sql::{self, BUSY, Fault};
use super::{Database, driver};
use crate::database::names::{joined, without_repeats};
use crate::database::session::{
    EdgeRow, Failure, Incident, Layout, Opened, Session, Statement, System,
};
use crate::{CorrectionRow, Error, MemoryGraph};

/// How long SQLite waits for a lock before the failure reaches the caller, who may try again.
const LOCK_WAIT_MILLISECONDS: u32 = 1000;

struct SqliteSession {
    database: Arc<Database>,
    db: Box<dyn Connection>,
    /// The file that `db` has open.
    file: FileState,
}

impl Database {
    pub(crate) fn session(self: Arc<Self>) -> Opened {
        let file =
            FileState::of(self.path()).map_err(|error| Error::io(self.path().display(), error))?;
        let db = self.connect_for_writing().map_err(|fault| self.failure(fault))?;
        let layout = self.layout();
        Ok((Box::new(SqliteSession { database: self, db, file }), layout))
    }

    fn connect_for_writing(&self) -> Result<Box<dyn Connection>, Fault> {
        let db = driver()?.connect(&files::uri(self.path(), "rw"))?;
        sql::execute(&*db, &format!("PRAGMA busy_timeout = {LOCK_WAIT_MILLISECONDS}"))?;
        Ok(db)
    }

    fn layout(&self) -> Layout {
        let table = &self.table;
        Layout {
            system: System::Sqlite,
            schema: String::new(),
            table: table.relation.name.clone(),
            ends: table.ends.each_ref().map(|end| joined(end.column_names())),
            weight: table.weight.clone(),
            columns: without_repeats(table.column_names().map(String::from)),
            prefixes: table.ends.each_ref().map(|end| end.prefix),
            merge: table.merge,
            kept: f64::NEG_INFINITY..=f64::INFINITY,
            has_sides: table.has_sides,
            timeout: self.timeout,
            vertices: table.vertices.as_ref().map(|table| table.describe()),
            corrections: table.corrections.as_ref().map(|table| table.describe()),
        }
    }

    fn failure(&self, fault: Fault) -> Failure {
        let is_passing = matches!(fault, Fault::Sql(BUSY, _));
        let fault = match fault {
            // The advice for readers does not hold for a writer.
            Fault::Sql(BUSY, message) => Fault::Content(message),
            fault => fault,
        };
        Failure { is_passing, error: Box::new(fault.explain(&self.spec)) }
    }
}

impl Session for SqliteSession {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        let database = &*self.database;
        if !FileState::of(database.path()).is_ok_and(|now| now.is_same_file(self.file)) {
            return Err(database.failure(Fault::Sql(BUSY, "the file has been replaced".into())));
        }
        for Statement { sql, parameters } in statements {
            let values: Vec<_> =
                parameters.iter().map(|text| Value::Text(text.as_bytes())).collect();
            let done = sql::rows(&*self.db, sql, &values, |row| {
                let row: Vec<String> = row.iter().map(sql::as_text).collect();
                visit(&Vec::from_iter(row.iter().map(String::as_str)));
                Ok(ControlFlow::Continue(()))
            });
            done.map_err(|fault| database.failure(fault))?;
        }
        Ok(())
    }

    fn rows_at(&mut self, labels: &[&str]) -> Result<Vec<Option<Incident>>, Failure> {
        let table = &self.database.table;
        let mut others = vec![Vec::new(); labels.len()];
        let mut buffer = String::new();
        let mut add = |hit: Hit| {
            let own = labels[hit.label].into();
            let other = hit.other.label(hit.other_prefix, &mut buffer);
            if other != own {
                let weight = table.weigh(hit.weight, || [own, other])?;
                others[hit.label].push((other.to_string(), weight.unwrap_or(Incident::UNWEIGHTED)));
            }
            Ok(())
        };
        let mut search = Search { table, db: &*self.db, has_text: &mut [None; 2] };
        let sides =
            search.run(labels, Some(&mut add)).map_err(|fault| self.database.failure(fault))?;
        Ok(Incident::all(sides, others))
    }

    fn edges_in(&mut self, relation: &str) -> Result<Vec<EdgeRow>, Failure> {
        let table = &self.database.table;
        let mut edges = Vec::new();
        let mut buffers = Default::default();
        let read = sql::rows(&*self.db, &table.scan_of(relation), &[], |row| {
            let labels = table.labels(row, &mut buffers)?;
            let weight = match labels {
                [Some(a), Some(b)] if a != b => {
                    table.weigh(EdgeTable::weight_in(row), || [a, b])?
                }
                _ => None,
            };
            let ends = labels.map(|label| label.map(|label| label.to_string()));
            edges.push(EdgeRow { ends, weight: weight.unwrap_or(Incident::UNWEIGHTED) });
            Ok(ControlFlow::Continue(()))
        });
        read.map_err(|fault| self.database.failure(fault))?;
        Ok(edges)
    }

    fn vertices_in(&mut self, relation: &str) -> Result<Vec<String>, Failure> {
        let mut labels = Vec::new();
        if let Some(table) = &self.database.table.vertices {
            let read = table.scan(&*self.db, Some(relation), |label| {
                labels.push(label.to_string());
                Ok(())
            });
            read.map_err(|fault| self.database.failure(fault))?;
        }
        Ok(labels)
    }

    fn corrections_in(&mut self, relation: &str) -> Result<Vec<CorrectionRow>, Failure> {
        let Some(table) = &self.database.table.corrections else { return Ok(Vec::new()) };
        table.read(&*self.db, Some(relation)).map_err(|fault| self.database.failure(fault))
    }

    fn copy(&mut self) -> Result<MemoryGraph, Failure> {
        let mut builder = self.database.builder();
        let read = self.database.table.stream(&*self.db, &mut builder, |_| ());
        read.map_err(|fault| self.database.failure(fault))?;
        Ok(builder.build()?)
    }
}

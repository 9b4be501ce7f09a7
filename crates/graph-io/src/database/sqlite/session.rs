//! The one kind of connection that writes.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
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
    connection: Writable,
}

/// A connection that may write.
pub(super) struct Writable {
    pub(super) db: Box<dyn Connection>,
    /// The address as it was given, for errors.
    spec: String,
    path: PathBuf,
    /// The file that `db` has open.
    file: FileState,
}

impl Writable {
    pub(super) fn open(spec: &str, path: &Path) -> Result<Self, Failure> {
        let file = FileState::of(path).map_err(|error| Error::io(path.display(), error))?;
        let connect = || {
            let db = driver()?.connect(&files::uri(path, "rw"))?;
            sql::execute(&*db, &format!("PRAGMA busy_timeout = {LOCK_WAIT_MILLISECONDS}"))?;
            Ok(db)
        };
        let db = connect().map_err(|fault| failure(spec, fault))?;
        Ok(Self { db, spec: spec.into(), path: path.into(), file })
    }

    pub(super) fn failure(&self, fault: Fault) -> Failure {
        failure(&self.spec, fault)
    }

    pub(super) fn run(
        &self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        if !FileState::of(&self.path).is_ok_and(|now| now.is_same_file(self.file)) {
            return Err(self.failure(Fault::Sql(BUSY, "the file has been replaced".into())));
        }
        for Statement { sql, parameters } in statements {
            let values: Vec<_> =
                parameters.iter().map(|text| Value::Text(text.as_bytes())).collect();
            let done = sql::rows(&*self.db, sql, &values, |row| {
                let row: Vec<String> = row.iter().map(sql::as_text).collect();
                visit(&Vec::from_iter(row.iter().map(String::as_str)));
                Ok(ControlFlow::Continue(()))
            });
            done.map_err(|fault| self.failure(fault))?;
        }
        Ok(())
    }
}

fn failure(spec: &str, fault: Fault) -> Failure {
    let is_passing = matches!(fault, Fault::Sql(BUSY, _));
    let fault = match fault {
        // The advice for readers does not hold for a writer.
        Fault::Sql(BUSY, message) => Fault::Content(message),
        fault => fault,
    };
    Failure { is_passing, error: Box::new(fault.explain(spec)) }
}

impl Database {
    pub(crate) fn session(self: Arc<Self>) -> Opened {
        let connection = Writable::open(&self.spec, self.path())?;
        let layout = self.layout();
        Ok((Box::new(SqliteSession { database: self, connection }), layout))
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
            sharing: None,
            missing: Vec::new(),
        }
    }
}

impl Session for SqliteSession {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        self.connection.run(statements, visit)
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
        let mut search = Search { table, db: &*self.connection.db, has_text: &mut [None; 2] };
        let sides =
            search.run(labels, Some(&mut add)).map_err(|fault| self.connection.failure(fault))?;
        Ok(Incident::all(sides, others))
    }

    fn edges_in(&mut self, relation: &str) -> Result<Vec<EdgeRow>, Failure> {
        let table = &self.database.table;
        let mut edges = Vec::new();
        let mut buffers = Default::default();
        let read = sql::rows(&*self.connection.db, &table.scan_of(relation), &[], |row| {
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
        read.map_err(|fault| self.connection.failure(fault))?;
        Ok(edges)
    }

    fn vertices_in(&mut self, relation: &str) -> Result<Vec<String>, Failure> {
        let mut labels = Vec::new();
        if let Some(table) = &self.database.table.vertices {
            let read = table.scan(&*self.connection.db, Some(relation), |label| {
                labels.push(label.to_string());
                Ok(())
            });
            read.map_err(|fault| self.connection.failure(fault))?;
        }
        Ok(labels)
    }

    fn corrections_in(&mut self, relation: &str) -> Result<Vec<CorrectionRow>, Failure> {
        let Some(table) = &self.database.table.corrections else { return Ok(Vec::new()) };
        table
            .read(&*self.connection.db, Some(relation))
            .map_err(|fault| self.connection.failure(fault))
    }

    fn copy(&mut self) -> Result<MemoryGraph, Failure> {
        let mut builder = self.database.builder();
        let read = self.database.table.stream(&*self.connection.db, &mut builder, |_| ());
        read.map_err(|fault| self.connection.failure(fault))?;
        Ok(builder.build()?)
    }
}

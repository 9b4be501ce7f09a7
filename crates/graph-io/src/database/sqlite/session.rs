//! The one kind of connection that writes.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::driver::{Connection, Value};
use super::files::{self, Stamp};
use super::search::{Hit, Search};
use super::sql::{self, BUSY, Fault};
use super::{Database, driver};
use crate::database::session::{
    EdgeRow, Failure, Incident, Layout, Opened, Session, Statement, System,
};
use crate::{Error, MemoryGraph};

struct Writing {
    database: Arc<Database>,
    db: Box<dyn Connection>,
    stamp: Stamp,
}

impl Database {
    pub(crate) fn session(self: Arc<Self>) -> Opened {
        let stamp =
            Stamp::of(self.path()).map_err(|error| Error::io(self.path().display(), error))?;
        let connect = || {
            let db = driver()?.connect(&files::uri(self.path(), "rw"))?;
            sql::execute(&*db, "PRAGMA busy_timeout = 1000").map(|()| db)
        };
        let (db, table) = (connect().map_err(|fault| self.failure(fault))?, &self.table);
        let layout = Layout {
            system: System::Sqlite,
            schema: String::new(),
            table: table.name.clone(),
            ends: table.columns.clone(),
            weight: table.weight.clone(),
            columns: table.columns.iter().chain(&table.weight).cloned().collect(),
            prefixes: table.prefixes,
            merge: table.merge,
            kept: f64::NEG_INFINITY..=f64::INFINITY,
            has_sides: table.bipartite,
            timeout: self.timeout,
        };
        Ok((Box::new(Writing { database: self, db, stamp }), layout))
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

fn text(value: &Value) -> String {
    match *value {
        Value::Null => String::new(),
        Value::Integer(number) => number.to_string(),
        Value::Real(number) => (number + 0.0).to_string(),
        Value::Text(bytes) | Value::Blob(bytes) => String::from_utf8_lossy(bytes).into(),
    }
}

impl Session for Writing {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        let database = &*self.database;
        if !Stamp::of(database.path()).is_ok_and(|now| now.is_same_file(self.stamp)) {
            return Err(database.failure(Fault::Sql(BUSY, "the file has been replaced".into())));
        }
        for Statement { sql, parameters } in statements {
            let values: Vec<_> = parameters.iter().map(|it| Value::Text(it.as_bytes())).collect();
            let done = sql::rows(&*self.db, sql, &values, |row| {
                let row: Vec<_> = row.iter().map(text).collect();
                visit(&Vec::from_iter(row.iter().map(String::as_str)));
                Ok(ControlFlow::Continue(()))
            });
            done.map_err(|fault| database.failure(fault))?;
        }
        Ok(())
    }

    fn rows_at(&mut self, labels: &[&str]) -> Result<Vec<Option<Incident>>, Failure> {
        let (table, mut spare) = (&self.database.table, String::new());
        let mut others = HashMap::<_, Vec<_>>::new();
        let mut add = |Hit { label, end, other, weight }: Hit| {
            let (own, other) = (labels[label], other.label(table.prefixes[end], &mut spare));
            if other.to_string() != own {
                let weight = table.weigh(weight, || [own.into(), other])?;
                let row = (other.to_string(), weight.unwrap_or(Incident::UNWEIGHTED));
                others.entry(label).or_default().push(row);
            }
            Ok(())
        };
        let sides =
            Search { table, db: &*self.db, has_text: &mut [None; 2] }.run(labels, Some(&mut add));
        Ok(Incident::all(sides.map_err(|fault| self.database.failure(fault))?, others))
    }

    fn edges_in(&mut self, relation: &str) -> Result<Vec<EdgeRow>, Failure> {
        let table = &self.database.table;
        let mut edges = Vec::new();
        let read = sql::rows(&*self.db, &table.scan_of(relation), &[], |row| {
            let label = |end: usize| {
                let key = table.key(row, end)?;
                let mut spare = String::new();
                Ok::<_, Fault>(
                    key.map(|key| key.label(table.prefixes[end], &mut spare).to_string()),
                )
            };
            let ends = [label(0)?, label(1)?];
            let weight = match &ends {
                [Some(a), Some(b)] if a != b => {
                    table.weigh(row[row.len() - 1], || [a.as_str().into(), b.as_str().into()])?
                }
                _ => None,
            };
            edges.push(EdgeRow { ends, weight: weight.unwrap_or(Incident::UNWEIGHTED) });
            Ok(ControlFlow::Continue(()))
        });
        read.map_err(|fault| self.database.failure(fault))?;
        Ok(edges)
    }

    fn copy(&mut self) -> Result<MemoryGraph, Failure> {
        let (database, mut builder) = (&*self.database, self.database.builder());
        let read = database.table.stream(&*self.db, &mut builder, |_| ());
        read.map_err(|fault| database.failure(fault))?;
        Ok(builder.build()?)
    }
}

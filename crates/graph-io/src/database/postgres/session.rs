//! The one kind of connection that writes.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lca_net::Deadline;
use lca_net::postgres::{self, Connection, Row};

use super::database::Database;
use super::queries::{EdgeColumns, EdgeQueries, Tag};
use super::server::{Fault, Server, statement};
use super::side_tables::CorrectionsTable;
use crate::database::ends::SIDES;
use crate::database::names::{joined, without_repeats};
use crate::database::session::{
    EdgeRow, Failure, Incident, Layout, Opened, Session, Statement, System,
};
use crate::{CorrectionRow, Error, MemoryGraph};

/// The SQLSTATE of a write on a server that only reads.
const READ_ONLY: &str = "25006";

struct PostgresSession {
    database: Arc<Database>,
    /// For the table as it was on connecting. Its columns may have other types than when it was opened.
    queries: Arc<EdgeQueries>,
    connection: Connection,
}

pub(super) fn open(database: Arc<Database>) -> Opened {
    let address = database.server.address();
    let deadline = Deadline::after(database.server.timeout);
    let failed = |error: lca_net::Error| failure(&database, error.into());
    let mut connection = Connection::open(address, deadline).map_err(failed)?;
    let queries =
        EdgeQueries::prepare(&mut connection, address, &database.options, deadline.renewed());
    let queries = Arc::new(queries.map_err(failed)?);
    if !queries.settings.is_read_only {
        database.has_been_writable.store(true, Relaxed);
    }
    let layout = layout(&database, &queries.columns);
    Ok((Box::new(PostgresSession { database, queries, connection }), layout))
}

fn layout(database: &Database, columns: &EdgeColumns) -> Layout {
    let EdgeColumns { relation, ends, weight, .. } = columns;
    let weight = weight.as_ref().map(|column| column.name.clone());
    let of_ends = ends.iter().flat_map(|end| end.column_names()).map(String::from);
    Layout {
        system: System::Postgres,
        schema: relation.schema.clone(),
        table: relation.name.clone(),
        ends: ends.each_ref().map(|end| joined(end.column_names())),
        columns: without_repeats(of_ends.chain(weight.clone())),
        weight,
        prefixes: ends.each_ref().map(|end| end.prefix),
        merge: database.facts.merge,
        kept: f64::NEG_INFINITY..=f64::INFINITY,
        has_sides: database.facts.has_sides,
        timeout: database.server.timeout,
        vertices: columns.vertices.as_ref().map(|table| table.describe()),
        corrections: columns.corrections.as_ref().map(|table| table.describe()),
        sharing: None,
        missing: Vec::new(),
    }
}

fn failure(database: &Database, fault: Fault) -> Failure {
    failure_on(&database.server, &database.has_been_writable, fault)
}

pub(super) fn failure_on(server: &Server, has_been_writable: &AtomicBool, fault: Fault) -> Failure {
    let is_passing = match &fault {
        // A server that took writes and now does not is in a failover. One that never did is the
        // wrong server.
        Fault::Net(lca_net::Error::Sql { code, .. }) if code == READ_ONLY => {
            has_been_writable.load(Relaxed)
        }
        Fault::Net(error) => error.may_pass(),
        Fault::Content(_) => false,
    };
    Failure { is_passing, error: Box::new(server.explain(fault)) }
}

impl PostgresSession {
    fn stream(
        &mut self,
        statements: &[postgres::Statement],
        mut visit: impl FnMut(&Database, &Row) -> Result<(), Fault>,
    ) -> Result<(), Failure> {
        let Self { database, connection, .. } = self;
        // An interruption does not end this wait, since that would also end the caller's transaction.
        let deadline = Deadline::after(database.server.timeout);
        let done = connection.stream(statements, deadline, |row| visit(database, row));
        done.map_err(|fault| failure(database, fault))
    }
}

impl Session for PostgresSession {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        let statements: Vec<_> = statements
            .iter()
            .map(|Statement { sql, parameters }| statement(sql, parameters))
            .collect();
        self.stream(&statements, |_, row| {
            visit(&row.texts()?);
            Ok(())
        })
    }

    fn rows_at(&mut self, labels: &[&str]) -> Result<Vec<Option<Incident>>, Failure> {
        let queries = self.queries.clone();
        let no_degrees: [&str; 0] = [];
        let arrays = [queries.arrays(labels), queries.arrays(&no_degrees)].concat();
        let positions: HashMap<&str, usize> = labels.iter().copied().zip(0..).collect();
        let mut sides = vec![None; labels.len()];
        let mut others = vec![Vec::new(); labels.len()];
        self.stream(&[statement(&queries.lists, &arrays)], |database, row| {
            let [tag, own, other, number] = row.values()?;
            let (Some(Tag::Asked { end }), Some(own)) = (Tag::parse(tag), own) else {
                return Ok(());
            };
            // SQL's equality is looser than that of labels.
            let Some(&position) = positions.get(own) else { return Ok(()) };
            let first_side = *sides[position].get_or_insert(SIDES[end]);
            if database.facts.has_sides && first_side != SIDES[end] {
                return Err(Error::BothSides { label: own.into() }.into());
            }
            if let Some(other) = other.filter(|&other| other != own) {
                let weight = database.weight([own, other], number)?;
                others[position].push((other.into(), weight.unwrap_or(Incident::UNWEIGHTED)));
            }
            Ok(())
        })?;
        Ok(Incident::all(sides, others))
    }

    fn edges_in(&mut self, relation: &str) -> Result<Vec<EdgeRow>, Failure> {
        let query = self.queries.columns.scan_of(relation);
        let mut edges = Vec::new();
        self.stream(&[query.as_str().into()], |database, row| {
            let [source, target, number] = row.values()?;
            let weight = match (source, target) {
                (Some(a), Some(b)) if a != b => database.weight([a, b], number)?,
                _ => None,
            };
            let ends = [source.map(String::from), target.map(String::from)];
            edges.push(EdgeRow { ends, weight: weight.unwrap_or(Incident::UNWEIGHTED) });
            Ok(())
        })?;
        Ok(edges)
    }

    fn vertices_in(&mut self, relation: &str) -> Result<Vec<String>, Failure> {
        let Some(table) = &self.queries.columns.vertices else { return Ok(Vec::new()) };
        let query = table.scan_of(relation);
        let mut labels = Vec::new();
        self.stream(&[query.as_str().into()], |_, row| {
            if let [Some(label)] = row.values()? {
                labels.push(label.to_owned());
            }
            Ok(())
        })?;
        Ok(labels)
    }

    fn corrections_in(&mut self, relation: &str) -> Result<Vec<CorrectionRow>, Failure> {
        let Some(table) = &self.queries.columns.corrections else { return Ok(Vec::new()) };
        let query = table.scan_of(relation);
        let mut rows = Vec::new();
        self.stream(&[query.as_str().into()], |_, row| Ok(CorrectionsTable::add(&mut rows, row)?))?;
        Ok(rows)
    }

    fn copy(&mut self) -> Result<MemoryGraph, Failure> {
        let mut builder = self.database.builder();
        self.database.announce(&mut builder);
        let queries = self.queries.clone();
        self.stream(&[queries.scan.as_str().into()], |database, row| {
            database.add(row, &mut builder)
        })?;
        Ok(builder.build()?)
    }
}

//! The one kind of connection that writes.

use std::collections::HashMap;
use std::sync::Arc;

use lca_net::Deadline;
use lca_net::postgres::{self, Connection, Row};

use super::database::{Database, Fault, SIDES};
use super::table::Table;
use crate::database::session::{EdgeRow, Failure, Incident, Opened, Session, Statement};
use crate::{Error, MemoryGraph};

const LOCK_TIMEOUT: &str = "55P03";

struct Writing {
    database: Arc<Database>,
    /// The table as it was on connecting. Its columns may have other types than when it was opened.
    table: Arc<Table>,
    connection: Connection,
}

pub(super) fn open(database: Arc<Database>) -> Opened {
    let (address, timeout) = (database.pool.address(), database.timeout);
    let connection = Connection::open(address, Deadline::after(timeout));
    let mut connection = connection.map_err(|error| failure(&database, error.into()))?;
    let table = Table::find(&mut connection, address, &database.options, Deadline::after(timeout));
    let table = Arc::new(table.map_err(|error| failure(&database, error.into()))?);
    let layout = table.layout(&database.facts, timeout);
    Ok((Box::new(Writing { database, table, connection }), layout))
}

fn failure(database: &Database, fault: Fault) -> Failure {
    let is_passing = match &fault {
        Fault::Net(lca_net::Error::Sql { code, .. }) if code == LOCK_TIMEOUT => true,
        Fault::Net(error) => error.is_transient() || matches!(error, lca_net::Error::Timeout(_)),
        Fault::Content(_) => false,
    };
    Failure { is_passing, error: Box::new(database.explain(fault)) }
}

impl Writing {
    fn stream(
        &mut self,
        statements: &[postgres::Statement],
        mut visit: impl FnMut(&Database, &Row) -> Result<(), Fault>,
    ) -> Result<(), Failure> {
        let Self { database, connection, .. } = self;
        let done = connection
            .stream(statements, Deadline::after(database.timeout), |row| visit(database, row));
        done.map_err(|fault| failure(database, fault))
    }
}

impl Session for Writing {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        let statements = statements.iter().map(|Statement { sql, parameters }| {
            postgres::Statement::new(sql, &Vec::from_iter(parameters.iter().map(String::as_str)))
        });
        self.stream(&Vec::from_iter(statements), |_, row| {
            visit(&row.texts()?);
            Ok(())
        })
    }

    fn rows_at(&mut self, labels: &[&str]) -> Result<Vec<Option<Incident>>, Failure> {
        let (table, places) = (self.table.clone(), labels.iter().copied().zip(0..));
        let ([sources, targets], places) =
            (table.keys(labels), HashMap::<_, usize>::from_iter(places));
        let (mut sides, mut others) = (vec![None; labels.len()], HashMap::<_, Vec<_>>::new());
        let lists = postgres::Statement::new(&table.lists, &[&sources, &targets, "{}", "{}"]);
        self.stream(&[lists], |database, row| {
            let [column, Some(own), other, number] = row.values()? else { return Ok(()) };
            let Some(&at) = places.get(own) else { return Ok(()) };
            let side = SIDES[usize::from(column == Some("1"))];
            if *sides[at].get_or_insert(side) != side && database.facts.has_sides {
                return Err(Error::BothSides { label: own.into() }.into());
            }
            if let Some(other) = other.filter(|&other| other != own) {
                let weight = database.weight([own, other], number)?;
                others
                    .entry(at)
                    .or_default()
                    .push((other.into(), weight.unwrap_or(Incident::UNWEIGHTED)));
            }
            Ok(())
        })?;
        Ok(Incident::all(sides, others))
    }

    fn edges_in(&mut self, relation: &str) -> Result<Vec<EdgeRow>, Failure> {
        let query = self.table.scan_of(relation);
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

    fn copy(&mut self) -> Result<MemoryGraph, Failure> {
        let database = self.database.clone();
        let mut builder = database.builder();
        database.announce(&mut builder);
        let table = self.table.clone();
        self.stream(&[table.scan.as_str().into()], |database, row| {
            database.add(row, &mut builder)
        })?;
        Ok(builder.build()?)
    }
}

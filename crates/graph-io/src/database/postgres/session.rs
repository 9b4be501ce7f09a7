//! The one kind of connection that writes.

use std::collections::HashMap;
use std::sync::Arc;

use lca_net::Deadline;
use lca_net::postgres::{self, Connection, Row};

use super::database::{Database, Fault, SIDES};
use crate::database::session::{Failure, Incident, Opened, Session, Statement};
use crate::{Error, MemoryGraph};

const LOCK_TIMEOUT: &str = "55P03";

struct Writing {
    database: Arc<Database>,
    connection: Connection,
}

pub(super) fn open(database: Arc<Database>) -> Opened {
    let (address, timeout) = (database.pool.address(), database.timeout);
    let connection = Connection::open(address, Deadline::after(timeout));
    let connection = connection.map_err(|error| failure(&database, error.into()))?;
    let layout = database.table.layout(&database.facts, timeout);
    Ok((Box::new(Writing { database, connection }), layout))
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
        let Self { database, connection } = self;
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
        let (database, places) = (self.database.clone(), labels.iter().copied().zip(0..));
        let ([sources, targets], places) =
            (database.table.keys(labels), HashMap::<_, usize>::from_iter(places));
        let (mut sides, mut others) = (vec![None; labels.len()], HashMap::<_, Vec<_>>::new());
        let lists =
            postgres::Statement::new(&database.table.lists, &[&sources, &targets, "{}", "{}"]);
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

    fn copy(&mut self) -> Result<MemoryGraph, Failure> {
        let database = self.database.clone();
        let mut builder = database.builder();
        database.announce(&mut builder);
        self.stream(&[database.table.scan.as_str().into()], |database, row| {
            database.add(row, &mut builder)
        })?;
        Ok(builder.build()?)
    }
}

//! What all snapshots of one table share, and their transactions.

use std::time::Duration;

use lca_net::Deadline;
use lca_net::postgres::{Address, Connection, Pool, Row, Statement, quote};
use lca_vicinity::{GraphError, Side, interrupt};

use super::table::Table;
use crate::database::handles::Handles;
use crate::formats::sink::Sink;
use crate::source::origin::{Facts, Observer};
use crate::{Error, GraphBuilder, ReadOptions, weight};

/// The sides that the source and the target column hold.
pub(super) const SIDES: [Side; 2] = [Side::Ball, Side::Bin];
const PARAMETERS: [&str; 4] = ["table", "source", "target", "weight"];
/// One more list costs the server far less than a round trip.
const AHEAD: usize = 32;

pub(crate) struct Database {
    pub(super) pool: Pool,
    pub(super) timeout: Duration,
    pub(super) table: Table,
    pub(super) facts: Facts,
    pub(super) handles: Handles,
    /// What it was opened with.
    pub(super) options: ReadOptions,
    pub(super) is_indexed: bool,
}

/// Why a request failed: the server, or what it holds.
pub(super) enum Fault {
    Net(lca_net::Error),
    Content(Error),
}

impl From<lca_net::Error> for Fault {
    fn from(error: lca_net::Error) -> Self {
        Self::Net(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Content(error)
    }
}

impl From<GraphError> for Fault {
    fn from(error: GraphError) -> Self {
        Self::Content(error.into())
    }
}

/// One `REPEATABLE READ READ ONLY` transaction, which starts with its first request.
#[derive(Default)]
pub(super) enum Transaction {
    #[default]
    Unstarted,
    Open(Connection),
    Over,
}

impl Database {
    pub(crate) fn open(spec: &str, options: &ReadOptions) -> Result<Self, Error> {
        let address = Address::parse(spec, &PARAMETERS);
        let pool =
            Pool::new(address.map_err(|error| Error::remote("the PostgreSQL address", error))?);
        let deadline = Deadline::after(options.patience());
        let describe = || {
            let mut connection = pool.take(deadline)?;
            let table = Table::find(&mut connection, pool.address(), options, deadline)?;
            let warning = table.index_warning(&mut connection, deadline)?;
            pool.put(connection);
            Ok((table, warning))
        };
        // Where nothing listens, the address is more likely wrong than the server restarting.
        let described = deadline.retry(|| match describe() {
            Err(error @ lca_net::Error::Connection(_)) => Ok(Err(error)),
            outcome => outcome.map(Ok),
        });
        let (table, warning) =
            described.flatten().map_err(|error| Error::remote(pool.address(), error))?;
        let is_indexed = warning.is_none();
        let facts = Facts {
            has_sides: options.bipartite || options.prefix_sides,
            has_weights: table.weight.is_some(),
            ahead: AHEAD,
            merge: options.merge.unwrap_or_default(),
            notes: warning.into_iter().collect(),
            ..Facts::default()
        };
        let (timeout, handles) = (options.patience(), Handles::default());
        Ok(Self { pool, timeout, table, facts, handles, options: options.clone(), is_indexed })
    }

    /// Runs `request`, which must put the given statements first, in the transaction. It is repeated
    /// after a passing failure only if it starts the transaction.
    fn within<'a, T>(
        &'a self,
        transaction: &mut Transaction,
        mut request: impl FnMut(&mut Connection, Vec<Statement<'a>>, Deadline) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        let deadline = Deadline::after(self.timeout);
        let lost = |cause: &dyn std::fmt::Display| {
            Error::Graph(GraphError::SnapshotLost(
                format!("{}: {cause}", self.pool.address()).into(),
            ))
        };
        let outcome = match std::mem::replace(transaction, Transaction::Over) {
            Transaction::Over => return Err(lost(&"the transaction has ended")),
            Transaction::Open(mut connection) => {
                match request(&mut connection, Vec::new(), deadline) {
                    Err(Fault::Net(error)) if error.is_transient() => return Err(lost(&error)),
                    outcome => outcome.map(|done| (connection, done)),
                }
            }
            Transaction::Unstarted => {
                let outcome = deadline.retry(|| {
                    if let Err(error) = interrupt::poll() {
                        return Ok(Err(error.into()));
                    }
                    let mut connection = self.pool.take(deadline)?;
                    let begin = self.table.begin.iter().map(|sql| sql.as_str().into()).collect();
                    match request(&mut connection, begin, deadline) {
                        Err(Fault::Net(error)) => {
                            self.pool.clear();
                            Err(error)
                        }
                        outcome => Ok(outcome.map(|done| (connection, done))),
                    }
                });
                outcome.unwrap_or_else(|error| Err(error.into()))
            }
        };
        let (connection, done) = outcome.map_err(|fault| self.explain(fault))?;
        *transaction = Transaction::Open(connection);
        Ok(done)
    }

    /// Folds the rows of one statement, in one round trip.
    pub(super) fn query<T: Default>(
        &self,
        transaction: &mut Transaction,
        statement: Statement,
        mut add: impl FnMut(&mut T, &Row) -> Result<(), Fault>,
    ) -> Result<T, GraphError> {
        let rows = self.within(transaction, |connection, begin, deadline| {
            let (mut rows, statements) = (T::default(), [begin, vec![statement.clone()]].concat());
            connection.run(&statements, deadline, |row| add(&mut rows, row)).map(|()| rows)
        });
        rows.map_err(Error::into_graph_error)
    }

    /// Sends every row to `sink`, and ends the transaction.
    pub(super) fn scan(
        &self,
        transaction: &mut Transaction,
        sink: &mut dyn Sink,
        observe: Observer,
    ) -> Result<(), Error> {
        self.announce(sink);
        let mut done = 0u64;
        self.within(transaction, |connection, mut statements, deadline| {
            statements.extend(
                ["SET LOCAL statement_timeout TO DEFAULT", &self.table.scan].map(Statement::from),
            );
            let outcome = connection.stream(&statements, deadline, |row| {
                self.add(row, sink)?;
                done += 1;
                if done.is_multiple_of(1 << 16) {
                    observe(done, None);
                }
                Ok(interrupt::poll_at(done)?)
            });
            // A sink cannot forget, so a second try would mix two states.
            outcome
                .map_err(|fault| if done > 0 { Fault::Content(self.explain(fault)) } else { fault })
        })?;
        self.end(transaction);
        Ok(())
    }

    pub(super) fn builder(&self) -> GraphBuilder {
        GraphBuilder::new().threads(self.options.threads).merge(self.facts.merge)
    }

    /// Tells `sink` what kind of graph is coming.
    pub(super) fn announce(&self, sink: &mut dyn Sink) {
        if self.facts.has_sides {
            sink.bipartite();
        }
        if self.facts.has_weights {
            sink.weighted();
        }
    }

    /// Sends one row of a scan to `sink`.
    pub(super) fn add(&self, row: &Row, sink: &mut dyn Sink) -> Result<(), Fault> {
        let side = |end: usize| self.facts.has_sides.then_some(SIDES[end]);
        match row.values()? {
            [Some(a), Some(b), number] => match self.weight([a, b], number)? {
                Some(weight) => sink.weighted_edge(a.into(), b.into(), weight)?,
                None => sink.edge(a.into(), b.into())?,
            },
            [Some(a), None, _] => sink.vertex(a.into(), side(0))?,
            [None, Some(b), _] => sink.vertex(b.into(), side(1))?,
            [None, None, _] => {}
        }
        Ok(())
    }

    /// Does not wait for the server.
    pub(super) fn end(&self, transaction: &mut Transaction) {
        if let Transaction::Open(mut connection) = std::mem::replace(transaction, Transaction::Over)
            && connection.send("COMMIT", Deadline::after(self.timeout)).is_ok()
        {
            self.pool.put(connection);
        }
    }

    /// The weight of a row, if the graph has weights.
    pub(super) fn weight(&self, ends: [&str; 2], text: Option<&str>) -> Result<Option<f64>, Error> {
        let Some(column) = &self.table.weight else { return Ok(None) };
        let weight = text.and_then(|text| text.parse().ok()).and_then(weight::checked);
        weight.map(Some).ok_or_else(|| {
            let ([a, b], column, text) = (ends, quote(&column.name), text.unwrap_or("NULL"));
            let fault = format!("the column {column} holds {text} for the edge {a:?} - {b:?}; a weight must be a finite number");
            Error::remote(self.pool.address(), fault)
        })
    }

    pub(super) fn explain(&self, fault: Fault) -> Error {
        match fault {
            Fault::Net(error) => Error::remote(self.pool.address(), error),
            Fault::Content(error) => error,
        }
    }
}

//! The server as a reader sees it: read-only transactions, and repeating what fails in passing.

use std::time::Duration;

use lca_net::Deadline;
use lca_net::postgres::{Address, Connection, Pool, Row, Statement};
use lca_vicinity::{GraphError, interrupt};

use super::catalog::{Relation, ServerSettings};
use crate::Error;
use crate::database::network;

/// The server gives up this long after we do, in case our request to cancel does not reach it.
const SERVERS_EXTRA_TIME: Duration = Duration::from_secs(1);

pub(super) struct Server {
    pool: Pool,
    pub(super) timeout: Duration,
    /// The statements that start a transaction.
    begin: Vec<String>,
}

/// Why a request failed.
pub(super) enum Fault {
    /// The server or the connection, which may mend.
    Net(lca_net::Error),
    /// What the table holds, or anything else that asking again would not mend.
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
    Open(Box<Connection>),
    Over,
}

impl Server {
    /// Makes no connection yet. `parameters` are those of the address that are ours, and not libpq's.
    pub(super) fn new(spec: &str, parameters: &[&str], timeout: Duration) -> Result<Self, Error> {
        let address = Address::parse(spec, parameters);
        let address = address.map_err(|error| Error::remote("the PostgreSQL address", error))?;
        Ok(Self { pool: Pool::new(address), timeout, begin: Vec::new() })
    }

    pub(super) fn address(&self) -> &Address {
        self.pool.address()
    }

    /// Runs the requests that opening needs, on the first connection.
    pub(super) fn first_contact<T>(
        &self,
        mut requests: impl FnMut(&mut Connection, Deadline) -> Result<T, lca_net::Error>,
    ) -> Result<T, Error> {
        // Where nothing listens, the address is more likely wrong than the server restarting.
        let is_worth_retrying = |error: &lca_net::Error| {
            error.is_transient() && !matches!(error, lca_net::Error::Connection(_))
        };
        let deadline = deadline_after(self.timeout);
        let outcome = deadline.retry_if(is_worth_retrying, || {
            let mut connection = self.pool.take(deadline)?;
            let result = requests(&mut connection, deadline)?;
            self.pool.put(connection);
            Ok(result)
        });
        outcome.map_err(|error| self.explain(error.into()))
    }

    /// Makes each transaction a snapshot of this relation.
    pub(super) fn reading(self, relation: &Relation, settings: &ServerSettings) -> Self {
        // The setting is a 32-bit count of milliseconds. A lower limit of the user's own stays.
        let longest = Duration::from_millis(i32::MAX as u64);
        let ours = self.timeout.saturating_add(SERVERS_EXTRA_TIME).min(longest);
        let limit = settings.statement_timeout.map_or(ours, |theirs| theirs.min(ours));
        let begin = vec![
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY".into(),
            format!("SET LOCAL statement_timeout = {}", limit.as_millis()),
            // The shortest text that reads back as the same number, whatever the server's default.
            "SET LOCAL extra_float_digits = 3".into(),
            // Compiling a look-up would take longer than running it.
            "SET LOCAL jit = off".into(),
        ];
        let mut server = Self { begin, ..self };
        server.lock_too(relation);
        server
    }

    /// A snapshot from before a TRUNCATE sees an empty table, so each transaction first takes a lock.
    pub(super) fn lock_too(&mut self, relation: &Relation) {
        if relation.can_be_locked {
            self.begin.push(format!("LOCK TABLE {} IN ACCESS SHARE MODE", relation.full_name()));
        }
    }

    /// Folds the rows of some statements into a `T`, in one round trip.
    pub(super) fn query<T: Default>(
        &self,
        transaction: &mut Transaction,
        statements: &[Statement],
        mut add: impl FnMut(&mut T, &Row) -> Result<(), Fault>,
    ) -> Result<T, GraphError> {
        let folded = self.in_transaction(transaction, |connection, begin, deadline| {
            let mut folded = T::default();
            connection.run(&[begin, statements].concat(), deadline, |row| add(&mut folded, row))?;
            Ok(folded)
        });
        folded.map_err(Error::into_graph_error)
    }

    /// Makes one request in the transaction, which is over if that fails. `request` must send the
    /// statements that it is given before its own: they start the transaction, if it has not started.
    pub(super) fn in_transaction<T>(
        &self,
        transaction: &mut Transaction,
        mut request: impl FnMut(&mut Connection, &[Statement], Deadline) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        let deadline = deadline_after(self.timeout);
        let (connection, result) = match std::mem::replace(transaction, Transaction::Over) {
            Transaction::Over => return Err(self.snapshot_lost("the transaction has ended")),
            Transaction::Unstarted => self.start_with(request, deadline)?,
            Transaction::Open(mut connection) => match request(&mut connection, &[], deadline) {
                Ok(result) => (connection, result),
                // A new transaction would see another state, so the caller has to start again.
                Err(Fault::Net(error)) if error.is_transient() => {
                    return Err(self.snapshot_lost(error));
                }
                Err(fault) => return Err(self.explain(fault)),
            },
        };
        *transaction = Transaction::Open(connection);
        Ok(result)
    }

    /// Makes the first request of a transaction. Nothing has been read yet, so it can be repeated.
    fn start_with<T>(
        &self,
        mut request: impl FnMut(&mut Connection, &[Statement], Deadline) -> Result<T, Fault>,
        deadline: Deadline,
    ) -> Result<(Box<Connection>, T), Error> {
        let begin: Vec<Statement> = self.begin.iter().map(|sql| sql.as_str().into()).collect();
        // The outer result is the network's, which `retry` looks at. The inner one is final.
        let outcome = deadline.retry(|| {
            if let Err(interrupted) = interrupt::poll() {
                return Ok(Err(interrupted.into()));
            }
            let mut connection = Box::new(self.pool.take(deadline)?);
            match request(&mut connection, &begin, deadline) {
                Ok(result) => Ok(Ok((connection, result))),
                Err(Fault::Content(error)) => Ok(Err(error)),
                Err(Fault::Net(error)) => {
                    // What broke this connection has most likely broken the idle ones too.
                    if error.may_pass() {
                        self.pool.clear();
                    }
                    Err(error)
                }
            }
        });
        outcome.map_err(|error| self.explain(error.into()))?
    }

    /// Ends the transaction, without waiting for the server.
    pub(super) fn end(&self, transaction: &mut Transaction) {
        if let Transaction::Open(mut connection) = std::mem::replace(transaction, Transaction::Over)
            && connection.send("COMMIT", Deadline::after(self.timeout)).is_ok()
        {
            self.pool.put(*connection);
        }
    }

    pub(super) fn explain(&self, fault: Fault) -> Error {
        match fault {
            Fault::Net(error) => network::failure(self.pool.address(), error),
            Fault::Content(error) => error,
        }
    }

    fn snapshot_lost(&self, cause: impl std::fmt::Display) -> Error {
        Error::Graph(GraphError::SnapshotLost(format!("{}: {cause}", self.pool.address()).into()))
    }
}

pub(super) fn deadline_after(timeout: Duration) -> Deadline {
    Deadline::after(timeout).or_when(network::should_stop)
}

/// A statement with parameters that it borrows.
pub(super) fn statement<'a>(sql: &'a str, parameters: &'a [String]) -> Statement<'a> {
    Statement::new(sql, &Vec::from_iter(parameters.iter().map(String::as_str)))
}

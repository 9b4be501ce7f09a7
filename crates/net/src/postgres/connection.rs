//! Statements and their rows.

use std::fmt;

use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::IsNull;
use postgres_protocol::message::backend::{DataRowBody, Message};
use postgres_protocol::message::frontend;

use super::wire::{Wire, server_error, unexpected, unsendable};
use super::{Address, login};
use crate::{Deadline, Error};

/// One SQL statement, and the text of each of its parameters.
#[derive(Clone, Debug)]
pub struct Statement<'a> {
    sql: &'a str,
    parameters: Vec<&'a str>,
}

impl<'a> Statement<'a> {
    /// The server infers the parameters' types, so cast them, as in `$1::int8[]`.
    pub fn new(sql: &'a str, parameters: &[&'a str]) -> Self {
        Self { sql, parameters: parameters.into() }
    }

    fn encode(&self, out: &mut BytesMut) -> Result<(), Error> {
        let write = |text: &&str, out: &mut BytesMut| {
            out.extend_from_slice(text.as_bytes());
            Ok(IsNull::No)
        };
        frontend::parse("", self.sql, [], out).map_err(unsendable)?;
        frontend::bind("", "", [], &self.parameters, write, [], out)
            .map_err(|_| unsendable("its parameters are too long"))?;
        frontend::execute("", 0, out).map_err(unsendable)
    }
}

impl<'a> From<&'a str> for Statement<'a> {
    fn from(sql: &'a str) -> Self {
        Self::new(sql, &[])
    }
}

/// One row of a result.
pub struct Row {
    statement: usize,
    body: DataRowBody,
}

impl Row {
    /// The position of the statement that gave this row.
    pub fn statement(&self) -> usize {
        self.statement
    }

    /// The first `N` values as text. NULL is `None`, and so is a column that the row lacks.
    pub fn values<const N: usize>(&self) -> Result<[Option<&str>; N], Error> {
        let mut values = [None; N];
        for (slot, value) in values.iter_mut().zip(self.each()) {
            *slot = value?;
        }
        Ok(values)
    }

    /// All the values, with NULL as empty text.
    pub fn texts(&self) -> Result<Vec<&str>, Error> {
        self.each().map(|value| value.map(Option::unwrap_or_default)).collect()
    }

    fn each(&self) -> impl Iterator<Item = Result<Option<&str>, Error>> {
        self.body.ranges().iterator().map(|range| {
            let bytes = range.map_err(|_| unexpected())?.map(|range| &self.body.buffer()[range]);
            bytes.map(str::from_utf8).transpose().map_err(|_| unexpected())
        })
    }
}

/// A session. Dropping it closes the socket, which rolls back an open transaction.
pub struct Connection {
    wire: Wire,
    /// How many requests have not been answered to their end.
    unanswered: usize,
    is_sound: bool,
}

impl Connection {
    /// Connects and logs in.
    pub fn open(address: &Address, deadline: Deadline) -> Result<Self, Error> {
        Ok(Self { wire: login::open(address, deadline)?, unanswered: 0, is_sound: true })
    }

    /// Runs all the statements in one round trip, and gives each row to `visit`.
    ///
    /// After any error the connection is of no more use. All is sent before anything is read, so
    /// a statement with many rows must not come before one with long parameters.
    pub fn run<E: From<Error>>(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
        visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        self.request(statements, deadline, false, visit)
    }

    /// Like [`run`](Self::run), for a result of any length: the deadline starts again whenever more
    /// is waited for.
    pub fn stream<E: From<Error>>(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
        visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        self.request(statements, deadline, true, visit)
    }

    /// Like [`run`](Self::run), and returns for each statement its rows, with NULL as empty text.
    pub fn collect(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
    ) -> Result<Vec<Vec<Vec<String>>>, Error> {
        let mut results = vec![Vec::new(); statements.len()];
        self.run(statements, deadline, |row| {
            let rows = results.get_mut(row.statement).ok_or_else(unexpected)?;
            row.texts().map(|texts| rows.push(texts.into_iter().map(String::from).collect()))
        })?;
        Ok(results)
    }

    /// Sends a statement whose outcome does not matter, such as the end of a transaction that only
    /// read, and does not wait for it.
    pub fn send(&mut self, sql: &str, deadline: Deadline) -> Result<(), Error> {
        self.begin(&[sql.into()], deadline)?;
        self.is_sound = true;
        Ok(())
    }

    /// Whether nothing has failed.
    pub fn is_sound(&self) -> bool {
        self.is_sound
    }

    fn begin(&mut self, statements: &[Statement], deadline: Deadline) -> Result<(), Error> {
        if !std::mem::take(&mut self.is_sound) {
            return Err(Error::Protocol("an earlier request on this connection failed".into()));
        }
        self.wire.socket.deadline = deadline;
        statements.iter().try_for_each(|statement| statement.encode(&mut self.wire.unsent))?;
        frontend::sync(&mut self.wire.unsent);
        self.unanswered += 1;
        self.wire.flush()
    }

    fn request<E: From<Error>>(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
        renews: bool,
        mut visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        self.begin(statements, deadline)?;
        let mut statement = 0;
        while self.unanswered > 0 {
            match self.wire.receive(renews)? {
                Message::ErrorResponse(body) => return Err(server_error(&body).into()),
                Message::ReadyForQuery(_) => self.unanswered -= 1,
                _ if self.unanswered > 1 => {}
                Message::DataRow(body) => visit(&Row { statement, body })?,
                Message::CommandComplete(_) | Message::EmptyQueryResponse => statement += 1,
                _ => {}
            }
        }
        self.is_sound = true;
        Ok(())
    }

    /// Says goodbye, so that the server logs no broken connection.
    pub fn close(mut self, deadline: Deadline) {
        self.wire.socket.deadline = deadline;
        frontend::terminate(&mut self.wire.unsent);
        let _ = self.wire.flush();
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection").field("is_sound", &self.is_sound).finish_non_exhaustive()
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.each()).finish()
    }
}

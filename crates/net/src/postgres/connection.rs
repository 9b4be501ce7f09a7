//! A session, and the statements that it runs.
//!
//! A request is any number of statements followed by a `Sync` message. The server answers them in
//! order, and ends with `ReadyForQuery`.

use std::time::{Duration, SystemTime};
use std::{fmt, io};

use bytes::BytesMut;
use postgres_protocol::IsNull;
use postgres_protocol::message::backend::Message;
use postgres_protocol::message::frontend;

use super::cancel::Canceller;
use super::wire::{Bound, Wire, server_error, unexpected, unsendable};
use super::{Address, Row, login};
use crate::{Deadline, Error};

/// The longest wait for a sign of life on a connection that has been idle.
const SIGN_OF_LIFE_TIMEOUT: Duration = Duration::from_secs(2);
/// A request of more bytes than this may take longer than that just to be sent.
const LONG_REQUEST: usize = 256 << 10;
/// The name of the statement and of the result that the server does not keep.
const UNNAMED: &str = "";
/// As a limit on the rows of a result, zero means none.
const ALL_ROWS: i32 = 0;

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
        // The empty lists leave the types to the server, and all values as text.
        frontend::parse(UNNAMED, self.sql, [], out).map_err(unsendable)?;
        frontend::bind(UNNAMED, UNNAMED, [], &self.parameters, write, [], out)
            .map_err(|_| unsendable("its parameters are too long"))?;
        frontend::execute(UNNAMED, ALL_ROWS, out).map_err(unsendable)
    }
}

impl<'a> From<&'a str> for Statement<'a> {
    fn from(sql: &'a str) -> Self {
        Self::new(sql, &[])
    }
}

/// A session. Dropping it closes the socket, which rolls back an open transaction.
pub struct Connection {
    wire: Wire,
    canceller: Option<Canceller>,
    pub(super) opened: SystemTime,
    /// How many requests have not been answered to their end.
    unanswered: usize,
    is_sound: bool,
    /// Whether the next request must first see that the server is still there.
    has_been_idle: bool,
}

impl Connection {
    /// Connects and logs in.
    ///
    /// # Errors
    ///
    /// If the server cannot be reached in time or turns us down, or if it is not the server that
    /// the address's settings ask for.
    pub fn open(address: &Address, deadline: Deadline) -> Result<Self, Error> {
        let (wire, canceller) = login::log_in(address, deadline)?;
        let mut connection = Self {
            wire,
            canceller,
            opened: SystemTime::now(),
            unanswered: 0,
            is_sound: true,
            has_been_idle: false,
        };
        if let Some(wanted) = address.get("target_session_attrs") {
            connection.check_kind_of_server(wanted, deadline)?;
        }
        Ok(connection)
    }

    fn check_kind_of_server(&mut self, wanted: &str, deadline: Deadline) -> Result<(), Error> {
        let question = match wanted {
            "primary" => "SELECT NOT pg_catalog.pg_is_in_recovery()",
            "standby" => "SELECT pg_catalog.pg_is_in_recovery()",
            "read-write" => "SELECT NOT pg_catalog.current_setting('transaction_read_only')::bool",
            "read-only" => "SELECT pg_catalog.current_setting('transaction_read_only')::bool",
            // With one host, `prefer-standby` takes any server too.
            _ => return Ok(()),
        };
        if self.collect(&[question.into()], deadline)?.concat().concat() == ["t"] {
            return Ok(());
        }
        // This counts as a failure of the connection, since during a failover it passes.
        let fault = format!("the server is not {wanted}, which target_session_attrs asks for");
        Err(Error::Connection(io::Error::other(fault)))
    }

    /// Runs all the statements in one round trip, and gives each row to `visit`.
    ///
    /// All is sent before anything is read, so a statement with many rows must not come before one
    /// with long parameters.
    ///
    /// # Errors
    ///
    /// If a statement, the connection or `visit` fails. If the deadline ends the wait, the server is
    /// also asked to cancel the statement. After any error the connection is of no more use.
    pub fn run<E: From<Error>>(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
        visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        self.request(statements, deadline, Bound::WholeReply, visit)
    }

    /// Like [`run`](Self::run), for a result of any length: the deadline starts again whenever more
    /// is waited for.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn stream<E: From<Error>>(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
        visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        self.request(statements, deadline, Bound::EachSilence, visit)
    }

    /// Like [`run`](Self::run), and returns for each statement its rows, with NULL as empty text.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn collect(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
    ) -> Result<Vec<Vec<Vec<String>>>, Error> {
        let mut results = vec![Vec::new(); statements.len()];
        self.run(statements, deadline, |row| {
            let rows = results.get_mut(row.statement).ok_or_else(unexpected)?;
            rows.push(row.texts()?.into_iter().map(String::from).collect());
            Ok::<_, Error>(())
        })?;
        Ok(results)
    }

    /// Sends a statement whose outcome does not matter, such as the end of a transaction that only
    /// read, and does not wait for it.
    ///
    /// # Errors
    ///
    /// If it cannot be sent, or an earlier request failed.
    pub fn send(&mut self, sql: &str, deadline: Deadline) -> Result<(), Error> {
        self.start_request(deadline)?;
        self.queue(&[sql.into()])?;
        self.wire.flush()?;
        self.is_sound = true;
        Ok(())
    }

    /// Whether nothing has failed.
    pub fn is_sound(&self) -> bool {
        self.is_sound
    }

    /// Says goodbye, so that the server logs no broken connection.
    pub fn close(mut self, deadline: Deadline) {
        self.wire.socket.deadline = deadline;
        frontend::terminate(&mut self.wire.unsent);
        let _ = self.wire.flush();
    }

    pub(super) fn mark_as_idle(&mut self) {
        self.has_been_idle = true;
    }

    /// The connection counts as failed from here until the request has ended well.
    fn start_request(&mut self, deadline: Deadline) -> Result<(), Error> {
        if !self.is_sound {
            return Err(Error::Protocol("an earlier request on this connection failed".into()));
        }
        self.is_sound = false;
        self.wire.socket.deadline = deadline;
        Ok(())
    }

    fn queue(&mut self, statements: &[Statement]) -> Result<(), Error> {
        for statement in statements {
            statement.encode(&mut self.wire.unsent)?;
        }
        frontend::sync(&mut self.wire.unsent);
        self.unanswered += 1;
        Ok(())
    }

    fn request<E: From<Error>>(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
        bound: Bound,
        mut visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        self.start_request(deadline)?;
        if std::mem::take(&mut self.has_been_idle) {
            self.send_and_await_sign_of_life(statements, deadline)?;
        } else {
            self.queue(statements)?;
            self.wire.flush()?;
        }
        let mut statement = 0;
        while self.unanswered > 0 {
            match self.next_message(bound).inspect_err(|error| self.cancel_after(error))? {
                Message::DataRow(body) => visit(&Row { statement, body })?,
                Message::CommandComplete(_) | Message::EmptyQueryResponse => statement += 1,
                _ => {}
            }
        }
        self.is_sound = true;
        Ok(())
    }

    /// A NAT that has forgotten an idle connection drops its packets in silence, which looks just
    /// like a slow statement. So the request starts with an empty statement that the server is told
    /// to acknowledge at once. This costs no round trip. Without that sign of life, the connection
    /// counts as broken while there is still time to open another.
    fn send_and_await_sign_of_life(
        &mut self,
        statements: &[Statement],
        deadline: Deadline,
    ) -> Result<(), Error> {
        frontend::parse(UNNAMED, "", [], &mut self.wire.unsent).map_err(unsendable)?;
        frontend::flush(&mut self.wire.unsent);
        let greeting_length = self.wire.unsent.len();
        self.queue(statements)?;
        // Only a long request waits for the sign of life before it is sent.
        let mut held_back = BytesMut::new();
        if self.wire.unsent.len() > LONG_REQUEST {
            held_back = self.wire.unsent.split_off(greeting_length);
        }

        // Two thirds of the time stay for a new connection.
        let timeout = SIGN_OF_LIFE_TIMEOUT.min(deadline.left()? / 3);
        self.wire.socket.deadline = deadline.at_most(timeout);
        let outcome = self.wire.flush().and_then(|()| {
            loop {
                match self.next_message(Bound::WholeReply)? {
                    Message::ParseComplete => return Ok(()),
                    Message::ReadyForQuery(_) => return Err(unexpected()),
                    _ => {}
                }
            }
        });
        match outcome {
            Err(Error::Timeout(_)) => {
                return Err(Error::Connection(io::Error::other(
                    "it went silent while it was idle",
                )));
            }
            outcome => outcome.inspect_err(|error| self.cancel_after(error))?,
        }
        self.wire.socket.deadline = deadline;
        self.wire.unsent = held_back;
        self.wire.flush()
    }

    /// The next message in reply to the last request. Replies to [`send`](Self::send) are skipped.
    fn next_message(&mut self, bound: Bound) -> Result<Message, Error> {
        loop {
            let is_for_last_request = self.unanswered == 1;
            let message = self.wire.receive(bound)?;
            match &message {
                Message::ErrorResponse(body) => return Err(server_error(body)),
                Message::ReadyForQuery(_) => self.unanswered -= 1,
                _ => {}
            }
            if is_for_last_request {
                return Ok(message);
            }
        }
    }

    /// Asks the server to stop, if `error` means that we gave up while it is still at work.
    fn cancel_after(&self, error: &Error) {
        if let (Error::Timeout(_) | Error::Interrupted, Some(canceller)) = (error, &self.canceller)
        {
            // If this fails too, the first error is still the one to report.
            let _ = canceller.cancel();
        }
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection").field("is_sound", &self.is_sound).finish_non_exhaustive()
    }
}

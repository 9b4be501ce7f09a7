//! Messages to and from a server, in plain text or through TLS.

use std::io::{self, Read, Write};

use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::message::backend::{ErrorResponseBody, Header, Message};
use postgres_protocol::message::frontend;
use rustls::ClientConnection;

use super::{Address, tls};
use crate::Error;
use crate::socket::Socket;

/// The most bytes that one read takes from the socket.
const READ_SIZE: usize = 16 << 10;
/// PostgreSQL sends no longer message.
const LONGEST_MESSAGE: i32 = 1 << 30;

/// What the socket's deadline bounds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    WholeReply,
    /// It starts again with each wait for more bytes.
    EachSilence,
}

pub(super) struct Wire {
    pub(super) socket: Socket,
    tls: Option<Box<ClientConnection>>,
    received: BytesMut,
    /// Messages that [`flush`](Self::flush) will send.
    pub(super) unsent: BytesMut,
}

impl Wire {
    pub(super) fn new(socket: Socket) -> Self {
        Self { socket, tls: None, received: BytesMut::new(), unsent: BytesMut::new() }
    }

    /// Starts TLS if the server offers it.
    pub(super) fn try_to_encrypt(&mut self, client: tls::Client) -> Result<(), Error> {
        let deadline = self.socket.deadline;
        frontend::ssl_request(&mut self.unsent);
        self.flush()?;
        // One byte and no more, so that nothing sent in plain text passes for encrypted.
        let mut answer = [0];
        self.socket.read_exact(&mut answer).map_err(|error| deadline.explain(error))?;
        match &answer {
            b"S" => {}
            b"N" => return Ok(()),
            // The words of this error are not shown, as anyone on the way could have written them.
            b"E" => return Err(Error::Connection(io::Error::other("the server turned it down"))),
            _ => return Err(unexpected()),
        }
        let mut connection = client.start()?;
        while connection.is_handshaking() {
            connection.complete_io(&mut self.socket).map_err(|error| deadline.explain(error))?;
        }
        self.tls = Some(Box::new(connection));
        Ok(())
    }

    /// Starts TLS, and fails if the server does not offer it.
    pub(super) fn encrypt(&mut self, client: tls::Client, address: &Address) -> Result<(), Error> {
        self.try_to_encrypt(client)?;
        if !self.is_encrypted() {
            let mode = address.ssl_mode();
            return Err(Error::Tls(format!("the server does not offer it, and sslmode is {mode}")));
        }
        Ok(())
    }

    pub(super) fn is_encrypted(&self) -> bool {
        self.tls.is_some()
    }

    pub(super) fn servers_certificate(&self) -> Option<&[u8]> {
        Some(self.tls.as_ref()?.peer_certificates()?.first()?)
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        let bytes = self.unsent.split();
        let sent = match &mut self.tls {
            None => self.socket.write_all(&bytes),
            Some(connection) => {
                let mut stream = rustls::Stream::new(&mut **connection, &mut self.socket);
                stream.write_all(&bytes).and_then(|()| stream.flush())
            }
        };
        sent.map_err(|error| self.socket.deadline.explain(error))
    }

    /// The next message.
    pub(super) fn receive(&mut self, bound: Bound) -> Result<Message, Error> {
        loop {
            let header = Header::parse(&self.received).map_err(|_| unexpected())?;
            if header.is_some_and(|header| header.len() > LONGEST_MESSAGE) {
                return Err(unexpected());
            }
            if let Some(message) = Message::parse(&mut self.received).map_err(|_| unexpected())? {
                return Ok(message);
            }
            if bound == Bound::EachSilence {
                self.socket.deadline = self.socket.deadline.renewed();
            }
            self.read_more().map_err(|error| self.socket.deadline.explain(error))?;
        }
    }

    /// Sends what is unsent, and returns the next message unless that is an error.
    pub(super) fn exchange(&mut self) -> Result<Message, Error> {
        self.flush()?;
        match self.receive(Bound::WholeReply)? {
            Message::ErrorResponse(body) => Err(server_error(&body)),
            message => Ok(message),
        }
    }

    fn read_more(&mut self) -> io::Result<()> {
        let mut block = [0; READ_SIZE];
        let read = match &mut self.tls {
            None => self.socket.read(&mut block),
            Some(tls) => rustls::Stream::new(&mut **tls, &mut self.socket).read(&mut block),
        };
        let closed = || io::Error::other("the server closed it");
        match read {
            Ok(0) => Err(closed()),
            Ok(count) => {
                self.received.extend_from_slice(&block[..count]);
                Ok(())
            }
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(closed()),
            Err(error) => Err(error),
        }
    }
}

pub(super) fn unexpected() -> Error {
    Error::Protocol("the server's reply is not PostgreSQL's; check the host and the port".into())
}

/// A message could not be put together.
pub(super) fn unsendable(error: impl std::fmt::Display) -> Error {
    Error::Protocol(format!("the request cannot be sent: {error}"))
}

pub(super) fn server_error(body: &ErrorResponseBody) -> Error {
    let field = |letter| match body.fields().find(|field| Ok(field.type_() == letter)) {
        Ok(Some(field)) => String::from_utf8_lossy(field.value_bytes()).into_owned(),
        _ => String::new(),
    };
    Error::Sql { code: field(b'C'), message: field(b'M') }
}

//! Messages to and from a server, in the clear or through TLS.

use std::io::{self, Read, Write};

use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::message::backend::{ErrorResponseBody, Header, Message};
use postgres_protocol::message::frontend;
use rustls::ClientConnection;

use super::socket::Socket;
use super::{Address, tls};
use crate::{Deadline, Error};

const BLOCK: usize = 16 << 10;
/// PostgreSQL sends no longer message.
const LONGEST: i32 = 1 << 30;

pub(super) struct Wire {
    pub(super) socket: Socket,
    tls: Option<Box<ClientConnection>>,
    received: BytesMut,
    /// Messages that [`flush`](Self::flush) will send.
    pub(super) unsent: BytesMut,
}

impl Wire {
    pub(super) fn connect(address: &Address, deadline: Deadline) -> Result<Self, Error> {
        let socket = Socket::connect(address, deadline)?;
        Ok(Self { socket, tls: None, received: BytesMut::new(), unsent: BytesMut::new() })
    }

    /// Starts TLS if the server offers it, and tells whether it did.
    pub(super) fn encrypt(&mut self, address: &Address) -> Result<bool, Error> {
        let (deadline, mut answer) = (self.socket.deadline, [0]);
        frontend::ssl_request(&mut self.unsent);
        self.flush()?;
        // One byte and no more, so that nothing sent in the clear passes for encrypted.
        self.socket.read_exact(&mut answer).map_err(|error| deadline.explain(error))?;
        match &answer {
            b"S" => {}
            b"N" => return Ok(false),
            _ => return Err(unexpected()),
        }
        let client = self.tls.insert(Box::new(tls::client(address)?));
        while client.is_handshaking() {
            client.complete_io(&mut self.socket).map_err(|error| deadline.explain(error))?;
        }
        Ok(true)
    }

    pub(super) fn certificate(&self) -> Option<&[u8]> {
        Some(self.tls.as_ref()?.peer_certificates()?.first()?)
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        let bytes = self.unsent.split();
        let sent = match &mut self.tls {
            None => self.socket.write_all(&bytes),
            Some(client) => {
                let mut stream = rustls::Stream::new(&mut **client, &mut self.socket);
                stream.write_all(&bytes).and_then(|()| stream.flush())
            }
        };
        sent.map_err(|error| self.socket.deadline.explain(error))
    }

    /// The next message. With `renews`, each wait for more bytes gets the whole timeout.
    pub(super) fn receive(&mut self, renews: bool) -> Result<Message, Error> {
        loop {
            let header = Header::parse(&self.received).map_err(|_| unexpected())?;
            if header.is_some_and(|header| header.len() > LONGEST) {
                return Err(unexpected());
            }
            if let Some(message) = Message::parse(&mut self.received).map_err(|_| unexpected())? {
                return Ok(message);
            }
            if renews {
                self.socket.deadline = self.socket.deadline.renewed();
            }
            self.fill().map_err(|error| self.socket.deadline.explain(error))?;
        }
    }

    fn fill(&mut self) -> io::Result<()> {
        let mut block = [0; BLOCK];
        let read = match &mut self.tls {
            None => self.socket.read(&mut block),
            Some(client) => rustls::Stream::new(&mut **client, &mut self.socket).read(&mut block),
        };
        match read {
            Ok(count @ 1..) => self.received.extend_from_slice(&block[..count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error),
            _ => return Err(io::Error::other("the server closed it")),
        }
        Ok(())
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
    let field = |kind| {
        let found = body.fields().find(|field| Ok(field.type_() == kind)).ok().flatten();
        found.map(|it| String::from_utf8_lossy(it.value_bytes()).into_owned()).unwrap_or_default()
    };
    Error::Sql { code: field(b'C'), message: field(b'M') }
}

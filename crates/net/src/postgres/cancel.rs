//! Stops a statement that nobody waits for any more.
//!
//! A server does not notice a closed socket until it next writes to it. Until then the statement
//! keeps its locks and its CPU. The protocol's cure is a request on a second connection, which
//! names the session by a key that the server gave at login.

use std::net::SocketAddr;
use std::time::Duration;

use postgres_protocol::message::backend::BackendKeyDataBody;
use postgres_protocol::message::frontend;

use super::dial::dial;
use super::wire::{Bound, Wire};
use super::{Address, tls};
use crate::{Deadline, Error};

/// The caller has already run out of time, so a server that does not answer gets little more.
const TIMEOUT: Duration = Duration::from_millis(700);

pub(super) struct Canceller {
    address: Address,
    /// Which of the host's addresses the session is on.
    place: Option<SocketAddr>,
    is_encrypted: bool,
    process_id: i32,
    secret_key: i32,
}

impl Canceller {
    pub(super) fn new(address: &Address, session: &Wire, key: &BackendKeyDataBody) -> Self {
        Self {
            address: address.clone(),
            place: session.socket.tcp().and_then(|stream| stream.peer_addr().ok()),
            is_encrypted: session.is_encrypted(),
            process_id: key.process_id(),
            secret_key: key.secret_key(),
        }
    }

    pub(super) fn cancel(&self) -> Result<(), Error> {
        let mut wire = Wire::new(dial(&self.address, self.place, Deadline::after(TIMEOUT))?);
        // The key is a secret, so it gets the protection that the session had.
        if self.is_encrypted {
            wire.encrypt(tls::Client::new(&self.address), &self.address)?;
        }
        frontend::cancel_request(self.process_id, self.secret_key, &mut wire.unsent);
        wire.flush()?;
        // There is no reply: the server closes the connection when it has acted. PgBouncer drops
        // the request if we close first.
        let _ = wire.receive(Bound::WholeReply);
        Ok(())
    }
}

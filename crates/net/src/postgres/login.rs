//! From a socket to a session.

use std::time::Duration;

use fallible_iterator::FallibleIterator;
use postgres_protocol::authentication::md5_hash;
use postgres_protocol::authentication::sasl::{
    ChannelBinding, SCRAM_SHA_256, SCRAM_SHA_256_PLUS, ScramSha256,
};
use postgres_protocol::message::backend::Message;
use postgres_protocol::message::frontend;

use super::passfile::password;
use super::wire::{Wire, server_error, unexpected, unsendable};
use super::{Address, tls};
use crate::{Deadline, Error};

/// The SQLSTATE of a connection that `pg_hba.conf` has no line for.
const NOT_ALLOWED: &str = "28000";

pub(super) fn open(address: &Address, deadline: Deadline) -> Result<Wire, Error> {
    let own = address.get("connect_timeout").and_then(|text| text.parse().ok());
    let deadline = match own.map(Duration::from_secs) {
        Some(own) if !own.is_zero() && own < deadline.left()? => Deadline::after(own),
        _ => deadline,
    };
    let mode = if address.is_socket() { "disable" } else { tls::mode(address) };
    let may_choose = matches!(mode, "allow" | "prefer");
    let attempt = |encrypts: bool| {
        let mut wire = Wire::connect(address, deadline)?;
        if encrypts && !wire.encrypt(address)? && !may_choose {
            return Err(Error::Tls(format!("the server does not offer it, and sslmode is {mode}")));
        }
        start(&mut wire, address).map(|()| wire)
    };
    let encrypts = !matches!(mode, "disable" | "allow");
    let first = attempt(encrypts);
    let may_help = match &first {
        Err(Error::Sql { code, .. }) => code == NOT_ALLOWED,
        other => matches!(other, Err(Error::Tls(_))),
    };
    if may_choose && may_help { attempt(!encrypts).or(first) } else { first }
}

fn start(wire: &mut Wire, address: &Address) -> Result<(), Error> {
    let parameters = [
        ("user", address.part("user")),
        ("database", address.part("dbname")),
        ("client_encoding", "UTF8"),
        ("application_name", address.get("application_name").unwrap_or("lca")),
    ];
    let options = address.get("options").map(|options| ("options", options));
    frontend::startup_message(parameters.into_iter().chain(options), &mut wire.unsent)
        .map_err(unsendable)?;
    let mut must_bind = address.get("channel_binding") == Some("require");
    loop {
        let reply = match exchange(wire)? {
            Message::AuthenticationSasl(offer) => {
                let plus = offer.mechanisms().any(|name| Ok(name == SCRAM_SHA_256_PLUS));
                scram(wire, address, must_bind, plus.map_err(|_| unexpected())?)?;
                must_bind = false;
                continue;
            }
            _ if must_bind => return Err(unbound()),
            Message::AuthenticationCleartextPassword => password(address)?,
            Message::AuthenticationMd5Password(body) => md5_hash(
                address.part("user").as_bytes(),
                password(address)?.as_bytes(),
                body.salt(),
            ),
            Message::AuthenticationGss | Message::AuthenticationSspi => {
                let fault = "the server wants Kerberos; use a password or a certificate";
                return Err(Error::Protocol(fault.into()));
            }
            Message::ReadyForQuery(_) => return Ok(()),
            _ => continue,
        };
        frontend::password_message(reply.as_bytes(), &mut wire.unsent).map_err(unsendable)?;
    }
}

fn scram(wire: &mut Wire, address: &Address, binds: bool, offers_plus: bool) -> Result<(), Error> {
    let (name, binding) = match wire.certificate().filter(|_| offers_plus) {
        _ if !binds => (SCRAM_SHA_256, ChannelBinding::unsupported()),
        Some(it) => (SCRAM_SHA_256_PLUS, ChannelBinding::tls_server_end_point(tls::end_point(it))),
        None => return Err(unbound()),
    };
    let unproven =
        |_| Error::Protocol("the server did not prove that it knows the password".into());
    let mut scram = ScramSha256::new(password(address)?.as_bytes(), binding);
    frontend::sasl_initial_response(name, scram.message(), &mut wire.unsent).map_err(unsendable)?;
    let Message::AuthenticationSaslContinue(body) = exchange(wire)? else {
        return Err(unexpected());
    };
    scram.update(body.data()).map_err(unproven)?;
    frontend::sasl_response(scram.message(), &mut wire.unsent).map_err(unsendable)?;
    let Message::AuthenticationSaslFinal(body) = exchange(wire)? else { return Err(unexpected()) };
    scram.finish(body.data()).map_err(unproven)
}

fn unbound() -> Error {
    Error::Tls("channel_binding is require, and the server does not offer it".into())
}

fn exchange(wire: &mut Wire) -> Result<Message, Error> {
    wire.flush()?;
    match wire.receive(false)? {
        Message::ErrorResponse(body) => Err(server_error(&body)),
        message => Ok(message),
    }
}

//! From a socket to a session: whether to encrypt, and how to prove who we are.

use std::time::Duration;

use fallible_iterator::FallibleIterator;
use postgres_protocol::authentication::md5_hash;
use postgres_protocol::authentication::sasl::SCRAM_SHA_256_PLUS;
use postgres_protocol::message::backend::{AuthenticationSaslBody, Message};
use postgres_protocol::message::frontend;

use super::cancel::Canceller;
use super::dial::dial;
use super::passfile::password;
use super::settings::allows_method;
use super::wire::{Wire, unexpected, unsendable};
use super::{Address, scram, tls};
use crate::{Deadline, Error};

/// The SQLSTATE of a connection that `pg_hba.conf` has no line for.
const NOT_ALLOWED: &str = "28000";

#[derive(Clone, Copy)]
enum Encryption {
    Never,
    IfOffered,
    Always,
}

/// A connection on which the server has answered our first message, without turning us down.
struct Greeted<'a> {
    address: &'a Address,
    wire: Wire,
    has_sent_certificate: bool,
}

/// Connects and logs in.
pub(super) fn log_in(
    address: &Address,
    deadline: Deadline,
) -> Result<(Wire, Option<Canceller>), Error> {
    let deadline = match address.positive("connect_timeout") {
        Some(seconds) => deadline.at_most(Duration::from_secs(seconds.into())),
        None => deadline,
    };
    let (mut greeted, challenge) = greet_as_sslmode_says(address, deadline)?;
    greeted.authenticate(challenge)?;
    let mut wire = greeted.wire;
    let mut canceller = None;
    loop {
        match wire.exchange()? {
            Message::BackendKeyData(key) => canceller = Some(Canceller::new(address, &wire, &key)),
            Message::ReadyForQuery(_) => return Ok((wire, canceller)),
            Message::ParameterStatus(_) | Message::NoticeResponse(_) => {}
            _ => return Err(unexpected()),
        }
    }
}

/// `allow` and `prefer` try the other way if the server's rules forbid the first. Unlike in libpq, a
/// handshake that fails is never such a reason, as anyone on the way can make it fail.
fn greet_as_sslmode_says(
    address: &Address,
    deadline: Deadline,
) -> Result<(Greeted<'_>, Message), Error> {
    // As in libpq, a socket on this machine needs no encryption.
    let mode = if address.is_socket() { "disable" } else { address.ssl_mode() };
    let (first, second) = match mode {
        "disable" => (Encryption::Never, None),
        "allow" => (Encryption::Never, Some(Encryption::Always)),
        "prefer" => (Encryption::IfOffered, Some(Encryption::Never)),
        _ => (Encryption::Always, None),
    };
    match (greet(address, first, deadline), second) {
        (Err(Error::Sql { code, message }), Some(second)) if code == NOT_ALLOWED => {
            // A rule that turned down our certificate is no rule against encryption.
            let is_about_certificate = message.contains("certificate");
            let refusal = Error::Sql { code, message };
            if is_about_certificate {
                return Err(refusal);
            }
            greet(address, second, deadline).map_err(|_| refusal)
        }
        (Err(Error::Tls(cause)), Some(Encryption::Never)) => {
            Err(Error::Tls(format!("{cause}; sslmode=disable connects without encryption")))
        }
        (outcome, _) => outcome,
    }
}

/// Says who we are, and returns the server's challenge: how it wants us to prove that.
fn greet(
    address: &Address,
    encryption: Encryption,
    deadline: Deadline,
) -> Result<(Greeted<'_>, Message), Error> {
    let mut wire = Wire::new(dial(address, None, deadline)?);
    let mut certificate_use = tls::CertificateUse::default();
    if !matches!(encryption, Encryption::Never) {
        let client = tls::Client::new(address);
        certificate_use = client.certificate_use();
        match encryption {
            Encryption::Always => wire.encrypt(client, address)?,
            _ => wire.try_to_encrypt(client)?,
        }
    }

    let application = address.get("application_name").or(address.get("fallback_application_name"));
    let mut parameters = vec![
        ("user", address.user()),
        ("database", address.database()),
        ("client_encoding", "UTF8"),
        ("application_name", application.unwrap_or("lca")),
    ];
    if let Some(options) = address.get("options") {
        parameters.push(("options", options));
    }
    frontend::startup_message(parameters, &mut wire.unsent).map_err(unsendable)?;
    let challenge = next_step(&mut wire)?;
    let has_sent_certificate = certificate_use.was_sent();
    Ok((Greeted { address, wire, has_sent_certificate }, challenge))
}

/// The server's next message of the login, past any notices.
fn next_step(wire: &mut Wire) -> Result<Message, Error> {
    loop {
        match wire.exchange()? {
            Message::NoticeResponse(_) | Message::ParameterStatus(_) => {}
            message => return Ok(message),
        }
    }
}

impl Greeted<'_> {
    /// Answers the challenge, and any after it, until the server lets us in.
    fn authenticate(&mut self, mut challenge: Message) -> Result<(), Error> {
        let address = self.address;
        if address.get("sslcertmode") == Some("require") && !self.has_sent_certificate {
            let fault = "sslcertmode is require, and no certificate was asked for and sent";
            return Err(Error::Tls(fault.into()));
        }
        let mut was_challenged = false;
        let mut must_bind = address.get("channel_binding") == Some("require");
        loop {
            match challenge {
                Message::AuthenticationSasl(offer) => {
                    self.check_method("scram-sha-256")?;
                    let binding = self.channel_binding(&offer)?;
                    if must_bind && binding.is_none() {
                        return Err(unbound());
                    }
                    scram::log_in(&mut self.wire, &password(address)?, binding.as_deref())?;
                    must_bind = false;
                }
                _ if must_bind => return Err(unbound()),
                Message::AuthenticationOk if was_challenged => return Ok(()),
                Message::AuthenticationOk => return self.check_method("none"),
                Message::AuthenticationCleartextPassword => {
                    self.check_method("password")?;
                    self.send_password(&password(address)?)?;
                }
                Message::AuthenticationMd5Password(body) => {
                    self.check_method("md5")?;
                    let password = password(address)?;
                    let hash =
                        md5_hash(address.user().as_bytes(), password.as_bytes(), body.salt());
                    self.send_password(&hash)?;
                }
                Message::AuthenticationGss | Message::AuthenticationSspi => {
                    let fault = "the server wants Kerberos; use a password or a certificate";
                    return Err(Error::Protocol(fault.into()));
                }
                _ => return Err(unexpected()),
            }
            was_challenged = true;
            challenge = next_step(&mut self.wire)?;
        }
    }

    fn check_method(&self, method: &str) -> Result<(), Error> {
        match self.address.get("require_auth") {
            Some(list) if !allows_method(list, method) => Err(Error::Protocol(format!(
                "the server's method of login is `{method}`, which require_auth={list} rules out"
            ))),
            _ => Ok(()),
        }
    }

    /// The hash of the server's certificate, if the login can and may be bound to it. A bound login
    /// fails if someone in the middle has put a certificate of their own in its place.
    fn channel_binding(&self, offer: &AuthenticationSaslBody) -> Result<Option<Vec<u8>>, Error> {
        let mechanisms: Vec<&str> = offer.mechanisms().collect().map_err(|_| unexpected())?;
        if !mechanisms.iter().any(|name| name.starts_with("SCRAM-SHA-256")) {
            let fault = "the server wants OAuth or the like; use a password or a certificate";
            return Err(Error::Protocol(fault.into()));
        }
        let is_wanted = self.address.get("channel_binding") != Some("disable");
        if !is_wanted || !mechanisms.contains(&SCRAM_SHA_256_PLUS) {
            return Ok(None);
        }
        Ok(self.wire.servers_certificate().and_then(tls::binding_hash))
    }

    fn send_password(&mut self, password: &str) -> Result<(), Error> {
        frontend::password_message(password.as_bytes(), &mut self.wire.unsent).map_err(unsendable)
    }
}

fn unbound() -> Error {
    Error::Protocol("channel_binding is require, and the server does not offer it".into())
}

//! SCRAM-SHA-256 (RFC 5802 and 7677), by which each side proves that it knows the password.
//!
//! `postgres-protocol` has this too, but refuses a server that hashes the password more than
//! 100,000 times, which current advice exceeds. Here the deadline bounds that work instead.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use postgres_protocol::authentication::sasl::{SCRAM_SHA_256, SCRAM_SHA_256_PLUS};
use postgres_protocol::message::backend::Message;
use postgres_protocol::message::frontend;
use ring::rand::{SecureRandom, SystemRandom};
use ring::{digest, hmac};

use super::wire::{Wire, unexpected, unsendable};
use crate::{Deadline, Error};

/// As many as libpq draws.
const NONCE_BYTES: usize = 18;
/// A few milliseconds of hashing.
const ITERATIONS_BETWEEN_CHECKS: u32 = 1 << 13;

/// Runs the two round trips. `binding` is the hash of the server's certificate, if the login is to
/// be bound to it.
pub(super) fn log_in(wire: &mut Wire, password: &str, binding: Option<&[u8]>) -> Result<(), Error> {
    let mut nonce = [0; NONCE_BYTES];
    SystemRandom::new().fill(&mut nonce).map_err(|_| unsendable("there is no randomness"))?;
    // The server takes the user's name from the first message of the connection.
    let client = Client { user: "", nonce: &BASE64.encode(nonce), binding };

    let mechanism = if binding.is_some() { SCRAM_SHA_256_PLUS } else { SCRAM_SHA_256 };
    let first = client.header().to_owned() + &client.introduction();
    frontend::sasl_initial_response(mechanism, first.as_bytes(), &mut wire.unsent)
        .map_err(unsendable)?;
    let Message::AuthenticationSaslContinue(challenge) = wire.exchange()? else {
        return Err(unproven());
    };

    let challenge = str::from_utf8(challenge.data()).map_err(|_| unexpected())?;
    let proof = client.prove(password, challenge, wire.socket.deadline)?;
    frontend::sasl_response(proof.message.as_bytes(), &mut wire.unsent).map_err(unsendable)?;
    let Message::AuthenticationSaslFinal(reply) = wire.exchange()? else {
        return Err(unproven());
    };
    proof.check_server(reply.data())
}

struct Client<'a> {
    user: &'a str,
    nonce: &'a str,
    binding: Option<&'a [u8]>,
}

/// Our proof, and what is needed to check the server's.
struct Proof {
    message: String,
    /// All that has been said, which both sides sign.
    transcript: String,
    server_key: hmac::Key,
}

impl Client<'_> {
    /// Says whether the login is bound to the certificate.
    fn header(&self) -> &'static str {
        if self.binding.is_some() { "p=tls-server-end-point,," } else { "n,," }
    }

    fn introduction(&self) -> String {
        format!("n={},r={}", self.user, self.nonce)
    }

    /// Answers a challenge of the form `r=NONCE,s=SALT,i=ITERATIONS`.
    fn prove(&self, password: &str, challenge: &str, deadline: Deadline) -> Result<Proof, Error> {
        let mut fields = challenge.split(',');
        let mut field =
            |name| fields.next().and_then(|it| it.strip_prefix(name)).ok_or_else(unexpected);
        let nonce = field("r=")?;
        let salt = BASE64.decode(field("s=")?).map_err(|_| unexpected())?;
        let iterations = field("i=")?.parse().map_err(|_| unexpected())?;
        if !nonce.starts_with(self.nonce) || iterations == 0 {
            return Err(unexpected());
        }

        // PostgreSQL takes a password that cannot be normalised as it is.
        let password = stringprep::saslprep(password).unwrap_or(password.into());
        let salted = key(&salt_password(&password, &salt, iterations, deadline)?);
        let client_key = hmac::sign(&salted, b"Client Key");
        let stored_key = digest::digest(&digest::SHA256, client_key.as_ref());
        let server_key = key(hmac::sign(&salted, b"Server Key").as_ref());

        let channel = [self.header().as_bytes(), self.binding.unwrap_or_default()].concat();
        let answer = format!("c={},r={nonce}", BASE64.encode(channel));
        let transcript = format!("{},{challenge},{answer}", self.introduction());
        let signature = hmac::sign(&key(stored_key.as_ref()), transcript.as_bytes());
        let mut proof = client_key.as_ref().to_vec();
        xor_into(&mut proof, signature.as_ref());
        Ok(Proof {
            message: format!("{answer},p={}", BASE64.encode(proof)),
            transcript,
            server_key,
        })
    }
}

impl Proof {
    /// Checks a reply of the form `v=SIGNATURE`.
    fn check_server(&self, reply: &[u8]) -> Result<(), Error> {
        let signature = reply.strip_prefix(b"v=").ok_or_else(unproven)?;
        let signature = BASE64.decode(signature).map_err(|_| unproven())?;
        hmac::verify(&self.server_key, self.transcript.as_bytes(), &signature)
            .map_err(|_| unproven())
    }
}

/// PBKDF2, written out so that it can stop at the deadline.
fn salt_password(
    password: &str,
    salt: &[u8],
    iterations: u32,
    deadline: Deadline,
) -> Result<Vec<u8>, Error> {
    let password = key(password.as_bytes());
    let first_block_number = 1u32.to_be_bytes();
    let mut hash = hmac::sign(&password, &[salt, &first_block_number].concat());
    let mut salted = hash.as_ref().to_vec();
    for done in 1..iterations {
        if done.is_multiple_of(ITERATIONS_BETWEEN_CHECKS) {
            deadline.poll()?;
            deadline.left()?;
        }
        hash = hmac::sign(&password, hash.as_ref());
        xor_into(&mut salted, hash.as_ref());
    }
    Ok(salted)
}

fn key(bytes: &[u8]) -> hmac::Key {
    hmac::Key::new(hmac::HMAC_SHA256, bytes)
}

fn xor_into(target: &mut [u8], other: &[u8]) {
    for (byte, other) in target.iter_mut().zip(other) {
        *byte ^= other;
    }
}

fn unproven() -> Error {
    Error::Protocol("the server did not prove that it knows the password".into())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    const CLIENT: Client = Client { user: "user", nonce: "rOprNGfwEbeRWgbNEkqO", binding: None };
    const CHALLENGE: &str =
        "r=rOprNGfwEbeRWgbNEkqO%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0,s=W22ZaJ0SNY7soEsUEjb6gQ==,i=4096";

    #[test]
    fn the_example_of_rfc_7677_is_reproduced() {
        let deadline = Deadline::after(Duration::from_secs(600));
        let proof = CLIENT.prove("pencil", CHALLENGE, deadline).unwrap();
        assert!(proof.message.ends_with(",p=dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ="));
        proof.check_server(b"v=6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=").unwrap();
        assert!(proof.check_server(b"v=7rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=").is_err());
        assert!(CLIENT.prove("pencil", &CHALLENGE.replace("rOpr", "xxxx"), deadline).is_err());
    }

    #[test]
    fn endless_hashing_stops_at_the_deadline() {
        let challenge = CHALLENGE.replace("4096", "4000000000");
        let outcome = CLIENT.prove("pencil", &challenge, Deadline::after(Duration::ZERO));
        assert!(matches!(outcome, Err(Error::Timeout(_))));
    }
}

//! TLS as libpq's settings describe it.

mod certificate;
mod chain;
mod revocation;
mod verifier;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustls::client::ResolvesClientCert;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{PrivateKeyDer, ServerName};
use rustls::sign::CertifiedKey;
use rustls::version::{TLS12, TLS13};
use rustls::{
    ClientConfig, ClientConnection, InconsistentKeys, SignatureScheme, SupportedProtocolVersion,
};

use super::Address;
use crate::{Error, trust};
pub(super) use certificate::binding_hash;
use verifier::Verifier;

/// Our side of a handshake that may follow.
pub(super) struct Client<'a> {
    address: &'a Address,
    certificate_use: CertificateUse,
}

/// Tells afterwards whether the server asked for our certificate, and got one.
#[derive(Clone, Debug, Default)]
pub(super) struct CertificateUse(Arc<AtomicBool>);

impl CertificateUse {
    pub(super) fn was_sent(&self) -> bool {
        self.0.load(Relaxed)
    }
}

impl<'a> Client<'a> {
    pub(super) fn new(address: &'a Address) -> Self {
        Self { address, certificate_use: CertificateUse::default() }
    }

    pub(super) fn certificate_use(&self) -> CertificateUse {
        self.certificate_use.clone()
    }

    /// Reads the files that the settings name.
    pub(super) fn start(self) -> Result<ClientConnection, Error> {
        let Self { address, certificate_use } = self;
        let provider = trust::cryptography();
        let verifier = Verifier::new(address, provider.signature_verification_algorithms)?;
        let identity = Identity { key: own_certificate(address, &provider)?, certificate_use };
        let mut config = ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(&versions(address)?)
            .map_err(failure)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier))
            .with_client_cert_resolver(Arc::new(identity));
        config.enable_sni = address.get("sslsni") != Some("0");
        let name = ServerName::try_from(address.host().to_owned()).map_err(failure)?;
        ClientConnection::new(Arc::new(config), name).map_err(failure)
    }
}

fn failure(error: impl std::fmt::Display) -> Error {
    Error::Tls(error.to_string())
}

/// The versions of TLS that we speak and the address allows.
fn versions(address: &Address) -> Result<Vec<&'static SupportedProtocolVersion>, Error> {
    // In lower case, the versions' names sort in the order of the versions.
    let limit = |name, default| address.get(name).unwrap_or(default).to_ascii_lowercase();
    let lowest = limit("ssl_min_protocol_version", "tlsv1.2");
    let highest = limit("ssl_max_protocol_version", "tlsv1.3");
    let mut versions = Vec::new();
    for (name, version) in [("tlsv1.3", &TLS13), ("tlsv1.2", &TLS12)] {
        if (lowest.as_str()..=highest.as_str()).contains(&name) {
            versions.push(version);
        }
    }
    if versions.is_empty() {
        let fault = "ssl_min_protocol_version and ssl_max_protocol_version allow neither TLSv1.2 \
                     nor TLSv1.3";
        return Err(Error::Address(fault.into()));
    }
    Ok(versions)
}

/// The certificate that we show if the server asks for one, with its private key.
fn own_certificate(
    address: &Address,
    provider: &CryptoProvider,
) -> Result<Option<Arc<CertifiedKey>>, Error> {
    if address.get("sslcertmode") == Some("disable") {
        return Ok(None);
    }
    let Some(file) = address.file("sslcert") else { return Ok(None) };
    let key = address.file("sslkey").and_then(|file| PrivateKeyDer::from_pem_file(file).ok());
    let Some(key) = key else {
        let fault = "`sslcert` needs `sslkey`, a private key in PEM that is not encrypted";
        return Err(Error::Address(fault.into()));
    };
    let key = provider.key_provider.load_private_key(key).map_err(failure)?;
    let certified = CertifiedKey::new(trust::read_certificates(&file)?, key);
    // Other errors only say that rustls cannot read the certificate, as when it has version 1.
    // It is for the server to judge that.
    if certified.keys_match() == Err(InconsistentKeys::KeyMismatch.into()) {
        return Err(Error::Address("`sslkey` is not the key of `sslcert`".into()));
    }
    Ok(Some(Arc::new(certified)))
}

#[derive(Debug)]
struct Identity {
    key: Option<Arc<CertifiedKey>>,
    certificate_use: CertificateUse,
}

impl ResolvesClientCert for Identity {
    fn resolve(&self, _: &[&[u8]], _: &[SignatureScheme]) -> Option<Arc<CertifiedKey>> {
        self.certificate_use.0.store(self.key.is_some(), Relaxed);
        self.key.clone()
    }

    fn has_certs(&self) -> bool {
        self.key.is_some()
    }
}

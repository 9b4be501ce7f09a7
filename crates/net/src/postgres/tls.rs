//! What each `sslmode` checks.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ring::digest;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct, RootCertStore,
    SignatureScheme,
};

use super::Address;
use crate::{Error, habits};

/// The `sslmode`, whose default is strict once the system's authorities are trusted.
pub(super) fn mode(address: &Address) -> &str {
    let is_system = address.get("sslrootcert") == Some("system");
    address.get("sslmode").unwrap_or(if is_system { "verify-full" } else { "prefer" })
}

pub(super) fn client(address: &Address) -> Result<ClientConnection, Error> {
    let failed = |error: rustls::Error| Error::Tls(error.to_string());
    let provider = habits::cryptography();
    let verifier = Verifier {
        roots: roots(address)?,
        checks_name: mode(address) == "verify-full",
        algorithms: provider.signature_verification_algorithms,
    };
    let config =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = config.map_err(failed)?.dangerous();
    let config = config.with_custom_certificate_verifier(Arc::new(verifier));
    let config = match file(address, "sslcert", "postgresql.crt") {
        None => config.with_no_client_auth(),
        Some(certificate) => {
            let key = file(address, "sslkey", "postgresql.key");
            let key = key.and_then(|key| PrivateKeyDer::from_pem_file(key).ok());
            let fault = "`sslcert` needs `sslkey`, a private key in PEM that is not encrypted";
            let key = key.ok_or_else(|| Error::Address(fault.into()))?;
            let chain = habits::certificates(Some(&certificate))?;
            config.with_client_auth_cert(chain, key).map_err(failed)?
        }
    };
    let name = ServerName::try_from(address.part("host").to_owned());
    let name = name.map_err(|error| Error::Tls(error.to_string()))?;
    ClientConnection::new(Arc::new(config), name).map_err(failed)
}

/// The file that a setting names, or else libpq's default if that exists.
fn file(address: &Address, setting: &str, default: &str) -> Option<PathBuf> {
    let default = || habits::home(&format!(".postgresql/{default}")).filter(|file| file.exists());
    address.get(setting).map(PathBuf::from).or_else(default)
}

/// The authorities to check the server against, if it is checked.
fn roots(address: &Address) -> Result<Option<Vec<CertificateDer<'static>>>, Error> {
    let refuse = |fault: &str| Err(Error::Address(fault.into()));
    match (file(address, "sslrootcert", "root.crt"), mode(address)) {
        (Some(file), mode) if file != Path::new("system") => match mode {
            "allow" | "prefer" if !file.exists() => Ok(None),
            _ => habits::certificates(Some(&file)).map(Some),
        },
        (_, "verify-full") => habits::certificates(None).map(Some),
        // Anyone can get a certificate for some name from a public authority.
        (Some(_), _) => refuse("sslrootcert=system needs sslmode=verify-full"),
        (None, "verify-ca") => refuse("sslmode=verify-ca needs sslrootcert=FILE"),
        (None, _) => Ok(None),
    }
}

/// The hash of the server's certificate that binds a login to this connection (RFC 5929).
pub(super) fn end_point(certificate: &[u8]) -> Vec<u8> {
    const RSA: &[u8] = b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01";
    const ECDSA: &[u8] = b"\x06\x08\x2a\x86\x48\xce\x3d\x04\x03";
    let has = |family: &[u8], last: u8| {
        certificate.windows(family.len() + 1).any(|it| it.split_last() == Some((&last, family)))
    };
    let algorithm = match () {
        () if has(RSA, 12) || has(ECDSA, 3) => &digest::SHA384,
        () if has(RSA, 13) || has(ECDSA, 4) => &digest::SHA512,
        () => &digest::SHA256,
    };
    digest::digest(algorithm, certificate).as_ref().into()
}

#[derive(Debug)]
struct Verifier {
    roots: Option<Vec<CertificateDer<'static>>>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let Some(roots) = &self.roots else { return Ok(ServerCertVerified::assertion()) };
        let (parsed, mut store) = (ParsedCertificate::try_from(own)?, RootCertStore::empty());
        store.add_parsable_certificates(roots.iter().cloned());
        let all = self.algorithms.all;
        match verify_server_cert_signed_by_trust_anchor(&parsed, &store, chain, now, all) {
            // A self-signed certificate is usually marked as an authority, which webpki refuses in
            // a server. The user trusts these very bytes, and dates have errors of their own.
            Err(rustls::Error::InvalidCertificate(CertificateError::Other(_)))
                if roots.contains(own) => {}
            outcome => outcome?,
        }
        if self.checks_name {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

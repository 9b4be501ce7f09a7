//! What each `sslmode` checks of the server's certificate.

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, RootCertStore, SignatureScheme};

use super::certificate::Certificate;
use super::chain::Issuers;
use super::revocation::{self, RevocationList};
use crate::postgres::Address;
use crate::{Error, trust};

#[derive(Debug)]
pub(super) struct Verifier {
    /// `None` if any certificate will do.
    authorities: Option<Vec<CertificateDer<'static>>>,
    /// Whether the authorities are the user's own. Public ones issue neither certificates of
    /// version 1 nor any with only a common name, so those are not taken from them.
    is_private: bool,
    checks_name: bool,
    revocations: Vec<RevocationList>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    pub(super) fn new(
        address: &Address,
        algorithms: WebPkiSupportedAlgorithms,
    ) -> Result<Self, Error> {
        let file = address.file("sslrootcert").filter(|file| file.as_os_str() != "system");
        let authorities = match (&file, address.ssl_mode()) {
            (Some(file), _) => Some(trust::read_certificates(file)?),
            (None, "verify-full") => Some(trust::system_authorities()),
            (None, "verify-ca") => {
                return Err(Error::Address("sslmode=verify-ca needs sslrootcert=FILE".into()));
            }
            (None, _) => None,
        };
        let revocations = revocation::read_lists(address)?;
        if authorities.is_none() && !revocations.is_empty() {
            let fault = "the revocation lists of sslcrl, sslcrldir or ~/.postgresql/root.crl \
                         cannot be checked without sslrootcert=FILE";
            return Err(Error::Address(fault.into()));
        }
        Ok(Self {
            authorities,
            is_private: file.is_some(),
            checks_name: address.ssl_mode() == "verify-full",
            revocations,
            algorithms,
        })
    }

    /// The usual check of the chain, by rustls.
    fn check_with_rustls(
        &self,
        server: &CertificateDer,
        offered: &[CertificateDer],
        authorities: &[CertificateDer<'static>],
        now: UnixTime,
    ) -> Result<(), rustls::Error> {
        let parsed = ParsedCertificate::try_from(server)?;
        let mut store = RootCertStore::empty();
        store.add_parsable_certificates(authorities.iter().cloned());
        let algorithms = self.algorithms.all;
        match verify_server_cert_signed_by_trust_anchor(&parsed, &store, offered, now, algorithms) {
            // A self-signed certificate is usually marked as an authority, which rustls refuses in
            // a server. The user trusts these very bytes, and dates have errors of their own.
            Err(rustls::Error::InvalidCertificate(CertificateError::Other(_)))
                if authorities.contains(server) =>
            {
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Our own check of the chain, and then of the revocation lists if there are any.
    fn check_each_link(
        &self,
        server: &CertificateDer,
        offered: &[CertificateDer],
        authorities: &[CertificateDer],
        now: UnixTime,
    ) -> Result<(), CertificateError> {
        let parse_all = |all: &[CertificateDer]| -> Vec<Certificate> {
            all.iter().filter_map(|bytes| Certificate::parse(bytes).ok()).collect()
        };
        let server = Certificate::parse(server).map_err(|_| CertificateError::BadEncoding)?;
        let issuers = Issuers {
            trusted: &parse_all(authorities),
            offered: &parse_all(offered),
            algorithms: self.algorithms.all,
            now,
        };
        let chain = issuers.chain(&server)?;
        if !self.revocations.is_empty() {
            for link in &chain {
                revocation::check(link, &self.revocations, self.algorithms.all, now)?;
            }
        }
        Ok(())
    }
}

/// The certificate, if it is one that rustls cannot read. Its key still has to sign the handshake.
fn unknown_to_rustls(certificate: &CertificateDer) -> Option<Certificate> {
    match ParsedCertificate::try_from(certificate) {
        Ok(_) => None,
        Err(_) => Certificate::parse(certificate).ok(),
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        server: &CertificateDer<'_>,
        offered: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        _stapled_status: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let Some(authorities) = &self.authorities else {
            return Ok(ServerCertVerified::assertion());
        };
        let private = Certificate::parse(server).ok().filter(|_| self.is_private);
        let is_version_1 = private.as_ref().is_some_and(Certificate::is_version_1);
        let goes_by_common_name =
            self.checks_name && private.is_some_and(|server| server.has_common_name(host));

        if !is_version_1 {
            self.check_with_rustls(server, offered, authorities, now)?;
        }
        // rustls does not hold a common name to the limits that an authority has on names.
        if is_version_1 || goes_by_common_name || !self.revocations.is_empty() {
            self.check_each_link(server, offered, authorities, now)?;
        }
        if self.checks_name && !goes_by_common_name {
            if is_version_1 {
                return Err(CertificateError::NotValidForName.into());
            }
            verify_server_name(&ParsedCertificate::try_from(server)?, host)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        let Some(certificate) = unknown_to_rustls(certificate) else {
            return crypto::verify_tls12_signature(message, certificate, signed, &self.algorithms);
        };
        // In TLS 1.2 a scheme does not name the curve, so it stands for several algorithms.
        let is_signed = (self.algorithms.mapping.iter())
            .filter(|(scheme, _)| *scheme == signed.scheme)
            .flat_map(|(_, algorithms)| *algorithms)
            .any(|&algorithm| certificate.has_signed(message, signed.signature(), algorithm));
        if is_signed {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(CertificateError::BadSignature.into())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        let Some(certificate) = unknown_to_rustls(certificate) else {
            return crypto::verify_tls13_signature(message, certificate, signed, &self.algorithms);
        };
        let key = certificate.public_key().map_err(|_| CertificateError::BadEncoding)?;
        crypto::verify_tls13_signature_with_raw_key(message, &key.into(), signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

//! What is read from a certificate, and the checking of one signature.

use std::net::IpAddr;

use ring::digest;
use rustls::pki_types::{ServerName, SignatureVerificationAlgorithm, UnixTime};
use x509_cert::certificate::{CertificateInner, Raw, TbsCertificateInner};
use x509_cert::der::asn1::{Any, AnyRef, BitStringRef, ObjectIdentifier};
use x509_cert::der::oid::db::rfc5912 as oids;
use x509_cert::der::{self, Decode, Encode, Reader, TagMode, TagNumber};
use x509_cert::ext::pkix::SubjectAltName;
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::spki::AlgorithmIdentifierOwned;
use x509_cert::{Version, time::Time};

pub(super) type Algorithms<'a> = &'a [&'static dyn SignatureVerificationAlgorithm];

/// The outer layer of a certificate or a revocation list: its contents, and their signature.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Signed {
    pub(super) contents: Vec<u8>,
    algorithm: Vec<u8>,
    signature: Vec<u8>,
}

impl Signed {
    pub(super) fn parse(bytes: &[u8]) -> der::Result<Self> {
        AnyRef::from_der(bytes)?.sequence(|fields| {
            Ok(Self {
                contents: fields.tlv_bytes()?.into(),
                algorithm: AnyRef::decode(fields)?.value().into(),
                signature: BitStringRef::decode(fields)?.raw_bytes().into(),
            })
        })
    }

    pub(super) fn is_signed_by(&self, issuer: &Certificate, known: Algorithms) -> bool {
        known.iter().any(|&algorithm| {
            algorithm.signature_alg_id().as_ref() == self.algorithm
                && issuer.has_signed(&self.contents, &self.signature, algorithm)
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Certificate {
    pub(super) signed: Signed,
    parsed: CertificateInner<Raw>,
}

impl Certificate {
    pub(super) fn parse(bytes: &[u8]) -> der::Result<Self> {
        Ok(Self { signed: Signed::parse(bytes)?, parsed: CertificateInner::from_der(bytes)? })
    }

    pub(super) fn fields(&self) -> &TbsCertificateInner<Raw> {
        self.parsed.tbs_certificate()
    }

    /// Version 1 has no extensions. A plain `openssl x509 -req` makes it.
    pub(super) fn is_version_1(&self) -> bool {
        self.fields().version() == Version::V1 && self.fields().extensions().is_none()
    }

    pub(super) fn is_valid_at(&self, now: UnixTime) -> bool {
        let validity = self.fields().validity();
        (seconds(validity.not_before)..=seconds(validity.not_after)).contains(&now.as_secs())
    }

    /// The public key, with the name of its algorithm.
    pub(super) fn public_key(&self) -> der::Result<Vec<u8>> {
        self.fields().subject_public_key_info().to_der()
    }

    /// Whether this certificate's key made the signature of `message`.
    pub(super) fn has_signed(
        &self,
        message: &[u8],
        signature: &[u8],
        algorithm: &dyn SignatureVerificationAlgorithm,
    ) -> bool {
        let key = self.fields().subject_public_key_info();
        let Ok(kind_of_key) = Any::encode_from(&key.algorithm) else { return false };
        algorithm.public_key_alg_id().as_ref() == kind_of_key.value()
            && algorithm
                .verify_signature(key.subject_public_key.raw_bytes(), message, signature)
                .is_ok()
    }

    /// libpq's rule for a certificate that lists no alternative names of the host's kind: then its
    /// common name must be the host, or `*.` and the host's domain.
    pub(super) fn has_common_name(&self, host: &ServerName) -> bool {
        let is_of_hosts_kind = |name: &GeneralName| match host {
            ServerName::IpAddress(_) => matches!(name, GeneralName::IpAddress(_)),
            _ => matches!(name, GeneralName::DnsName(_)),
        };
        match self.fields().get_extension::<SubjectAltName>() {
            Ok(None) => {}
            Ok(Some((_, names))) if !names.0.iter().any(is_of_hosts_kind) => {}
            _ => return false,
        }
        match self.fields().subject().common_name() {
            Ok(Some(name)) => covers(&name.value(), &host.to_str()),
            _ => false,
        }
    }
}

fn covers(name: &str, host: &str) -> bool {
    match (name.strip_prefix("*."), host.split_once('.')) {
        (Some(domain), Some((_, hosts_domain))) if host.parse::<IpAddr>().is_err() => {
            domain.eq_ignore_ascii_case(hosts_domain)
        }
        _ => name.eq_ignore_ascii_case(host),
    }
}

/// Since 1970.
pub(super) fn seconds(time: Time) -> u64 {
    time.to_unix_duration().as_secs()
}

/// The hash of a server's certificate that binds a login to the connection (RFC 5929). The hash
/// function is the one in the certificate's own signature, but at least SHA-256. `None` if the
/// signature has none that we know.
pub(in crate::postgres) fn binding_hash(certificate: &[u8]) -> Option<Vec<u8>> {
    let parsed = Certificate::parse(certificate).ok()?.parsed;
    let signature = parsed.signature_algorithm();
    let algorithm = match signature.oid {
        oids::ID_RSASSA_PSS => pss_hash(signature.parameters.as_ref()?).ok()?,
        other => other,
    };
    const ECDSA_WITH_SHA_1: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.4.1");
    let function = match algorithm {
        oids::MD_5_WITH_RSA_ENCRYPTION
        | oids::SHA_1_WITH_RSA_ENCRYPTION
        | ECDSA_WITH_SHA_1
        | oids::ID_SHA_1
        | oids::SHA_256_WITH_RSA_ENCRYPTION
        | oids::ECDSA_WITH_SHA_256
        | oids::ID_SHA_256 => &digest::SHA256,
        oids::SHA_384_WITH_RSA_ENCRYPTION | oids::ECDSA_WITH_SHA_384 | oids::ID_SHA_384 => {
            &digest::SHA384
        }
        oids::SHA_512_WITH_RSA_ENCRYPTION | oids::ECDSA_WITH_SHA_512 | oids::ID_SHA_512 => {
            &digest::SHA512
        }
        _ => return None,
    };
    Some(digest::digest(function, certificate).as_ref().into())
}

/// An RSA-PSS signature names its hash function in its first parameter (RFC 4055).
fn pss_hash(parameters: &Any) -> der::Result<ObjectIdentifier> {
    parameters.sequence(|fields| {
        let hash: Option<AlgorithmIdentifierOwned> =
            fields.context_specific(TagNumber(0), TagMode::Explicit)?;
        fields.read_slice(fields.remaining_len())?;
        Ok(hash.map_or(oids::ID_SHA_1, |hash| hash.oid))
    })
}

#[cfg(test)]
mod tests {
    use super::covers;

    #[test]
    fn a_star_stands_for_one_label_of_a_name() {
        assert!(covers("DB.example.org", "db.example.org"));
        assert!(covers("*.example.org", "db.example.org"));
        assert!(!covers("*.example.org", "a.db.example.org"));
        assert!(!covers("*.example.org", "example.org"));
        assert!(!covers("*.0.0.1", "127.0.0.1"));
    }
}

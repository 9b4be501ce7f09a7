//! Revocation lists, in which an authority names the certificates that it has withdrawn.

use std::path::{Path, PathBuf};

use rustls::CertificateError;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateRevocationListDer, UnixTime};
use x509_cert::certificate::Raw;
use x509_cert::crl::RevokedCert;
use x509_cert::der::asn1::AnyRef;
use x509_cert::der::{self, Decode, Reader, TagMode, TagNumber};
use x509_cert::ext::Extensions;
use x509_cert::name::Name;
use x509_cert::time::Time;

use super::certificate::{Algorithms, Signed, seconds};
use super::chain::Link;
use crate::Error;
use crate::postgres::Address;

#[derive(Debug)]
pub(super) struct RevocationList {
    signed: Signed,
    issuer: Name,
    issued: Time,
    expires: Option<Time>,
    revoked: Vec<RevokedCert<Raw>>,
    /// False for a list of recent changes, or of some kinds of certificate only.
    is_complete: bool,
}

impl RevocationList {
    /// `x509-cert` has a type for the whole list, but that refuses version 1, which `openssl ca`
    /// makes by default. The fields are those of RFC 5280, section 5.1.
    fn parse(bytes: &[u8]) -> der::Result<Self> {
        let signed = Signed::parse(bytes)?;
        AnyRef::from_der(&signed.contents)?.sequence(|fields| {
            let _version: Option<u8> = fields.decode()?;
            let _algorithm: AnyRef = fields.decode()?;
            let issuer = fields.decode()?;
            let issued = fields.decode()?;
            let expires = fields.decode()?;
            let revoked: Option<Vec<RevokedCert<Raw>>> = fields.decode()?;
            let extensions: Option<Extensions> =
                fields.context_specific(TagNumber(0), TagMode::Explicit)?;
            Ok(Self {
                signed: signed.clone(),
                issuer,
                issued,
                expires,
                revoked: revoked.unwrap_or_default(),
                is_complete: !extensions.iter().flatten().any(|extension| extension.critical),
            })
        })
    }

    fn is_current(&self, now: UnixTime) -> bool {
        seconds(self.issued) <= now.as_secs()
            && self.expires.is_none_or(|expires| now.as_secs() <= seconds(expires))
    }
}

/// The lists in `sslcrl` and `sslcrldir`, or else in `~/.postgresql/root.crl`.
pub(super) fn read_lists(address: &Address) -> Result<Vec<RevocationList>, Error> {
    let files = match address.get("sslcrldir") {
        None => Vec::from_iter(address.file("sslcrl")),
        Some(folder) => {
            let mut files = files_of_lists(Path::new(folder))?;
            files.extend(address.get("sslcrl").map(PathBuf::from));
            files
        }
    };
    let mut lists = Vec::new();
    for file in files {
        let count_before = lists.len();
        let encoded = CertificateRevocationListDer::pem_file_iter(&file);
        for list in encoded.map_err(|error| unusable(&file, error))? {
            let list = list.map_err(|error| unusable(&file, error))?;
            lists.push(RevocationList::parse(&list).map_err(|error| unusable(&file, error))?);
        }
        if lists.len() == count_before {
            return Err(unusable(&file, "it holds none in PEM"));
        }
    }
    Ok(lists)
}

/// The files in a folder that are named as `openssl rehash` names lists, such as `1a2b3c4d.r0`.
fn files_of_lists(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(|error| unusable(folder, error))? {
        let file = entry.map_err(|error| unusable(folder, error))?.path();
        let number = file.extension().and_then(|ending| ending.to_str()?.strip_prefix('r'));
        if number.is_some_and(|number| number.parse::<u32>().is_ok()) {
            files.push(file);
        }
    }
    if files.is_empty() {
        return Err(unusable(folder, "it holds none; run `openssl rehash` on it"));
    }
    Ok(files)
}

fn unusable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Address(format!("the revocation lists in {} cannot be used: {cause}", path.display()))
}

/// As in libpq, each issuer in the chain must have a current list, which does not name its subject.
pub(super) fn check(
    link: &Link,
    lists: &[RevocationList],
    algorithms: Algorithms,
    now: UnixTime,
) -> Result<(), CertificateError> {
    let subject = link.subject.fields();
    let mut outcome = Err(CertificateError::UnknownRevocationStatus);
    for list in lists {
        if list.issuer != *subject.issuer() || !list.signed.is_signed_by(link.issuer, algorithms) {
            continue;
        }
        if list.revoked.iter().any(|entry| entry.serial_number == *subject.serial_number()) {
            return Err(CertificateError::Revoked);
        }
        if list.is_complete && list.is_current(now) {
            outcome = Ok(());
        } else if list.is_complete && outcome.is_err() {
            outcome = Err(CertificateError::ExpiredRevocationList);
        }
    }
    outcome
}

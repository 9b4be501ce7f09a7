//! The chain of issuers from a server's certificate up to an authority that the user trusts.
//!
//! rustls checks most chains. But it refuses a certificate of version 1, which PostgreSQL's manual
//! tells people to make, and it does not show the chain that it found, which revocation needs. This
//! check serves those cases. It refuses an issuer with any restriction that it does not understand.

use rustls::CertificateError;
use rustls::pki_types::UnixTime;
use x509_cert::der::oid::AssociatedOid;
use x509_cert::der::oid::db::rfc5280::ID_KP_SERVER_AUTH;
use x509_cert::ext::pkix::{BasicConstraints, ExtendedKeyUsage, KeyUsage, NameConstraints};

use super::certificate::{Algorithms, Certificate};

/// Far more than any real chain has. It ends a loop of certificates that sign each other.
const MOST_ISSUERS: usize = 8;

pub(super) struct Issuers<'a> {
    /// From the user's file.
    pub(super) trusted: &'a [Certificate],
    /// From the server.
    pub(super) offered: &'a [Certificate],
    pub(super) algorithms: Algorithms<'a>,
    pub(super) now: UnixTime,
}

/// A certificate, and the one whose key signed it.
pub(super) struct Link<'a> {
    pub(super) subject: &'a Certificate,
    pub(super) issuer: &'a Certificate,
}

impl<'a> Issuers<'a> {
    /// The links from `server` upwards. They go on past the first trusted certificate while its
    /// issuer is known, since that may have revoked it.
    pub(super) fn chain(&self, server: &'a Certificate) -> Result<Vec<Link<'a>>, CertificateError> {
        if !server.is_valid_at(self.now) {
            return Err(CertificateError::Expired);
        }
        let mut links = Vec::new();
        let mut is_trusted = false;
        let mut subject = server;
        while links.len() < MOST_ISSUERS {
            let is_issuer = |issuer: &&Certificate| self.has_issued(issuer, subject, links.len());
            let trusted_issuer = self.trusted.iter().find(is_issuer);
            is_trusted |= trusted_issuer.is_some();
            let Some(issuer) = trusted_issuer.or_else(|| self.offered.iter().find(is_issuer))
            else {
                break;
            };
            links.push(Link { subject, issuer });
            if issuer.fields().subject() == issuer.fields().issuer() {
                break;
            }
            subject = issuer;
        }
        if is_trusted { Ok(links) } else { Err(CertificateError::UnknownIssuer) }
    }

    /// `below` counts the authorities between `issuer` and the server.
    fn has_issued(&self, issuer: &Certificate, subject: &Certificate, below: usize) -> bool {
        let is_trusted = self.trusted.contains(issuer);
        // Version 1 cannot say that it is an authority, so only the user can make it one.
        let is_authority = (is_trusted && (issuer == subject || issuer.is_version_1()))
            || may_issue(issuer, below).unwrap_or(false);
        issuer.fields().subject() == subject.fields().issuer()
            && is_authority
            && issuer.is_valid_at(self.now)
            && subject.signed.is_signed_by(issuer, self.algorithms)
    }
}

/// Whether the extensions let this certificate vouch for a server, through `below` authorities.
fn may_issue(issuer: &Certificate, below: usize) -> x509_cert::der::Result<bool> {
    let fields = issuer.fields();
    let Some((_, constraints)) = fields.get_extension::<BasicConstraints>()? else {
        return Ok(false);
    };
    let is_near_enough = constraints.path_len_constraint.is_none_or(|most| below <= most.into());
    let may_sign = fields.get_extension::<KeyUsage>()?.is_none_or(|(_, uses)| uses.key_cert_sign());
    let is_for_servers = fields
        .get_extension::<ExtendedKeyUsage>()?
        .is_none_or(|(_, uses)| uses.0.contains(&ID_KP_SERVER_AUTH));

    let understood = [BasicConstraints::OID, KeyUsage::OID, ExtendedKeyUsage::OID];
    let has_other_restriction = fields.extensions().into_iter().flatten().any(|extension| {
        extension.extn_id == NameConstraints::OID
            || (extension.critical && !understood.contains(&extension.extn_id))
    });
    Ok(constraints.ca && is_near_enough && may_sign && is_for_servers && !has_other_restriction)
}

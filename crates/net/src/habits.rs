//! What other clients have taught users to expect: variables, files of settings and certificates.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

use crate::Error;

/// An empty variable counts as unset.
pub(crate) fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// The file that a variable names, or else this one in the home directory.
pub(crate) fn file(variable_name: &str, in_home: &str) -> Option<PathBuf> {
    variable(variable_name).map(PathBuf::from).or_else(|| home(in_home))
}

pub(crate) fn home(file: &str) -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(file))
}

/// The `name = value` lines under `[section]`, if the file and the section exist.
pub(crate) fn section(file: &Path, section: &str) -> Option<Vec<(String, String)>> {
    let (text, title) = (std::fs::read_to_string(file).ok()?, format!("[{section}]"));
    let mut lines = text.lines().map(str::trim).skip_while(|line| *line != title);
    lines.next()?;
    let lines = lines.take_while(|line| !line.starts_with('['));
    let pairs =
        lines.filter(|line| !line.starts_with(['#', ';'])).filter_map(|l| l.split_once('='));
    Some(pairs.map(|(name, value)| (name.trim().into(), value.trim().into())).collect())
}

/// Undoes percent-encoding. `what` names the text in the error, as the text may be a secret.
pub(crate) fn decode(text: &str, what: &str) -> Result<String, Error> {
    let decoded = percent_decode_str(text).decode_utf8().ok().filter(|text| !text.contains('\0'));
    let fault = || Error::Address(format!("{what} is not text; write % as %25"));
    decoded.map(Into::into).ok_or_else(fault)
}

#[allow(
    deprecated,
    reason = "ring has no post-quantum exchange, but builds far faster than aws-lc"
)]
pub(crate) fn cryptography() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// The certificates in a PEM file, or else the system's, which `SSL_CERT_FILE` replaces.
pub(crate) fn certificates(file: Option<&Path>) -> Result<Vec<CertificateDer<'static>>, Error> {
    let Some(file) = file else { return Ok(rustls_native_certs::load_native_certs().certs) };
    let read = CertificateDer::pem_file_iter(file).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    match read {
        Ok(found) if !found.is_empty() => Ok(found),
        Ok(_) => Err(Error::Address(format!("{} holds no certificate", file.display()))),
        Err(error) => Err(Error::Address(format!("{}: {error}", file.display()))),
    }
}

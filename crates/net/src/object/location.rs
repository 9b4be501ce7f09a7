//! From an address to a URL, and to what proves the right to ask for it.

use std::net::IpAddr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::Uri;

use super::aws;
use crate::environment::Environment;
use crate::{Error, percent};

/// What S3 wants encoded in a parameter.
pub(super) const ENCODED_IN_PARAMETER: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const ENCODED_IN_KEY: &AsciiSet = &ENCODED_IN_PARAMETER.remove(b'/');
/// What a browser encodes in a URL that is typed.
pub(super) const ENCODED_IN_URL: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

pub(super) struct Location {
    /// The address with no secret.
    pub(super) name: String,
    pub(super) uri: Uri,
    pub(super) access: Access,
}

pub(super) enum Access {
    Open,
    /// The value of the header `Authorization`.
    Basic(String),
    S3(aws::Settings),
}

impl Location {
    pub(super) fn parse(address: &str, environment: &Environment) -> Result<Self, Error> {
        match address.split_once("://") {
            Some(("s3", rest)) => Self::in_s3(rest, environment),
            Some((scheme @ ("http" | "https"), rest)) => Self::on_web(scheme, rest),
            _ => {
                Err(Error::Address("the address must start with http://, https:// or s3://".into()))
            }
        }
    }

    pub(super) fn s3_settings(&self) -> Option<&aws::Settings> {
        match &self.access {
            Access::S3(settings) => Some(settings),
            _ => None,
        }
    }

    fn on_web(scheme: &str, rest: &str) -> Result<Self, Error> {
        let path_start = rest.find(['/', '?']).unwrap_or(rest.len());
        let (access, rest) = match rest[..path_start].rfind('@') {
            Some(at) => (basic_login(&rest[..at])?, &rest[at + 1..]),
            None => (Access::Open, rest),
        };
        let name = format!("{scheme}://{}", rest.split(['?', '#']).next().unwrap_or_default());
        let url = format!("{scheme}://{}", utf8_percent_encode(rest, ENCODED_IN_URL));
        Ok(Self { name, uri: parse_uri(&url, "the address")?, access })
    }

    fn in_s3(rest: &str, environment: &Environment) -> Result<Self, Error> {
        let (bucket, key) = rest.split_once('/').unwrap_or((rest, ""));
        if !aws::is_name(bucket) || key.is_empty() {
            let fault = "the form is s3://BUCKET/KEY; keys go in AWS_ACCESS_KEY_ID and \
                         AWS_SECRET_ACCESS_KEY";
            return Err(Error::Address(fault.into()));
        }
        if key.ends_with('/') {
            return Err(names_a_folder());
        }
        let settings = aws::Settings::find(environment)?;
        let url = settings.url(bucket, &utf8_percent_encode(key, ENCODED_IN_KEY).to_string());
        let uri = parse_uri(&url, "AWS_ENDPOINT_URL, or the profile's endpoint_url,")?;
        Ok(Self { name: format!("s3://{rest}"), uri, access: Access::S3(settings) })
    }
}

/// A folder in S3 is often marked by an empty object, which would pass for an empty graph.
pub(super) fn names_a_folder() -> Error {
    Error::Address("this names a folder; name one file in it, or download the folder first".into())
}

/// From `USER:PASSWORD`, or `USER` alone.
fn basic_login(login: &str) -> Result<Access, Error> {
    let mut decoded = percent::decode(login, "the password")?;
    if !login.contains(':') {
        decoded.push(':');
    }
    Ok(Access::Basic(format!("Basic {}", BASE64.encode(decoded))))
}

/// `what` names the text in the error, as the text may hold a secret.
pub(super) fn parse_uri(text: &str, what: &str) -> Result<Uri, Error> {
    let is_usable = |uri: &Uri| {
        let Some(authority) = uri.authority() else { return false };
        // A port that is no number is not an error to the parser: it is only missing.
        let has_bad_port = uri.port().is_none() && uri.host() != Some(authority.as_str());
        matches!(uri.scheme_str(), Some("http" | "https")) && !has_bad_port
    };
    let fault = || Error::Address(format!("{what} is not a URL such as https://HOST:PORT/PATH"));
    text.parse().ok().filter(is_usable).ok_or_else(fault)
}

/// The host, if it is written as an IP address.
pub(super) fn ip_address(uri: &Uri) -> Option<IpAddr> {
    let address: IpAddr = uri.host()?.trim_matches(['[', ']']).parse().ok()?;
    Some(address.to_canonical())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_encoded_and_a_folder_is_refused() {
        let parse = |address| Location::parse(address, &Environment::made_up(&[], None));
        let uri = parse("s3://graphs/a b/c+d").unwrap().uri;
        assert_eq!(uri, "https://graphs.s3.us-east-1.amazonaws.com/a%20b/c%2Bd");
        assert!(parse("s3://graphs/a/").is_err());
    }
}

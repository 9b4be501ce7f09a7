//! From an address to a URL, and to what proves the right to ask for it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::Uri;

use super::aws::Settings;
use crate::{Error, habits};

/// What S3 wants encoded in a parameter, and in a key.
pub(super) const RESERVED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const RESERVED_IN_KEY: &AsciiSet = &RESERVED.remove(b'/');
/// What a browser encodes in a URL that is typed.
const UNTYPABLE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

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
    S3(Settings),
}

impl Location {
    pub(super) fn parse(address: &str) -> Result<Self, Error> {
        match address.split_once("://") {
            Some(("s3", rest)) => Self::in_s3(rest, Settings::find()?),
            Some((scheme @ ("http" | "https"), rest)) => Self::on_web(scheme, rest),
            _ => {
                Err(Error::Address("the address must start with http://, https:// or s3://".into()))
            }
        }
    }

    fn on_web(scheme: &str, rest: &str) -> Result<Self, Error> {
        let (login, rest) = match rest[..rest.find(['/', '?']).unwrap_or(rest.len())].rfind('@') {
            Some(at) => (Some(&rest[..at]), &rest[at + 1..]),
            None => (None, rest),
        };
        let access = match login {
            None => Access::Open,
            Some(login) => {
                let end = if login.contains(':') { "" } else { ":" };
                let login = habits::decode(login, "the password")? + end;
                Access::Basic(format!("Basic {}", STANDARD.encode(login)))
            }
        };
        let name = format!("{scheme}://{}", rest.split(['?', '#']).next().unwrap_or_default());
        let uri =
            uri(&format!("{scheme}://{}", utf8_percent_encode(rest, UNTYPABLE)), "the address")?;
        Ok(Self { name, uri, access })
    }

    fn in_s3(rest: &str, settings: Settings) -> Result<Self, Error> {
        let is_name = |name: &str| {
            !name.is_empty()
                && name.bytes().all(|b| b.is_ascii_alphanumeric() || b"-._".contains(&b))
        };
        let parts = rest.split_once('/').filter(|(bucket, key)| is_name(bucket) && !key.is_empty());
        let form =
            "the form is s3://BUCKET/KEY; keys go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY";
        let (bucket, key) = parts.ok_or_else(|| Error::Address(form.into()))?;
        let (key, region) = (utf8_percent_encode(key, RESERVED_IN_KEY), &settings.region);
        let url = match &settings.endpoint {
            _ if !is_name(region) => {
                return Err(Error::Address("the AWS region is no name".into()));
            }
            Some(endpoint) => format!("{}/{bucket}/{key}", endpoint.trim_end_matches('/')),
            // Amazon's certificate does not cover a bucket with a dot as a host.
            None if bucket.contains('.') => {
                format!("https://s3.{region}.amazonaws.com/{bucket}/{key}")
            }
            None => format!("https://{bucket}.s3.{region}.amazonaws.com/{key}"),
        };
        let uri = uri(&url, "AWS_ENDPOINT_URL")?;
        Ok(Self { name: format!("s3://{rest}"), uri, access: Access::S3(settings) })
    }
}

/// `what` names the text in the error, as the text may hold a secret.
pub(super) fn uri(text: &str, what: &str) -> Result<Uri, Error> {
    let is_whole = |uri: &Uri| {
        let place = uri.authority().map_or("", |it| it.as_str());
        let has_bad_port = uri.port().is_none() && uri.host() != Some(place);
        matches!(uri.scheme_str(), Some("http" | "https")) && !place.is_empty() && !has_bad_port
    };
    let fault = || Error::Address(format!("{what} is not a URL such as https://HOST:PORT/PATH"));
    text.parse().ok().filter(is_whole).ok_or_else(fault)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amazon_is_addressed_by_bucket_and_region() {
        let url = |rest| {
            let settings = Settings { endpoint: None, region: "eu-west-1".into(), keys: None };
            Location::in_s3(rest, settings).unwrap().uri.to_string()
        };
        assert_eq!(url("b/a b/c+d"), "https://b.s3.eu-west-1.amazonaws.com/a%20b/c%2Bd");
        assert_eq!(url("b.c/k"), "https://s3.eu-west-1.amazonaws.com/b.c/k");
    }
}

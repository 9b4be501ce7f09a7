//! Reading a reply, and the errors for what can go wrong with one.

use std::io::{self, Read};

use ureq::{Body, http};

use super::location::Location;
use crate::{Deadline, Error};

/// More than any of S3's replies in XML that we read.
const LONGEST_TEXT: u64 = 32 << 10;

pub(super) type Response = http::Response<Body>;

pub(super) fn header<'a>(response: &'a Response, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

/// Up to `most` bytes of the body.
pub(super) fn body(response: Response, most: u64, deadline: Deadline) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    match response.into_body().into_reader().take(most).read_to_end(&mut bytes) {
        Ok(_) => Ok(bytes),
        Err(error) => Err(explain(error.into(), deadline)),
    }
}

pub(super) fn exact_body(
    response: Response,
    length: u64,
    deadline: Deadline,
) -> Result<Vec<u8>, Error> {
    // Only a reply that is read to its end frees its connection for the next request.
    let bytes = body(response, length.saturating_add(1), deadline)?;
    if bytes.len() as u64 == length { Ok(bytes) } else { Err(wrong_length()) }
}

/// The start of a short reply.
pub(super) fn text(response: Response, deadline: Deadline) -> Result<String, Error> {
    Ok(String::from_utf8_lossy(&body(response, LONGEST_TEXT, deadline)?).into())
}

/// The text of the first XML element with this name.
pub(super) fn element<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    let (_, after_tag) = xml.split_once(&format!("<{name}>"))?;
    let (text, _) = after_tag.split_once('<')?;
    Some(text)
}

/// The error for a reply that is no success.
pub(super) fn refusal(response: Response, location: &Location, deadline: Deadline) -> Error {
    let status = response.status();
    let mut detail = status.canonical_reason().map(|name| format!(" {name}")).unwrap_or_default();
    let Some(settings) = location.s3_settings() else {
        return Error::Status { status: status.as_u16(), detail, code: None };
    };
    let region = header(&response, "x-amz-bucket-region").map(str::to_owned);
    // Only the code is shown. The rest of S3's reply repeats the request, with its signature.
    let xml = text(response, deadline).unwrap_or_default();
    let code = element(&xml, "Code").map(str::to_owned);
    if let Some(code) = &code {
        detail += &format!(" ({})", code.escape_debug());
    }
    if let Some(region) = region.filter(|region| *region != settings.region) {
        detail += &format!("; set AWS_REGION={region}");
    } else if settings.keys.is_none() && status == http::StatusCode::FORBIDDEN {
        detail += "; no keys were found in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or ~/.aws";
    }
    Error::Status { status: status.as_u16(), detail, code }
}

/// Our error for one of ureq's, whose own words may hold the URL, and so a signed query.
pub(super) fn explain(error: ureq::Error, deadline: Deadline) -> Error {
    use ureq::Error::*;
    match error {
        Timeout(_) => deadline.passed(),
        Io(error) => deadline.explain(error),
        Rustls(error) => Error::Tls(error.to_string()),
        HostNotFound | ConnectionFailed => Error::Connection(io::Error::other(error.to_string())),
        ConnectProxyFailed(_) => Error::Protocol("the proxy refused the connection".into()),
        Http(_) | BadUri(_) => {
            Error::Address("the address or a key holds a character that it may not".into())
        }
        _ => {
            Error::Protocol("the server's reply is not HTTP; check the scheme and the port".into())
        }
    }
}

pub(super) fn wrong_length() -> Error {
    let cause = "the reply has the wrong length";
    Error::Connection(io::Error::new(io::ErrorKind::UnexpectedEof, cause))
}

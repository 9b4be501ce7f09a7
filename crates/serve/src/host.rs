//! The name that a request gives this server.

use std::net::IpAddr;

use hyper::http::uri::Authority;
use hyper::{Request, StatusCode, Version, header};

use crate::reply::Refusal;

/// Refuses a request without exactly one valid `Host`, as RFC 9112 requires of HTTP/1.1.
///
/// A server that listens on loopback also refuses any other host, since a web page can make a browser
/// call loopback under a name of the page's own.
pub(crate) fn check<B>(request: &Request<B>, listens_on_loopback: bool) -> Result<(), Refusal> {
    let mut headers = request.headers().get_all(header::HOST).iter();
    let header_is_loopback = match (headers.next(), headers.next()) {
        (Some(_), Some(_)) => return Err(Refusal::malformed("a request may have only one Host")),
        (None, _) if request.version() == Version::HTTP_10 => true,
        (None, _) => return Err(Refusal::malformed("a request must have a Host")),
        (Some(host), None) if host.is_empty() => false,
        (Some(host), None) => match parse(host.as_bytes()) {
            Some(authority) => is_loopback(&authority),
            None => {
                return Err(Refusal::malformed(
                    "the Host must be a name or an address, with any port",
                ));
            }
        },
    };
    let names_loopback = header_is_loopback && request.uri().authority().is_none_or(is_loopback);
    if listens_on_loopback && !names_loopback {
        let message = "this server listens on loopback, and answers only for localhost";
        return Err(Refusal::new(StatusCode::FORBIDDEN, "host", message));
    }
    Ok(())
}

/// An authority may also have a user, or any text for its port. A `Host` may not.
fn parse(host: &[u8]) -> Option<Authority> {
    let authority = Authority::try_from(host).ok()?;
    let port = authority.as_str().strip_prefix(authority.host())?;
    let is_valid =
        port.is_empty() || port.strip_prefix(':')?.bytes().all(|byte| byte.is_ascii_digit());
    is_valid.then_some(authority)
}

fn is_loopback(authority: &Authority) -> bool {
    let host = authority.host().trim_matches(['[', ']']);
    host.eq_ignore_ascii_case("localhost")
        || host.parse().is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback())
}

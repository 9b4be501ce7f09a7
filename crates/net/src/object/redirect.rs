//! Where a redirect leads, and whether it may be followed.

use std::net::IpAddr;

use percent_encoding::utf8_percent_encode;
use ureq::http::Uri;

use super::location::{ENCODED_IN_URL, ip_address, parse_uri};
use crate::Error;

/// The URL that the header `Location` names, in a reply to a request for `from`.
pub(super) fn target(from: &Uri, location: &[u8]) -> Result<Uri, Error> {
    let location = String::from_utf8_lossy(location);
    let location = utf8_percent_encode(location.trim(), ENCODED_IN_URL).to_string();
    let to = parse_uri(&resolve(from, &location), "the server's redirect")?;
    let refuse =
        |how| Err(Error::Protocol(format!("the server redirects {how}, which is not followed")));
    if from.scheme_str() == Some("https") && to.scheme_str() != Some("https") {
        return refuse("from https to http");
    }
    // A cloud's metadata service is at such an address.
    match ip_address(&to) {
        Some(IpAddr::V4(ip)) if ip.is_link_local() => refuse("to a link-local address"),
        Some(IpAddr::V6(ip)) if ip.is_unicast_link_local() => refuse("to a link-local address"),
        _ => Ok(to),
    }
}

/// Completes a reference that may be relative, by RFC 3986, section 5.2.
fn resolve(base: &Uri, reference: &str) -> String {
    let reference = reference.split('#').next().unwrap_or_default();
    let (path, query) = reference.split_at(reference.find('?').unwrap_or(reference.len()));
    let has_scheme = path.split('/').next().is_some_and(|first| first.ends_with(':'));
    if has_scheme {
        return reference.into();
    }
    let scheme = base.scheme_str().unwrap_or_default();
    if path.starts_with("//") {
        return format!("{scheme}:{reference}");
    }
    let path = if reference.is_empty() {
        return base.to_string();
    } else if path.is_empty() {
        base.path().into()
    } else if path.starts_with('/') {
        without_dots(path)
    } else {
        let (folder, _) = base.path().rsplit_once('/').unwrap_or_default();
        without_dots(&format!("{folder}/{path}"))
    };
    let authority = base.authority().map_or("", |authority| authority.as_str());
    format!("{scheme}://{authority}{path}{query}")
}

/// Applies the `.` and `..` in a path that starts with `/`.
fn without_dots(path: &str) -> String {
    let mut kept = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    if path.ends_with("/.") || path.ends_with("/..") {
        kept.push("");
    }
    format!("/{}", kept.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow(location: &str) -> Result<String, Error> {
        let from = Uri::from_static("https://a.test/b/c/d?q");
        target(&from, location.as_bytes()).map(|to| to.to_string())
    }

    #[test]
    fn relative_references_are_completed() {
        for (location, expected) in [
            ("?dl=1", "https://a.test/b/c/d?dl=1"),
            ("g#part", "https://a.test/b/c/g"),
            ("../g?next=http://x/../y", "https://a.test/b/g?next=http://x/../y"),
            ("../../../g", "https://a.test/g"),
            ("/./g h/é", "https://a.test/g%20h/%C3%A9"),
            ("..", "https://a.test/b/"),
            ("//e.test/g", "https://e.test/g"),
            ("HTTPS://e.test/g", "https://e.test/g"),
        ] {
            assert_eq!(follow(location).unwrap(), expected);
        }
    }

    #[test]
    fn unsafe_targets_are_refused() {
        for location in ["http://a.test/g", "https://169.254.0.1/", "//[fe80::1]/", "ftp://a.test/"]
        {
            assert!(follow(location).is_err(), "{location}");
        }
    }
}

//! AWS's Signature Version 4, in headers, so that no URL holds a secret.
//!
//! The request is written out in one canonical form, and hashed. That hash is signed with a key that
//! is derived from the secret, and is good for one day, region and service: the *scope*.

use std::time::SystemTime;

use ring::{digest, hmac};
use ureq::http::Uri;

use super::Keys;

const ALGORITHM: &str = "AWS4-HMAC-SHA256";
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

pub(in crate::object) type Headers = Vec<(&'static str, String)>;

/// One request. Its query must be in order, and its headers' names in lower case.
pub(in crate::object) struct Unsigned<'a> {
    pub(in crate::object) method: &'a str,
    pub(in crate::object) uri: &'a Uri,
    pub(in crate::object) body: &'a [u8],
    pub(in crate::object) region: &'a str,
    pub(in crate::object) time: SystemTime,
}

impl Unsigned<'_> {
    /// Adds the headers that sign this request and the headers that it has.
    pub(in crate::object) fn sign(&self, keys: &Keys, headers: &mut Headers) {
        let Self { method, uri, region, .. } = self;
        let (day, time) = day_and_time(self.time);
        let timestamp = format!("{day}T{time}Z");
        let body_hash = sha256(self.body);

        headers.push(("host", uri.authority().map(ToString::to_string).unwrap_or_default()));
        headers.push(("x-amz-content-sha256", body_hash.clone()));
        headers.push(("x-amz-date", timestamp.clone()));
        if let Some(token) = &keys.token {
            headers.push(("x-amz-security-token", token.clone()));
        }
        headers.sort();

        let lines: String =
            headers.iter().map(|(name, value)| format!("{name}:{value}\n")).collect();
        let names = headers.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(";");
        let path = uri.path();
        let query = uri.query().unwrap_or_default();
        let canonical = format!("{method}\n{path}\n{query}\n{lines}\n{names}\n{body_hash}");

        let scope = format!("{day}/{region}/s3/aws4_request");
        let text = format!("{ALGORITHM}\n{timestamp}\n{scope}\n{}", sha256(canonical.as_bytes()));
        let key = signing_key(&keys.secret, &scope);
        let signature = hex(&hmac_sha256(&key, &text));
        let credential = format!("{}/{scope}", keys.id);
        let proof =
            format!("Credential={credential}, SignedHeaders={names}, Signature={signature}");
        headers.push(("authorization", format!("{ALGORITHM} {proof}")));
    }
}

/// Each part of the scope in turn is signed with the key so far, which gives the next key.
fn signing_key(secret: &str, scope: &str) -> Vec<u8> {
    let mut key = format!("AWS4{secret}").into_bytes();
    for part in scope.split('/') {
        key = hmac_sha256(&key, part);
    }
    key
}

/// `YYYYMMDD` and `HHMMSS`, in UTC.
fn day_and_time(moment: SystemTime) -> (String, String) {
    // This has the form `Fri, 24 May 2013 00:00:00 GMT`.
    let date = httpdate::fmt_http_date(moment);
    let mut words = date.split(' ').skip(1);
    let [day, month, year, time] = std::array::from_fn(|_| words.next().unwrap_or_default());
    let month = 1 + MONTHS.iter().position(|&name| name == month).unwrap_or_default();
    (format!("{year}{month:02}{day}"), time.replace(':', ""))
}

fn hmac_sha256(key: &[u8], text: &str) -> Vec<u8> {
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key), text.as_bytes()).as_ref().into()
}

fn sha256(bytes: &[u8]) -> String {
    hex(digest::digest(&digest::SHA256, bytes).as_ref())
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// The example of a ranged GET in S3's API reference, with its made-up keys.
    #[test]
    fn the_published_example_is_reproduced() {
        let secret = "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY".into();
        let keys = Keys { id: "EXAMPLE".into(), secret, token: None };
        let uri = &Uri::from_static("https://examplebucket.s3.amazonaws.com/test.txt");
        let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_369_353_600);
        let mut headers = vec![("range", "bytes=0-9".into())];
        Unsigned { method: "GET", uri, body: &[], region: "us-east-1", time }
            .sign(&keys, &mut headers);
        let signature = "f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41";
        assert!(headers.last().unwrap().1.ends_with(signature), "{headers:?}");
    }
}

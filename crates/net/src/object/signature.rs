//! AWS's Signature Version 4, in headers, so that no URL holds a secret.

use std::time::SystemTime;

use ring::{digest, hmac};
use ureq::http::Uri;

use super::aws::Keys;

pub(super) type Headers = Vec<(&'static str, String)>;

/// One request. Its query must be in order, and its headers' names in lower case.
pub(super) struct Unsigned<'a> {
    pub(super) method: &'a str,
    pub(super) uri: &'a Uri,
    pub(super) body: &'a [u8],
    pub(super) region: &'a str,
    pub(super) time: SystemTime,
}

impl Unsigned<'_> {
    /// Adds the headers that sign this request and the headers that it has.
    pub(super) fn sign(&self, keys: &Keys, headers: &mut Headers) {
        let Self { method, uri, region, .. } = self;
        let (stamp, content) = (stamp(self.time), sha256(self.body));
        headers.push(("host", uri.authority().map(ToString::to_string).unwrap_or_default()));
        headers.extend([("x-amz-content-sha256", content.clone()), ("x-amz-date", stamp.clone())]);
        headers.extend(keys.token.clone().map(|token| ("x-amz-security-token", token)));
        headers.sort();
        let lines: String =
            headers.iter().map(|(name, value)| format!("{name}:{value}\n")).collect();
        let names = headers.iter().map(|header| header.0).collect::<Vec<_>>().join(";");
        let (path, query) = (uri.path(), uri.query().unwrap_or_default());
        let request =
            sha256(format!("{method}\n{path}\n{query}\n{lines}\n{names}\n{content}").as_bytes());
        let scope = format!("{}/{region}/s3/aws4_request", &stamp[..8]);
        let text = format!("AWS4-HMAC-SHA256\n{stamp}\n{scope}\n{request}");
        let step = |key: Vec<u8>, part: &str| {
            hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), part.as_bytes()).as_ref().into()
        };
        let secret = format!("AWS4{}", keys.secret).into_bytes();
        let (id, signature) = (&keys.id, hex(&scope.split('/').chain([&*text]).fold(secret, step)));
        let proof =
            format!("Credential={id}/{scope}, SignedHeaders={names}, Signature={signature}");
        headers.push(("authorization", format!("AWS4-HMAC-SHA256 {proof}")));
    }
}

/// `20130524T000000Z`, from `Fri, 24 May 2013 00:00:00 GMT`.
fn stamp(time: SystemTime) -> String {
    let date = httpdate::fmt_http_date(time);
    let month = "JanFebMarAprMayJunJulAugSepOctNovDec".find(&date[8..11]).unwrap_or(0) / 3 + 1;
    format!("{}{month:02}{}T{}Z", &date[12..16], &date[5..7], date[17..25].replace(':', ""))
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

//! The settings that AWS's own tools read, and the URL that they give an object.

mod ini;
mod keys;
mod profile;
mod signature;
#[cfg(test)]
mod tests;

use std::net::Ipv4Addr;
use std::path::PathBuf;

use crate::Error;
use crate::environment::Environment;
use keys::Keys;
use profile::Profile;
pub(super) use signature::{Headers, Unsigned};

/// The regions outside `amazonaws.com`, by the start of their names.
const DOMAINS: [(&str, &str); 6] = [
    ("cn-", "amazonaws.com.cn"),
    ("eusc-", "amazonaws.eu"),
    ("us-iso-", "c2s.ic.gov"),
    ("us-isob-", "sc2s.sgov.gov"),
    ("eu-isoe-", "cloud.adc-e.uk"),
    ("us-isof-", "csp.hci.ic.gov"),
];

pub(super) struct Settings {
    pub(super) region: String,
    pub(super) keys: Option<Keys>,
    /// A file of authorities to trust in place of the system's.
    pub(super) authorities: Option<PathBuf>,
    /// The URL of the service, without a bucket.
    endpoint: String,
    /// Whether a bucket goes in the host's name, if it can. Otherwise it starts the path.
    prefers_bucket_in_host: bool,
}

impl Settings {
    pub(super) fn find(environment: &Environment) -> Result<Self, Error> {
        let profile = Profile::find(environment)?;
        let keys = Keys::find(environment, &profile)?;
        if profile.is_chosen && !profile.exists() {
            return Err(Error::Address(format!("there is no AWS profile {:?}", profile.name)));
        }
        // A setting's variable has the same name, in upper case and after `AWS_`.
        let setting = |name: &str| {
            environment.variable(&format!("AWS_{}", name.to_uppercase())).or(profile.get(name))
        };
        let is_true = |value: Option<&str>| value.is_some_and(|it| it.eq_ignore_ascii_case("true"));

        let region = environment.first_variable(&["AWS_REGION", "AWS_DEFAULT_REGION"]);
        let region = region.or(profile.get("region")).unwrap_or("us-east-1");
        if !is_name(region) {
            return Err(Error::Address("the AWS region is no name".into()));
        }

        let mut own_endpoint = None;
        if !is_true(setting("ignore_configured_endpoint_urls")) {
            own_endpoint = configured_endpoint(environment, &profile)?;
        }
        let uses_fips = is_true(setting("use_fips_endpoint"));
        let uses_ipv6 = is_true(
            profile.get_for_s3("use_dualstack_endpoint").or(setting("use_dualstack_endpoint")),
        );
        let endpoint = match own_endpoint {
            Some(endpoint) => endpoint.trim_end_matches('/').into(),
            None => amazons_endpoint(region, uses_fips, uses_ipv6),
        };
        let prefers_bucket_in_host = match profile.get_for_s3("addressing_style") {
            Some("virtual") => true,
            Some("path") => false,
            _ => own_endpoint.is_none(),
        };
        let authorities = setting("ca_bundle").map(PathBuf::from);
        Ok(Self { region: region.into(), keys, authorities, endpoint, prefers_bucket_in_host })
    }

    /// The URL of an object, whose key is already percent-encoded.
    pub(super) fn url(&self, bucket: &str, key: &str) -> String {
        if self.prefers_bucket_in_host
            && fits_in_host(bucket)
            && let Some((scheme, rest)) = self.endpoint.split_once("://")
            && !starts_with_ip_address(rest)
        {
            return format!("{scheme}://{bucket}.{rest}/{key}");
        }
        format!("{}/{bucket}/{key}", self.endpoint)
    }
}

fn configured_endpoint<'a>(
    environment: &'a Environment,
    profile: &'a Profile,
) -> Result<Option<&'a str>, Error> {
    if let Some(url) = environment.first_variable(&["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"]) {
        return Ok(Some(url));
    }
    // botocore does not read the last, but a plugin of AWS's command does, and whoever wrote it did
    // not mean Amazon.
    let in_profile = profile.get("endpoint_url").or(profile.get_for_s3("endpoint_url"));
    Ok(profile.endpoint_in_services()?.or(in_profile))
}

fn amazons_endpoint(region: &str, uses_fips: bool, uses_ipv6: bool) -> String {
    let domain = DOMAINS.iter().find(|(start, _)| region.starts_with(start));
    let domain = domain.map_or("amazonaws.com", |(_, domain)| domain);
    let service = if uses_fips { "s3-fips" } else { "s3" };
    let stack = if uses_ipv6 { ".dualstack" } else { "" };
    format!("https://{service}{stack}.{region}.{domain}")
}

/// Whether the text could name a bucket or a region, and so is safe in a URL.
pub(super) fn is_name(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"-._".contains(&b))
}

/// Hosts' names ignore case, and the service's certificate covers no name with a further dot.
fn fits_in_host(bucket: &str) -> bool {
    (3..=63).contains(&bucket.len())
        && bucket.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit() || b == b'-')
        && !bucket.starts_with('-')
        && !bucket.ends_with('-')
}

fn starts_with_ip_address(text: &str) -> bool {
    let host = text.split([':', '/']).next().unwrap_or_default();
    host.starts_with('[') || host.parse::<Ipv4Addr>().is_ok()
}

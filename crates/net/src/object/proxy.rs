//! Which proxy a request goes through, by the variables that curl reads.

use std::net::IpAddr;

use ureq::Proxy;
use ureq::http::Uri;

use super::location::ip_address;
use crate::Error;
use crate::environment::Environment;

/// The proxy for this URL, or `None` to go direct. A proxy that cannot be used is an error, so that
/// no request goes round it.
pub(super) fn choose(uri: &Uri, environment: &Environment) -> Result<Option<Proxy>, Error> {
    let host = uri.host().unwrap_or_default().trim_end_matches('.').to_ascii_lowercase();
    let ip = ip_address(uri);
    // The proxy's own loopback address is another machine's.
    if host == "localhost" || ip.is_some_and(|ip| ip.is_loopback()) {
        return Ok(None);
    }
    let exemptions = environment.first_variable(&["no_proxy", "NO_PROXY"]).unwrap_or_default();
    if exemptions.split([',', ' ', '\t']).any(|entry| covers(entry, &host, ip)) {
        return Ok(None);
    }

    let names: &[&str] = match uri.scheme_str() {
        Some("https") => &["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"],
        // Under CGI, a web client can set `HTTP_PROXY` with a header. curl therefore never reads it;
        // like AWS's tools, we read it outside CGI.
        _ if environment.variable("REQUEST_METHOD").is_some() => {
            &["http_proxy", "all_proxy", "ALL_PROXY"]
        }
        _ => &["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"],
    };
    for name in names {
        if let Some(url) = environment.variable(name) {
            let fault = format!("{name} is not a proxy's URL, such as http://HOST:PORT");
            return parse(url).map(Some).ok_or(Error::Address(fault));
        }
    }
    Ok(None)
}

fn parse(url: &str) -> Option<Proxy> {
    let proxy = Proxy::new(url.trim()).ok()?;
    let place = proxy.uri().authority()?.as_str().rsplit('@').next()?;
    // ureq would take a port that is no number for the default.
    let has_bad_port = proxy.uri().port().is_none() && place != proxy.host();
    if has_bad_port { None } else { Some(proxy) }
}

/// Whether one entry of `NO_PROXY` covers the host. It may be `*`, a domain with all below it, an IP
/// address, or a network such as `10.0.0.0/8` or `10.*`.
fn covers(entry: &str, host: &str, ip: Option<IpAddr>) -> bool {
    let entry = entry.to_ascii_lowercase();
    if let Some(start) = entry.strip_suffix('*') {
        return host.starts_with(start);
    }
    if let Some(ip) = ip {
        return is_in_network(ip, &entry).unwrap_or(false);
    }
    let domain = entry.trim_start_matches('*').trim_matches('.');
    !domain.is_empty() && (host == domain || host.ends_with(&format!(".{domain}")))
}

/// `None` if the text is no network of this address's family.
fn is_in_network(ip: IpAddr, network: &str) -> Option<bool> {
    let (base, prefix) = network.split_once('/').unwrap_or((network, ""));
    let (shared_bits, width) = match (ip, base.trim_matches(['[', ']']).parse().ok()?) {
        (IpAddr::V4(ip), IpAddr::V4(base)) => ((ip.to_bits() ^ base.to_bits()).leading_zeros(), 32),
        (IpAddr::V6(ip), IpAddr::V6(base)) => {
            ((ip.to_bits() ^ base.to_bits()).leading_zeros(), 128)
        }
        _ => return None,
    };
    let prefix_length = if prefix.is_empty() { width } else { prefix.parse().ok()? };
    Some(shared_bits >= prefix_length)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The proxy's host, or "direct". Nothing is contacted.
    fn route(url: &'static str, variables: &[(&str, &str)]) -> String {
        match choose(&Uri::from_static(url), &Environment::made_up(variables, None)) {
            Ok(proxy) => proxy.map_or("direct".into(), |proxy| proxy.host().into()),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn the_schemes_own_variable_comes_first() {
        let all = ("ALL_PROXY", "socks5://all.test");
        let secure = ("HTTPS_PROXY", "secure.test:3128");
        assert_eq!(route("https://a.test", &[all, secure]), "secure.test");
        assert_eq!(route("http://a.test", &[all, secure]), "all.test");
        assert_eq!(route("http://a.test", &[secure]), "direct");
        assert_eq!(route("https://a.test", &[("http_proxy", "plain.test")]), "direct");
        assert_eq!(route("https://a.test", &[secure, ("https_proxy", "lower.test")]), "lower.test");
        let upper = ("HTTP_PROXY", "plain.test");
        assert_eq!(route("http://a.test", &[upper]), "plain.test");
        assert_eq!(route("http://a.test", &[upper, ("REQUEST_METHOD", "GET")]), "direct");
    }

    #[test]
    fn a_proxy_that_cannot_be_used_is_refused_without_its_password() {
        for url in ["ftp://ann:secret@p.test", "http://ann:secret@p.test:port", "http://a b"] {
            let error = route("https://a.test", &[("HTTPS_PROXY", url), ("ALL_PROXY", "all.test")]);
            assert!(
                error.starts_with("HTTPS_PROXY is not") && !error.contains("secret"),
                "{error}"
            );
        }
    }

    #[test]
    fn exemptions_cover_domains_and_networks() {
        let list = "a.test, B.test. ,.c.test *.d.test,10.0.0.0/8,fd00::/8,192.0.2.1,,";
        let route = |url| route(url, &[("NO_PROXY", list), ("ALL_PROXY", "p.test")]);
        for url in [
            "http://a.test",
            "http://x.y.b.test:81",
            "http://C.test.",
            "http://x.d.test",
            "http://10.9.8.7",
            "http://[fd00::1]",
            "http://192.0.2.1",
            "http://127.0.0.1",
        ] {
            assert_eq!(route(url), "direct", "{url}");
        }
        for url in ["http://data.test", "http://a.test.org", "http://11.0.0.1", "http://192.0.2.10"]
        {
            assert_eq!(route(url), "p.test", "{url}");
        }
    }
}

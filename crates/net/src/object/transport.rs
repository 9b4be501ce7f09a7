//! One HTTP request: its connection, its proof, its redirects and its failures.

use std::io::Read;
use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use ureq::http::{self, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy};

use super::location::{self, Access, Location};
use super::signature::{Headers, Unsigned};
use crate::{Deadline, Error, habits};

/// The most requests that are in flight at once.
pub const PARALLEL: usize = 64;
const MOST_REDIRECTS: usize = 8;
const BUFFER: usize = 32 << 10;

pub(super) type Response = http::Response<Body>;

#[derive(Default)]
pub(super) struct Request<'a> {
    pub(super) method: http::Method,
    /// S3's parameters, encoded and in order.
    pub(super) query: &'a str,
    pub(super) headers: Headers,
    pub(super) body: &'a [u8],
    /// Whether the timeout bounds each silence, and not the whole.
    pub(super) is_long: bool,
}

pub(super) struct Transport {
    pub(super) location: Location,
    /// Where the last redirect led, which saves the next request its round trip.
    moved: Mutex<Option<Uri>>,
    agents: Mutex<Vec<(Route, Agent)>>,
}

#[derive(Clone, Copy, PartialEq)]
struct Route {
    /// A forked process must not share its parent's connections.
    process: u32,
    is_secure: bool,
    is_loopback: bool,
}

impl Transport {
    pub(super) fn new(location: Location) -> Self {
        Self { location, moved: Mutex::default(), agents: Mutex::default() }
    }

    /// The reply, whatever its status. Only a `GET` outside S3 follows redirects.
    pub(super) fn send(&self, request: &Request, deadline: Deadline) -> Result<Response, Error> {
        let moved = lock(&self.moved).clone();
        if let Some(uri) = moved {
            // The signature in a redirect expires, and then the first address gives a new one.
            match self.send_to(&uri, request, deadline) {
                Ok(response) if response.status().is_success() => return Ok(response),
                _ => self.forget_redirect(),
            }
        }
        let mut uri = match request.query {
            "" => self.location.uri.clone(),
            query => location::uri(&format!("{}?{query}", self.location.uri), "the request")?,
        };
        for hop in 0..=MOST_REDIRECTS {
            let response = self.send_to(&uri, request, deadline)?;
            let follows = response.status().is_redirection()
                && !matches!(self.location.access, Access::S3(_));
            match header(&response, "location").filter(|_| follows) {
                Some(target) => uri = redirect(&uri, target)?,
                None => {
                    *lock(&self.moved) = (hop > 0).then_some(uri);
                    return Ok(response);
                }
            }
        }
        Err(Error::Protocol("the server redirects without end".into()))
    }

    pub(super) fn forget_redirect(&self) {
        *lock(&self.moved) = None;
    }

    fn send_to(&self, uri: &Uri, request: &Request, deadline: Deadline) -> Result<Response, Error> {
        let (mut headers, home) = (request.headers.clone(), &self.location.uri);
        match &self.location.access {
            _ if (uri.scheme(), uri.authority()) != (home.scheme(), home.authority()) => {}
            Access::Open => {}
            Access::Basic(proof) => headers.push(("authorization", proof.clone())),
            Access::S3(settings) => {
                let (method, time) = (request.method.as_str(), SystemTime::now());
                let it =
                    Unsigned { method, uri, body: request.body, region: &settings.region, time };
                settings.keys.iter().for_each(|keys| it.sign(keys, &mut headers));
            }
        }
        // Ranges count encoded bytes.
        headers.push(("accept-encoding", "identity".into()));
        let start = http::Request::builder().method(&request.method).uri(uri);
        let built = headers.into_iter().fold(start, |it, (name, value)| it.header(name, value));
        let agent = self.agent(uri)?;
        let left = Some(deadline.left()?);
        let outcome = match request.method {
            http::Method::PUT | http::Method::POST => {
                run(&agent, built.body(request.body), request, left)
            }
            _ => run(&agent, built.body(()), request, left),
        };
        outcome.map_err(|error| explain(error, deadline))
    }

    fn agent(&self, uri: &Uri) -> Result<Agent, Error> {
        let is_loopback =
            uri.host() == Some("localhost") || ip(uri).is_some_and(|it| it.is_loopback());
        let is_secure = uri.scheme_str() == Some("https");
        let route = Route { process: std::process::id(), is_secure, is_loopback };
        let mut agents = lock(&self.agents);
        if let Some((_, agent)) = agents.iter().find(|known| known.0 == route) {
            return Ok(agent.clone());
        }
        let proxy = if is_loopback { None } else { Proxy::try_from_env() };
        let mut roots = Vec::new();
        if is_secure || proxy.is_some() {
            let is_s3 = matches!(self.location.access, Access::S3(_));
            let bundle = habits::variable("AWS_CA_BUNDLE").filter(|_| is_s3).map(PathBuf::from);
            let found = habits::certificates(bundle.as_deref())?;
            roots.extend(found.iter().map(|root| Certificate::from_der(root).to_owned()));
        }
        let tls = TlsConfig::builder().root_certs(RootCerts::new_with_certs(&roots));
        let config = Agent::config_builder()
            .tls_config(tls.unversioned_rustls_crypto_provider(habits::cryptography()).build())
            .proxy(proxy)
            .user_agent(concat!("lca/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .input_buffer_size(BUFFER)
            .output_buffer_size(BUFFER)
            .max_idle_connections(2 * PARALLEL)
            .max_idle_connections_per_host(PARALLEL);
        let agent = config.build().new_agent();
        agents.push((route, agent.clone()));
        Ok(agent)
    }

    /// The error for a reply that is no success.
    pub(super) fn refusal(&self, response: Response) -> Error {
        let status = response.status();
        let mut detail = status.canonical_reason().map(|it| format!(" {it}")).unwrap_or_default();
        if let Access::S3(settings) = &self.location.access {
            let region = header(&response, "x-amz-bucket-region").map(str::to_owned);
            // The rest of S3's reply repeats the request, with its key and its signature.
            let text = text(response).unwrap_or_default();
            detail.extend(element(&text, "Code").map(|code| format!(" ({})", code.escape_debug())));
            if let Some(region) = region.filter(|region| *region != settings.region) {
                detail += &format!("; set AWS_REGION={region}");
            } else if settings.keys.is_none() && status == 403 {
                detail += "; no keys were found in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or ~/.aws";
            }
        }
        Error::Status { status: status.as_u16(), detail }
    }
}

fn run(
    agent: &Agent,
    built: http::Result<http::Request<impl ureq::AsSendBody>>,
    request: &Request,
    left: Option<std::time::Duration>,
) -> Result<Response, ureq::Error> {
    let config = agent.configure_request(built?);
    let config = match request.is_long {
        true => config.timeout_resolve(left).timeout_connect(left),
        false => config.timeout_global(left),
    };
    agent.run(config.timeout_per_read(left).timeout_per_write(left).build())
}

fn redirect(from: &Uri, target: &str) -> Result<Uri, Error> {
    let scheme = from.scheme_str().unwrap_or_default();
    let origin = format!("{scheme}://{}", from.authority().map_or("", |it| it.as_str()));
    let text = match target {
        _ if target.starts_with("http://") || target.starts_with("https://") => target.into(),
        _ if target.starts_with("//") => format!("{scheme}:{target}"),
        _ if target.starts_with('/') => origin + target,
        _ => format!("{origin}{}/{target}", from.path().rsplit_once('/').map_or("", |it| it.0)),
    };
    let to = location::uri(&text, "the server's redirect")?;
    let fault = match ip(&to).map(|ip| ip.to_canonical()) {
        _ if scheme == "https" && to.scheme_str() != Some("https") => "from https to http",
        Some(IpAddr::V4(ip)) if ip.is_link_local() => "to a link-local address",
        _ => return Ok(to),
    };
    Err(Error::Protocol(format!("the server redirects {fault}, which is not followed")))
}

fn ip(uri: &Uri) -> Option<IpAddr> {
    uri.host()?.trim_matches(['[', ']']).parse().ok()
}

/// ureq's own words may hold the URL, and so its query.
pub(super) fn explain(error: ureq::Error, deadline: Deadline) -> Error {
    use ureq::Error::*;
    match error {
        Timeout(_) => deadline.passed(),
        Io(error) => deadline.explain(error),
        Rustls(error) => Error::Tls(error.to_string()),
        HostNotFound | ConnectionFailed => {
            Error::Connection(std::io::Error::other(error.to_string()))
        }
        ConnectProxyFailed(_) => Error::Protocol("the proxy refused the connection".into()),
        Http(_) | BadUri(_) => {
            Error::Address("the address or a key holds a sign that it may not".into())
        }
        _ => {
            Error::Protocol("the server's reply is not HTTP; check the scheme and the port".into())
        }
    }
}

pub(super) fn header<'a>(response: &'a Response, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

/// The start of a short reply.
pub(super) fn text(response: Response) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    response.into_body().into_reader().take(BUFFER as u64).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

/// The text of the first XML element with this name.
pub(super) fn element<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    Some(xml.split_once(&format!("<{name}>"))?.1.split_once('<')?.0)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

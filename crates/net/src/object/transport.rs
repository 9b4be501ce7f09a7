//! Sending one HTTP request: its connection, its proof of access, and its redirects.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use rustls::pki_types::CertificateDer;
use ureq::http::{self, Method, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::{Agent, Proxy, ProxyProtocol};

use super::aws::{Headers, Unsigned};
use super::location::{Access, Location, parse_uri};
use super::reply::{self, Response};
use super::{connector, proxy, redirect};
use crate::environment::Environment;
use crate::{Deadline, Error, trust};

/// The most requests that are in flight at once.
pub const PARALLEL: usize = 64;
const MOST_REDIRECTS: usize = 8;
/// Smaller than ureq's default, since there are two buffers for each of many connections.
const BUFFER_SIZE: usize = 32 << 10;

#[derive(Default)]
pub(super) struct Request<'a> {
    pub(super) method: Method,
    /// S3's parameters, encoded and in order.
    pub(super) query: &'a str,
    pub(super) headers: Headers,
    pub(super) body: &'a [u8],
    /// Whether the timeout bounds each silence, and not the whole.
    pub(super) is_long: bool,
}

pub(super) struct Transport {
    pub(super) location: Location,
    environment: Environment,
    /// Where the last redirect led, which saves the next request its round trip.
    last_redirect: Mutex<Option<Uri>>,
    /// An agent is ureq's pool of connections, with their settings.
    agents: Mutex<Vec<(Route, Agent)>>,
}

/// What requests must have in common to share an agent.
#[derive(PartialEq)]
struct Route {
    /// A forked process must not share its parent's connections.
    process: u32,
    is_secure: bool,
    proxy: Option<Proxy>,
}

impl Transport {
    pub(super) fn new(location: Location, environment: Environment) -> Self {
        Self { location, environment, last_redirect: Mutex::default(), agents: Mutex::default() }
    }

    /// The reply, whatever its status. Redirects are followed, except from S3.
    pub(super) fn send(&self, request: &Request, deadline: Deadline) -> Result<Response, Error> {
        let last_redirect = lock(&self.last_redirect).clone();
        if let Some(uri) = last_redirect {
            // The signature in a redirect expires, and then the first address gives a new one.
            match self.send_to(&uri, request, deadline) {
                Ok(response) if response.status().is_success() => return Ok(response),
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                _ => self.forget_redirect(),
            }
        }
        let mut uri = match request.query {
            "" => self.location.uri.clone(),
            query => parse_uri(&format!("{}?{query}", self.location.uri), "the request")?,
        };
        for redirects in 0..=MOST_REDIRECTS {
            let response = self.send_to(&uri, request, deadline)?;
            let follows =
                response.status().is_redirection() && self.location.s3_settings().is_none();
            match response.headers().get("location") {
                Some(location) if follows => uri = redirect::target(&uri, location.as_bytes())?,
                _ => {
                    *lock(&self.last_redirect) = if redirects > 0 { Some(uri) } else { None };
                    return Ok(response);
                }
            }
        }
        Err(Error::Protocol("the server redirects without end".into()))
    }

    pub(super) fn forget_redirect(&self) {
        *lock(&self.last_redirect) = None;
    }

    /// The error for a reply that is no success.
    pub(super) fn refusal(&self, response: Response, deadline: Deadline) -> Error {
        reply::refusal(response, &self.location, deadline)
    }

    fn send_to(&self, uri: &Uri, request: &Request, deadline: Deadline) -> Result<Response, Error> {
        let mut builder = http::Request::builder().method(&request.method).uri(uri);
        for (name, value) in self.headers_with_proof(uri, request) {
            builder = builder.header(name, value);
        }
        // A range would count compressed bytes.
        builder = builder.header("accept-encoding", "identity");
        let agent = self.agent(uri)?;
        match request.method {
            Method::PUT | Method::POST => {
                run(&agent, builder.body(request.body), request, deadline)
            }
            _ => run(&agent, builder.body(()), request, deadline),
        }
    }

    fn headers_with_proof(&self, uri: &Uri, request: &Request) -> Headers {
        let mut headers = request.headers.clone();
        // A password is only for the server that the user named, wherever that redirects to.
        let named = &self.location.uri;
        if uri.scheme() != named.scheme() || uri.authority() != named.authority() {
            return headers;
        }
        match &self.location.access {
            Access::Open => {}
            Access::Basic(proof) => headers.push(("authorization", proof.clone())),
            Access::S3(settings) => {
                let unsigned = Unsigned {
                    method: request.method.as_str(),
                    uri,
                    body: request.body,
                    region: &settings.region,
                    time: SystemTime::now(),
                };
                if let Some(keys) = &settings.keys {
                    unsigned.sign(keys, &mut headers);
                }
            }
        }
        headers
    }

    fn agent(&self, uri: &Uri) -> Result<Agent, Error> {
        let route = Route {
            process: std::process::id(),
            is_secure: uri.scheme_str() == Some("https"),
            proxy: proxy::choose(uri, &self.environment)?,
        };
        let mut agents = lock(&self.agents);
        if let Some((_, agent)) = agents.iter().find(|(known, _)| *known == route) {
            return Ok(agent.clone());
        }
        let agent = self.new_agent(&route)?;
        agents.push((route, agent.clone()));
        Ok(agent)
    }

    fn new_agent(&self, route: &Route) -> Result<Agent, Error> {
        // Reading the authorities takes milliseconds, which plain HTTP can save.
        let proxy_protocol = route.proxy.as_ref().map(Proxy::protocol);
        let uses_tls = route.is_secure || proxy_protocol == Some(ProxyProtocol::Https);
        let authorities = if uses_tls { self.authorities()? } else { Vec::new() };
        let authorities: Vec<_> =
            authorities.iter().map(|bytes| Certificate::from_der(bytes).to_owned()).collect();
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::new_with_certs(&authorities))
            .unversioned_rustls_crypto_provider(trust::cryptography())
            .build();
        let config = Agent::config_builder()
            .tls_config(tls)
            .proxy(route.proxy.clone())
            .user_agent(concat!("lca/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .input_buffer_size(BUFFER_SIZE)
            .output_buffer_size(BUFFER_SIZE)
            // Enough for the server, and for another that it redirects to.
            .max_idle_connections(2 * PARALLEL)
            .max_idle_connections_per_host(PARALLEL)
            .build();
        Ok(Agent::with_parts(config, connector::connector(), DefaultResolver::default()))
    }

    /// The authorities of AWS's settings, of `SSL_CERT_FILE`, of the variable that botocore or curl
    /// would read, or else of the system.
    fn authorities(&self) -> Result<Vec<CertificateDer<'static>>, Error> {
        let s3_settings = self.location.s3_settings();
        if let Some(file) = s3_settings.and_then(|settings| settings.authorities.as_ref()) {
            return trust::read_certificates(file);
        }
        let variable = if s3_settings.is_some() { "REQUESTS_CA_BUNDLE" } else { "CURL_CA_BUNDLE" };
        match self.environment.variable(variable) {
            Some(file) if self.environment.variable("SSL_CERT_FILE").is_none() => {
                trust::read_certificates(Path::new(file))
            }
            _ => Ok(trust::system_authorities()),
        }
    }
}

fn run(
    agent: &Agent,
    built: http::Result<http::Request<impl ureq::AsSendBody>>,
    request: &Request,
    deadline: Deadline,
) -> Result<Response, Error> {
    let left = Some(deadline.left()?);
    let built = built.map_err(|error| reply::explain(error.into(), deadline))?;
    let config = agent.configure_request(built).timeout_per_read(left).timeout_per_write(left);
    let config = if request.is_long {
        config.timeout_resolve(left).timeout_connect(left)
    } else {
        config.timeout_global(left)
    };
    connector::set_deadline(deadline);
    agent.run(config.build()).map_err(|error| reply::explain(error, deadline))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

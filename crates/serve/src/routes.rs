//! From a request to its response.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;
use hyper::body::Incoming;
use hyper::header::{self, HeaderValue};
use hyper::{Method, StatusCode};
use lca_algorithms::{Error, Solution};
use lca_graph_io::Source;
use serde_json::{Map, Value, json};

use crate::answers::{self, Cheap};
use crate::buffers::Buffers;
use crate::page::{Address, Pages};
use crate::reply::{HTML, JSON, Refusal, Response, TEXT, response};
use crate::server::Service;
use crate::subject::Subject;
use crate::workers::{Halt, Workers};
use crate::{host, limits, members, preview, window};

pub(crate) type Request = hyper::Request<Incoming>;

/// A server soon touches all of a store. One of this size surely stays in memory, and is best mapped
/// with huge pages; a larger one might be read from disk again and again, and far too much of it.
const SMALL_STORE: u64 = 1 << 30;
const GET_ROUTES: [&str; 7] =
    ["/answer", "/members", "/window", "/health", "/info", "/metrics", "/"];
const POST_ROUTES: [&str; 2] = ["/answers", "/preview"];
const PROMETHEUS: &str = "text/plain; version=0.0.4; charset=utf-8";

pub(crate) struct Routes {
    workers: Arc<Workers>,
    /// `None` if reading the graph may mean waiting, which only a worker may do.
    cheap: Option<Cheap>,
    buffers: Buffers,
    pages: Arc<Pages>,
    /// The weights that the graph's thresholds let through.
    kept: RangeInclusive<f64>,
    info: Bytes,
    is_loopback: bool,
}

impl Routes {
    pub(crate) fn new(service: Service, is_loopback: bool) -> Result<Self, Error> {
        let Service { solution, source, name, kept, memory, log, .. } = service;
        let graph = solution.graph();
        let is_local = graph.csr().is_some() || source.is_some() && graph.fetcher().is_none();
        if let Some(source) = &source
            && source.file_bytes() <= Some(SMALL_STORE)
        {
            source.expect_scan();
        }
        let options = options_of(&solution, source.as_ref())?;
        Ok(Self {
            workers: Arc::new(Workers::new(&solution, memory, log)?),
            cheap: if is_local { Some(Cheap::new(&solution)?) } else { None },
            buffers: Buffers::new(),
            info: format!("{}\n", info(&solution, source.as_ref(), &options, memory)).into(),
            pages: Arc::new(Pages::new(&solution, source, name.as_deref(), &options)),
            kept,
            is_loopback,
        })
    }

    pub(crate) async fn respond(&self, request: Request) -> Response {
        let start = Instant::now();
        let response = self.route_in_time(request).await;
        self.workers.metrics.count_response(response.status(), start.elapsed());
        response
    }

    async fn route_in_time(&self, request: Request) -> Response {
        if let Err(refusal) = host::check(&request, self.is_loopback) {
            return refusal.into();
        }
        let uri = request.uri();
        let page = (uri.path() == "/").then(|| Address::of_query(uri.query().unwrap_or_default()));
        let outcome = tokio::time::timeout(limits::TIME, self.route(request)).await;
        match (outcome.unwrap_or_else(|_| Err(Refusal::late())), page) {
            (Ok(response), _) => response,
            // A person is told in a page, and a program in JSON.
            (Err(refusal), Some(page)) => {
                response(refusal.status, HTML, self.pages.refusal(&page, &refusal))
            }
            (Err(refusal), None) => refusal.into(),
        }
    }

    async fn route(&self, request: Request) -> Result<Response, Refusal> {
        let workers = &self.workers;
        let query = request.uri().query().unwrap_or_default();
        let is_get = matches!(*request.method(), Method::GET | Method::HEAD);
        let is_post = request.method() == Method::POST;
        match request.uri().path() {
            "/answer" if is_get => {
                answers::one(workers, self.cheap.as_ref(), Subject::of_query(query)?).await
            }
            path if is_post && POST_ROUTES.contains(&path) && !query.is_empty() => {
                Err(Refusal::malformed(format!("{path} takes no parameters")))
            }
            "/answers" if is_post => {
                let body = self.buffers.receive(request.into_body()).await?;
                answers::many(workers, &self.buffers, body).await
            }
            "/members" if is_get => {
                let subject = Subject::of_query(query)?;
                let buffers = self.buffers.clone();
                let work = move |workers: &Workers, solution: &Solution| {
                    members::respond(workers, solution, &buffers, &subject)
                };
                workers.run(work).await
            }
            "/window" if is_get => {
                let request = window::Request::of_query(query)?;
                let buffers = self.buffers.clone();
                let work = move |workers: &Workers, solution: &Solution| {
                    window::respond(workers, solution, &buffers, &request)
                };
                workers.run(work).await
            }
            "/preview" if is_post => {
                let body = self.buffers.receive(request.into_body()).await?;
                let buffers = self.buffers.clone();
                let kept = self.kept.clone();
                let work = move |workers: &Workers, solution: &Solution| {
                    preview::respond(workers, solution, &buffers, kept.clone(), body.as_ref())
                };
                workers.run(work).await
            }
            "/health" if is_get => {
                if self.cheap.is_none() {
                    workers.run(reach_graph).await?;
                }
                Ok(response(StatusCode::OK, TEXT, "ok\n"))
            }
            "/info" if is_get => Ok(response(StatusCode::OK, JSON, self.info.clone())),
            "/metrics" if is_get => {
                Ok(response(StatusCode::OK, PROMETHEUS, workers.metrics.text(workers.waiting())))
            }
            "/" if is_get => {
                let address = Address::of_query(query);
                let pages = self.pages.clone();
                let work = move |workers: &Workers, solution: &Solution| {
                    pages.render(workers, solution, &address)
                };
                let (status, html) = workers.run(work).await?;
                Ok(response(status, HTML, self.buffers.hold(html.into())?))
            }
            path if POST_ROUTES.contains(&path) => Ok(wrong_method("POST")),
            path if GET_ROUTES.contains(&path) => Ok(wrong_method("GET, HEAD")),
            _ => {
                let message =
                    format!("the routes are {}, {}", POST_ROUTES.join(", "), GET_ROUTES.join(", "));
                Err(Refusal::new(StatusCode::NOT_FOUND, "route", message))
            }
        }
    }
}

fn wrong_method(allowed: &'static str) -> Response {
    let refusal = Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "method", format!("use {allowed}"));
    let mut response = Response::from(refusal);
    response.headers_mut().insert(header::ALLOW, HeaderValue::from_static(allowed));
    response
}

/// Any look-up shows that the graph can be read, whether or not it finds a vertex.
fn reach_graph(workers: &Workers, solution: &Solution) -> Result<(), Halt> {
    solution.graph().find("0").map_err(|error| workers.unreadable(error))?;
    Ok(())
}

/// The name and the value of each option that chooses the solution.
fn options_of(
    solution: &Solution,
    source: Option<&Source>,
) -> Result<Vec<(String, String)>, Error> {
    let mut options = solution.settings()?;
    for (name, value) in source.map_or(&[][..], Source::settings) {
        options.push((name.to_string(), value.clone()));
    }
    Ok(options)
}

fn info(
    solution: &Solution,
    source: Option<&Source>,
    options: &[(String, String)],
    memory: u64,
) -> Value {
    let options: Map<_, _> =
        options.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "options": options,
        "fingerprint": source.and_then(Source::fingerprint).map(|it| it.to_string()),
        "guarantee": solution.registration().guarantee,
        "limits": {
            "budget": solution.budget(),
            "body": limits::BODY,
            "batch": limits::BATCH,
            "waiting": limits::WAITING,
            "seconds": limits::TIME.as_secs(),
            "memory": memory,
        },
    })
}

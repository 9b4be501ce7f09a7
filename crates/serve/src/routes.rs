//! From a request to its response.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::{Body, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::http::uri::Authority;
use hyper::{Method, StatusCode};
use lca_algorithms::{Error, Solution};
use lca_graph_io::Source;
use serde_json::{Map, Value, json};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::reply::{HTML, JSON, Refusal, Response, TEXT, response};
use crate::subject::Subject;
use crate::workers::{Log, Workers};
use crate::{limits, page};

type Request = hyper::Request<Incoming>;

/// A server soon touches all of a store. One of this size surely stays in memory, and is best mapped
/// with huge pages; a larger one might be read from disk again and again, and far too much of it.
const SMALL_STORE: u64 = 1 << 30;
const READING: [&str; 5] = ["/answer", "/health", "/info", "/metrics", "/"];
const POSTING: &str = "/answers";

pub(crate) struct Routes {
    workers: Arc<Workers>,
    info: Bytes,
    is_loopback: bool,
    /// One for each byte of a body that may be held.
    room: Arc<Semaphore>,
}

/// A body, which gives its room back when it is dropped.
struct Held(Vec<u8>, OwnedSemaphorePermit);

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Routes {
    pub(crate) fn new(
        solution: &Solution,
        source: Option<Source>,
        is_loopback: bool,
        log: Log,
    ) -> Result<Self, Error> {
        let graph = solution.graph();
        let is_local = graph.csr().is_some() || source.is_some() && graph.fetcher().is_none();
        if let Some(source) = source.as_ref().filter(|it| it.file_bytes() <= Some(SMALL_STORE)) {
            source.expect_scan();
        }
        Ok(Self {
            workers: Arc::new(Workers::new(solution, is_local, log)?),
            info: format!("{}\n", info(solution, source.as_ref())?).into(),
            is_loopback,
            room: Arc::new(Semaphore::new(limits::BUFFERED)),
        })
    }

    pub(crate) async fn respond(&self, request: Request) -> Response {
        let start = Instant::now();
        let response =
            self.route(request, start + limits::TIME).await.unwrap_or_else(Response::from);
        self.workers.metrics.count_response(response.status(), start.elapsed());
        response
    }

    async fn route(&self, request: Request, deadline: Instant) -> Result<Response, Refusal> {
        if self.is_loopback && !names_loopback(&request) {
            let message = "this server listens on loopback, and answers only for localhost";
            return Err(Refusal::new(StatusCode::FORBIDDEN, "host", message));
        }
        let (workers, query) = (&self.workers, request.uri().query().unwrap_or_default());
        let reads = matches!(*request.method(), Method::GET | Method::HEAD);
        Ok(match request.uri().path() {
            "/answer" if reads => {
                let (subject, mut json) = (Subject::of_query(query)?, Vec::with_capacity(128));
                let outcome = workers.answer(deadline, &subject).await?;
                outcome.write(&subject, &mut json);
                json.push(b'\n');
                response(outcome.status(), JSON, json)
            }
            POSTING if request.method() == Method::POST => {
                if !query.is_empty() {
                    return Err(Refusal::malformed("/answers takes no parameters"));
                }
                let body =
                    tokio::time::timeout_at(deadline.into(), self.receive(request.into_body()));
                let body = body.await.map_err(|_| Refusal::late())??;
                let work = move |workers: &Workers| {
                    workers.answer_all(deadline, &Subject::all_of_json(body.as_ref())?)
                };
                response(StatusCode::OK, JSON, self.hold(workers.run(deadline, work).await?)?)
            }
            "/health" if reads => {
                if !workers.is_local() {
                    workers.run(deadline, reach_graph).await?;
                }
                response(StatusCode::OK, TEXT, "ok\n")
            }
            "/info" if reads => response(StatusCode::OK, JSON, self.info.clone()),
            "/metrics" if reads => {
                let kind = "text/plain; version=0.0.4; charset=utf-8";
                response(StatusCode::OK, kind, workers.metrics.text(workers.waiting()))
            }
            "/" if reads => {
                let subject = (!query.is_empty()).then(|| Subject::of_query(query)).transpose()?;
                let work = move |workers: &Workers| Ok(page::render(workers, subject));
                let (status, html) = workers.run(deadline, work).await?;
                response(status, HTML, self.hold(html.into())?)
            }
            POSTING => only("POST"),
            path if READING.contains(&path) => only("GET, HEAD"),
            _ => {
                let message = format!("the routes are {POSTING}, {}", READING.join(", "));
                return Err(Refusal::new(StatusCode::NOT_FOUND, "route", message));
            }
        })
    }

    /// Takes room as the bytes come, so that a slow client holds no more than it has sent.
    async fn receive(&self, mut body: Incoming) -> Result<Held, Refusal> {
        let mut held = Held(Vec::new(), self.take_room(0)?);
        while held.0.len() as u64 + body.size_hint().lower() <= limits::BODY as u64 {
            let Some(frame) = body.frame().await else { return Ok(held) };
            let frame = frame.map_err(|error| Refusal::malformed(error.to_string()))?;
            let data = frame.into_data().unwrap_or_default();
            held.1.merge(self.take_room(data.len())?);
            held.0.extend_from_slice(&data);
        }
        Err(Refusal::too_large(limits::BODY, "bytes"))
    }

    fn hold(&self, body: Vec<u8>) -> Result<Bytes, Refusal> {
        self.take_room(body.len()).map(|room| Bytes::from_owner(Held(body, room)))
    }

    fn take_room(&self, bytes: usize) -> Result<OwnedSemaphorePermit, Refusal> {
        let bytes = bytes.try_into().unwrap_or(u32::MAX);
        self.room.clone().try_acquire_many_owned(bytes).map_err(|_| Refusal::busy())
    }
}

/// A web page can make a browser call loopback under a name of the page's own.
fn names_loopback(request: &Request) -> bool {
    let is_loopback = |authority: &Authority| {
        let host = authority.host().trim_matches(['[', ']']);
        host.eq_ignore_ascii_case("localhost")
            || host.parse().is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback())
    };
    let mut hosts = request.headers().get_all(header::HOST).iter();
    request.uri().authority().is_none_or(is_loopback)
        && hosts.all(|host| host.as_bytes().try_into().is_ok_and(|host| is_loopback(&host)))
}

fn only(methods: &'static str) -> Response {
    let refusal = Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "method", format!("use {methods}"));
    let mut response = Response::from(refusal);
    response.headers_mut().insert(header::ALLOW, HeaderValue::from_static(methods));
    response
}

fn reach_graph(workers: &Workers) -> Result<(), Refusal> {
    workers.solution.graph().find("0").map(drop).map_err(|error| {
        workers.log(&error.to_string());
        Refusal::backend()
    })
}

fn info(solution: &Solution, source: Option<&Source>) -> Result<Value, Error> {
    let mut options: Map<_, _> =
        solution.settings()?.into_iter().map(|(name, value)| (name, value.into())).collect();
    let reading = source.map_or(&[][..], Source::settings).iter();
    options.extend(reading.map(|(name, value)| (name.to_string(), value.as_str().into())));
    Ok(json!({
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
        },
    }))
}

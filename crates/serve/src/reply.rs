//! Responses, and the refusals among them.

use bytes::Bytes;
use http_body_util::Full;
use hyper::StatusCode;
use hyper::header::{self, HeaderValue};
use lca_algorithms::ask::Sort;
use serde_json::json;

pub(crate) type Response = hyper::Response<Full<Bytes>>;

pub(crate) const JSON: &str = "application/json";
pub(crate) const TEXT: &str = "text/plain; charset=utf-8";
pub(crate) const HTML: &str = "text/html; charset=utf-8";

pub(crate) fn response(status: StatusCode, kind: &'static str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    let mut set =
        |name, value| response.headers_mut().insert(name, HeaderValue::from_static(value));
    set(header::CONTENT_TYPE, kind);
    set(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
    if kind == HTML {
        let policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; \
                      form-action 'self'; frame-ancestors 'none'";
        set(header::CONTENT_SECURITY_POLICY, policy);
    }
    if status == StatusCode::SERVICE_UNAVAILABLE {
        set(header::RETRY_AFTER, "1");
    }
    response
}

/// The status of a request whose one inquiry has no answer.
pub(crate) fn status_of(miss: Sort) -> StatusCode {
    match miss {
        Sort::Unknown => StatusCode::NOT_FOUND,
        Sort::Budget => StatusCode::UNPROCESSABLE_ENTITY,
        Sort::Malformed => StatusCode::BAD_REQUEST,
        Sort::Backend => StatusCode::SERVICE_UNAVAILABLE,
    }
}

/// A whole request that is not answered.
pub(crate) struct Refusal {
    pub(crate) status: StatusCode,
    error: &'static str,
    pub(crate) message: String,
}

impl Refusal {
    pub(crate) fn new(status: StatusCode, error: &'static str, message: impl Into<String>) -> Self {
        Self { status, error, message: message.into() }
    }

    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "malformed", message)
    }

    pub(crate) fn too_large(most: usize, what: &str) -> Self {
        let message = format!("a request may hold {most} {what}; send several");
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, "size", message)
    }

    pub(crate) fn busy() -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "busy", "too many requests are waiting")
    }

    pub(crate) fn late() -> Self {
        let message = format!("a request may take {} seconds", crate::limits::TIME.as_secs());
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "timeout", message)
    }

    pub(crate) fn backend() -> Self {
        let message = "the graph could not be read; the server's log says why";
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "backend", message)
    }
}

impl From<Refusal> for Response {
    fn from(Refusal { status, error, message }: Refusal) -> Self {
        response(status, JSON, format!("{}\n", json!({ "error": error, "message": message })))
    }
}

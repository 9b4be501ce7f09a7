//! `GET /window`: the answers for the points in a rectangle, with their coordinates.

use std::fmt::Write;

use hyper::StatusCode;
use lca_algorithms::ask::{Asker, Row};
use lca_algorithms::points::{Geometry, Points, Radius, Window};
use lca_algorithms::{Answer, Answers, Error, InquiryError, Query, Solution};
use lca_graph_io::output::LineFormat;

use crate::answers::JsonArray;
use crate::buffers::Buffers;
use crate::limits;
use crate::reply::{JSON, Refusal, Response, response};
use crate::workers::{Halt, Workers, go_on};

pub(crate) struct Request {
    window: Window,
    radius: Option<Radius>,
    only: Option<bool>,
}

impl Request {
    pub(crate) fn of_query(query: &str) -> Result<Self, Refusal> {
        let form =
            || Refusal::malformed("ask with ?box=X0,Y0,X1,Y1, and if you like &radius=R&only=true");
        let malformed = |error: InquiryError| Refusal::malformed(error.to_string());
        let mut window = None;
        let mut radius = None;
        let mut only = None;
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            match &*name {
                "box" if window.is_none() => window = Some(value.parse().map_err(malformed)?),
                "radius" if radius.is_none() => radius = Some(value.parse().map_err(malformed)?),
                "only" if only.is_none() => only = Some(value.parse().map_err(|_| form())?),
                _ => return Err(form()),
            }
        }
        Ok(Self { window: window.ok_or_else(form)?, radius, only })
    }
}

/// Call this on a worker.
pub(crate) fn respond(
    workers: &Workers,
    solution: &Solution,
    buffers: &Buffers,
    request: &Request,
) -> Result<Response, Halt> {
    let Some(points) = solution.graph().points() else {
        return Err(Refusal::malformed("this server's graph is not one of points").into());
    };
    let halt = |error| halt_of(workers, error);
    if request.only.is_some() {
        Asker::require_set(solution.registration()).map_err(halt)?;
    }
    let mut narrower = None;
    if let Some(radius) = request.radius {
        // The operator chose a radius whose cost the server can bear.
        let asked = points.with_radius(radius).map_err(|error| halt(error.into()))?;
        if asked.metric().reach() > points.metric().reach() * (1.0 + UNIT_ROUNDING) {
            let most = points.metric().radius();
            return Err(Refusal::malformed(format!("the radius may be at most {most}")).into());
        }
        narrower = Some(solution.with_radius(radius).map_err(halt)?);
    }
    let solution = narrower.as_ref().unwrap_or(solution);
    let answers = solution.window_of_at_most(&request.window, limits::WINDOW).map_err(halt)?;
    workers.metrics.count_answers(answers.len(), 0);

    let mut array = JsonArray::new(buffers)?;
    array.push_lines(
        lines_of(points, &answers, request.only).map_err(|error| halt(error.into()))?,
    )?;
    Ok(response(StatusCode::OK, JSON, array.finish()?))
}

/// One length in two units, such as `10km` and `10000m`, may differ by this share.
const UNIT_ROUNDING: f64 = 1e-12;

/// The JSON lines of `lca solve`, in which each vertex also has its coordinates.
fn lines_of(
    points: &Points,
    answers: &Answers,
    only: Option<bool>,
) -> Result<Vec<u8>, InquiryError> {
    let names: &[&str] = match points.metric().geometry() {
        Geometry::Sphere => &["lon", "lat"],
        geometry => &["x", "y", "z"][..geometry.dimensions()],
    };
    let mut lines = Vec::new();
    let mut fields = String::new();
    for (query, answer) in answers.iter() {
        if only.is_some_and(|wanted| answer != Answer::Bool(wanted)) {
            continue;
        }
        let line = LineFormat::Json.rows(points, &[Row::Answer(query, answer, None)])?;
        fields.clear();
        if let Query::Vertex(v) = query
            && let Some(location) = points.table().location(v)?
        {
            for (name, value) in names.iter().zip(location) {
                // Writing to a string cannot fail.
                let _ = write!(fields, ",\"{name}\":{}", serde_json::Value::from(value));
            }
        }
        lines.extend(line.strip_suffix(b"}\n").unwrap_or(&line));
        lines.extend(fields.as_bytes());
        lines.extend(b"}\n");
        if lines.len() > limits::ANSWERS {
            // `JsonArray` refuses it.
            break;
        }
    }
    Ok(lines)
}

fn halt_of(workers: &Workers, error: Error) -> Halt {
    if let Err(halt) = go_on() {
        return halt;
    }
    let refusal = match &error {
        Error::Inquiry(InquiryError::Memory { bytes, .. }) if workers.could_grant(*bytes) => {
            return Halt::NeedsMemory(*bytes);
        }
        Error::Inquiry(InquiryError::Budget { .. } | InquiryError::Memory { .. }) => {
            Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, "budget", error.to_string())
        }
        Error::Inquiry(InquiryError::TooManyPoints { .. }) => {
            Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, "size", error.to_string())
        }
        Error::Inquiry(InquiryError::Unsupported(_)) => Refusal::malformed(error.to_string()),
        _ => workers.unreadable(error),
    };
    refusal.into()
}

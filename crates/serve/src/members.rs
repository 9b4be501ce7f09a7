//! `GET /members`: the labels in one vertex's cluster.

use hyper::StatusCode;
use lca_algorithms::ask::{Miss, Row};
use lca_algorithms::{Error, InquiryError, Query, Solution, Vertex, label};
use lca_vicinity::interrupt;

use crate::buffers::Buffers;
use crate::reply::{JSON, Refusal, Response, response};
use crate::subject::Subject;
use crate::workers::{Halt, Workers};
use crate::{answers, limits};

/// Call this on a worker. A miss gets the object and the status that `/answer` would give it.
pub(crate) fn respond(
    workers: &Workers,
    solution: &Solution,
    buffers: &Buffers,
    subject: &Subject,
) -> Result<Response, Halt> {
    let miss = match subject.find(solution) {
        Err(miss) => miss,
        Ok(Query::Edge(..)) => return Err(Refusal::malformed("ask with ?vertex=V").into()),
        Ok(query @ Query::Vertex(v)) => match solution.members(v) {
            Ok(members) => {
                let json = array_of(solution, &members)
                    .map_err(|error| workers.unreadable(error))?
                    .ok_or_else(|| Refusal::too_large(limits::ANSWERS, "bytes of answers"))?;
                workers.metrics.count_answers(1, 0);
                return Ok(response(StatusCode::OK, JSON, buffers.hold(json)?));
            }
            Err(Error::Inquiry(error)) => Miss::of_failure(&**solution.graph(), query, error),
            Err(error) => return Err(workers.unreadable(error).into()),
        },
    };
    if let Some(halt) = workers.halt_for(&miss) {
        return Err(halt);
    }
    Ok(answers::respond(workers, Row::Miss(miss))?)
}

/// `None` if it is too large.
fn array_of(solution: &Solution, members: &[Vertex]) -> Result<Option<Vec<u8>>, InquiryError> {
    let mut json = String::from("[");
    for (at, &member) in members.iter().enumerate() {
        interrupt::poll_at(at as u64)?;
        if json.len() > limits::ANSWERS {
            return Ok(None);
        }
        if at > 0 {
            json.push(',');
        }
        json += &serde_json::Value::from(label::of(&**solution.graph(), member)?).to_string();
    }
    Ok(Some((json + "]\n").into()))
}

//! `POST /preview`: the answers that some changes would move, as the JSON of `lca follow`.

use std::ops::RangeInclusive;

use hyper::StatusCode;
use lca_algorithms::follow::{Change, Previewer};
use lca_algorithms::{Error, InquiryError, Solution};
use lca_graph_io::output::LineFormat;
use serde_json::value::RawValue;

use crate::answers::JsonArray;
use crate::buffers::Buffers;
use crate::reply::{JSON, Refusal, Response, response};
use crate::subject::{array_of_json, label_of_json};
use crate::workers::{Halt, Workers, go_on};

const FORMS: &str = r#"["+", U, V], ["+", U, V, WEIGHT], ["-", U, V], ["+", V] or ["-", V]"#;
const KEY_FORMS: &str =
    r#"["+", ID, COLUMN, VALUE], ["-", ID, COLUMN, VALUE], ["+", ID] or ["-", ID]"#;

/// Call this on a worker. `kept` are the weights that the graph's thresholds let through.
pub(crate) fn respond(
    workers: &Workers,
    solution: &Solution,
    buffers: &Buffers,
    kept: RangeInclusive<f64>,
    body: &[u8],
) -> Result<Response, Halt> {
    let has_keys = solution.graph().records().is_some();
    let forms = if has_keys { KEY_FORMS } else { FORMS };
    let change_of: fn(&RawValue) -> Option<Change> = if has_keys {
        |element| change_of(element, true)
    } else {
        |element| change_of(element, false)
    };
    let mut changes = Vec::new();
    for (index, change) in array_of_json(body, "changes", change_of)?.into_iter().enumerate() {
        changes.push(
            change
                .ok_or_else(|| Refusal::malformed(format!("change {index}: expected {forms}")))?,
        );
    }
    let updates = Previewer::new(solution)
        .and_then(|previewer| previewer.with_threshold(kept).preview(&changes))
        .map_err(|error| halt_for(workers, error))?;
    let mut array = JsonArray::new(buffers)?;
    for update in updates {
        let mut line = Vec::new();
        LineFormat::Json.write_update(&update.labels(), update.after.outcome(), &mut line);
        array.push_lines(line)?;
    }
    Ok(response(StatusCode::OK, JSON, array.finish()?))
}

fn change_of(element: &RawValue, has_keys: bool) -> Option<Change> {
    /// The longest change has four short fields. This bounds what parsing a false one allocates.
    const MOST_BYTES: usize = 64 << 10;
    let text = Some(element.get()).filter(|text| text.len() <= MOST_BYTES)?;
    let fields: Vec<&RawValue> = serde_json::from_str(text).ok()?;
    let (sign, rest) = fields.split_first()?;
    Some(match (label_of_json(sign)?.as_str(), rest) {
        ("+", [v]) => Change::AddVertex(label_of_json(v)?),
        ("-", [v]) => Change::RemoveVertex(label_of_json(v)?),
        ("+", [id, column, value]) if has_keys => {
            Change::AddKey(label_of_json(id)?, label_of_json(column)?, label_of_json(value)?)
        }
        ("-", [id, column, value]) if has_keys => {
            Change::RemoveKey(label_of_json(id)?, label_of_json(column)?, label_of_json(value)?)
        }
        ("+", [u, v]) => Change::AddEdge(label_of_json(u)?, label_of_json(v)?, None),
        ("+", [u, v, weight]) => {
            Change::AddEdge(label_of_json(u)?, label_of_json(v)?, Some(weight.get().parse().ok()?))
        }
        ("-", [u, v]) => Change::RemoveEdge(label_of_json(u)?, label_of_json(v)?),
        _ => return None,
    })
}

fn halt_for(workers: &Workers, error: Error) -> Halt {
    if let Err(halt) = go_on() {
        return halt;
    }
    let refusal = match error {
        Error::Change { index, problem, .. } => {
            Refusal::malformed(format!("change {index}: {problem}"))
        }
        Error::Inquiry(InquiryError::Unsupported(reason)) => Refusal::malformed(reason),
        Error::Inquiry(InquiryError::Memory { bytes, .. }) if workers.could_grant(bytes) => {
            return Halt::NeedsMemory(bytes);
        }
        Error::Inquiry(cause @ (InquiryError::Budget { .. } | InquiryError::Memory { .. })) => {
            let message = format!("there is no telling how far these changes reach: {cause}");
            Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, "budget", message)
        }
        error => workers.unreadable(error),
    };
    refusal.into()
}

//! What must be written to the table of answers.

use lca_algorithms::follow::Value;
use lca_algorithms::{Answer, Graph, label};

use crate::Error;

/// The label of a vertex, or those of an edge's ends in natural order.
pub(crate) type Subject = Vec<String>;

/// Empty text stands for NULL, and is no label in a database.
#[derive(Default)]
pub(crate) struct Difference {
    pub(crate) written: Vec<(Subject, String)>,
    pub(crate) gone: Vec<Subject>,
    /// By how much the recorded number of rows changes.
    pub(crate) growth: i64,
}

/// An answer as the command prints it, without escapes.
pub(crate) fn text_of(graph: &dyn Graph, answer: Answer) -> Result<String, Error> {
    Ok(match answer {
        Answer::None => String::new(),
        Answer::Bool(flag) => flag.to_string(),
        Answer::Number(number) => number.to_string(),
        Answer::Vertex(v) => label::of(graph, v)?,
        other => return Err(Error::Refused(format!("this version cannot store {other:?}"))),
    })
}

/// The same for a follower's answer; `None` if there is no row.
pub(crate) fn text_of_value(value: Value) -> Result<Option<String>, Error> {
    Ok(Some(match value {
        Value::Absent => return Ok(None),
        Value::None => String::new(),
        Value::Bool(flag) => flag.to_string(),
        Value::Number(number) => number.to_string(),
        Value::Label(label) => label,
        _ => return Err(Error::Refused("an inquiry ran out of its budget".into())),
    }))
}

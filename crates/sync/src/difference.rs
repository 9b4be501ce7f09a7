//! What must be written to the table of answers.

use lca_algorithms::follow::Value;
use lca_algorithms::{Answer, Graph};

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
    Ok(answer.cell().labeled(graph)?.to_string())
}

/// The same for a follower's answer; `None` if there is no row.
pub(crate) fn text_of_value(value: Value) -> Result<Option<String>, Error> {
    if value == Value::Unknown {
        return Err(Error::Refused("an inquiry ran out of its budget".into()));
    }
    Ok(value.cell().map(|cell| cell.to_string()))
}

//! The lines of `--format json`, and of a `.jsonl` file.

use anyhow::{Result, bail};
use lca_algorithms::{Answer, CellType, Graph, Kind, Query, Vertex};
use serde_json::Value;

use super::values;
use crate::labels::Unknown;

/// The object that a line is, unless the line is a label.
pub(super) fn object(line: &str, graph: &dyn Graph) -> Result<Option<Value>> {
    if !line.trim_start().starts_with('{') || graph.find(line)?.is_some() {
        return Ok(None);
    }
    Ok(serde_json::from_str(line).ok())
}

/// An inquiry that failed gives no row, and so leaves its subject with no answer.
pub(super) fn row(
    object: &Value,
    graph: &dyn Graph,
    kind: Kind,
) -> Result<Option<(Query, Answer)>> {
    if !object["error"].is_null() {
        return Ok(None);
    }
    let find = |label: &Value| -> Result<Vertex> {
        let label = text(label);
        Ok(graph.find(&label)?.ok_or(Unknown(label))?)
    };
    let query = match (object.get("vertex"), object["edge"].as_array().map(Vec::as_slice)) {
        (Some(v), None) => Query::Vertex(find(v)?),
        (None, Some([u, v])) => Query::Edge(find(u)?, find(v)?),
        (None, None) if !object["source"].is_null() && !object["target"].is_null() => {
            Query::Edge(find(&object["source"])?, find(&object["target"])?)
        }
        _ => bail!(r#"expected "vertex" with a label, or "edge" with two"#),
    };
    let Some(answer) = object.get("answer") else { bail!(r#"the object has no "answer""#) };
    let answer = match values::cell_type(query, graph, kind)? {
        CellType::Flag => Answer::Bool(values::flag(&text(answer))?),
        CellType::Integer if kind.allows_none() && answer.is_null() => Answer::None,
        CellType::Integer => Answer::Number(values::number(&text(answer))?),
        CellType::Real => values::real(&text(answer))?,
        CellType::Label if answer.is_null() => Answer::None,
        CellType::Label => Answer::Vertex(find(answer)?),
    };
    Ok(Some((query, answer)))
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

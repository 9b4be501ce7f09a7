//! From the labels that a user wrote to vertices, and back.

use std::borrow::Cow;
use std::fmt;

use anyhow::Result;
use lca_algorithms::{Graph, GraphError, InquiryError, Query, Vertex};
use lca_graph_io::unescape_label;
use lca_vicinity::label;

use crate::message::quoted;
use crate::rows::EMPTY_LABEL;

/// The tab-separated fields of a line, without the blank ones that end it and are no labels.
pub(crate) fn fields<'a>(
    mut line: &'a str,
    graph: &dyn Graph,
) -> Result<impl Iterator<Item = &'a str> + use<'a>> {
    while !line.is_empty() {
        let (before, last) = line.rsplit_once('\t').unwrap_or(("", line));
        if !last.trim().is_empty() || !last.is_empty() && graph.find(last)?.is_some() {
            break;
        }
        line = before;
    }
    Ok(line.split_terminator('\t'))
}

pub(crate) fn label_of_field(field: &str) -> Cow<'_, str> {
    if field == EMPTY_LABEL { "".into() } else { unescape_label(field) }
}

/// The vertex that a field of a TSV line names.
pub(crate) fn vertex_of_field(graph: &dyn Graph, field: &str) -> Result<Vertex> {
    graph.find(&label_of_field(field))?.map_or_else(|| vertex_as_typed(graph, field), Ok)
}

/// The vertex with this label, or else with this label less its blanks, escapes or quotes.
pub(crate) fn vertex_as_typed(graph: &dyn Graph, text: &str) -> Result<Vertex> {
    if let Some(v) = graph.find(text)? {
        return Ok(v);
    }
    let trimmed = trim(text);
    let unquoted = unquote(text).replace("\"\"", "\"");
    for label in [&*unescape_label(trimmed), trimmed, &unquoted] {
        if label != text
            && let Some(v) = graph.find(label)?
        {
            return Ok(v);
        }
    }
    Err(Unknown(trimmed.into()).into())
}

/// A label that the graph does not have.
#[derive(Debug)]
pub(crate) struct Unknown(pub(crate) String);

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the graph has no vertex {}", quoted(&self.0))
    }
}

impl std::error::Error for Unknown {}

/// Whether the graph lacks a vertex or an edge that was asked about.
pub(crate) fn is_unknown(error: &anyhow::Error) -> bool {
    error.is::<Unknown>() || matches!(error.downcast_ref(), Some(InquiryError::NoSuchEdge(_)))
}

/// What was found, if anything was. Other failures stay failures.
pub(crate) fn known<T>(found: Result<T>) -> Result<Option<T>> {
    found.map(Some).or_else(|error| if is_unknown(&error) { Ok(None) } else { Err(error) })
}

pub(crate) fn labels_of(graph: &dyn Graph, query: Query) -> Result<Vec<String>> {
    Ok(match query {
        Query::Vertex(v) => vec![label::of(graph, v)?],
        Query::Edge(u, v) => vec![label::of(graph, u)?, label::of(graph, v)?],
    })
}

/// Names a vertex that a live table lost between its look-up and its inquiry.
pub(crate) fn by_label(graph: &dyn Graph, query: Query, error: InquiryError) -> anyhow::Error {
    let (Query::Vertex(first) | Query::Edge(first, _)) = query;
    let (Query::Vertex(second) | Query::Edge(_, second)) = query;
    if let InquiryError::Graph(GraphError::NoSuchVertex(v)) = error
        && [first, second].contains(&v)
        && let Ok(label) = label::of(graph, v)
    {
        return Unknown(label).into();
    }
    error.into()
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// A field without the blanks and the quotes that a spreadsheet may put around it.
pub(crate) fn unquote(field: &str) -> &str {
    let field = trim(field);
    field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field)
}

//! From the labels that a user wrote to vertices, and back.

use std::borrow::Cow;
use std::fmt;

use anyhow::{Result, anyhow};
use lca_algorithms::ask::{Cause, Miss};
use lca_algorithms::{Graph, InquiryError, Vertex};
use lca_graph_io::output::EMPTY_LABEL;
use lca_graph_io::unescape_label;

use crate::message::quoted;

/// The tab-separated fields of a line, without the blank ones that end it and are no labels.
pub(crate) fn fields<'a>(
    mut line: &'a str,
    graph: &dyn Graph,
) -> Result<impl Iterator<Item = &'a str> + use<'a>> {
    while !line.is_empty() {
        let (before, last) = line.rsplit_once('\t').unwrap_or(("", line));
        let is_blank = last.trim().is_empty();
        if !is_blank || (!last.is_empty() && graph.find(last)?.is_some()) {
            break;
        }
        line = before;
    }
    Ok(line.split_terminator('\t'))
}

/// The label that a field of our own TSV spells.
pub(crate) fn label_of_field(field: &str) -> Cow<'_, str> {
    if field == EMPTY_LABEL { "".into() } else { unescape_label(field) }
}

/// The vertex that a field of a TSV line names.
pub(crate) fn vertex_of_field(graph: &dyn Graph, field: &str) -> Result<Vertex> {
    match graph.find(&label_of_field(field))? {
        Some(v) => Ok(v),
        None => vertex_as_typed(graph, field),
    }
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
fn is_unknown(error: &anyhow::Error) -> bool {
    error.is::<Unknown>() || matches!(error.downcast_ref(), Some(InquiryError::NoSuchEdge(_)))
}

/// What was found, if anything was. Other failures stay failures.
pub(crate) fn known<T>(found: Result<T>) -> Result<Option<T>> {
    match found {
        Err(error) if is_unknown(&error) => Ok(None),
        found => found.map(Some),
    }
}

/// The error with which a miss ends the command.
pub(crate) fn error_of(miss: Miss) -> anyhow::Error {
    match miss.cause {
        Cause::NoVertex(label) => Unknown(label).into(),
        Cause::Inquiry(error) => error.into(),
        cause => anyhow!("{cause}"),
    }
}

/// Removes blanks, and the byte order mark that joining files leaves within a line.
pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// A field without the blanks and the quotes that a spreadsheet may put around it.
pub(crate) fn unquote(field: &str) -> &str {
    let field = trim(field);
    field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field)
}

//! The fields of a line, whichever of tabs, commas, semicolons and blanks separates them.

use anyhow::Result;
use lca_algorithms::{Graph, Vertex};

use crate::labels;

pub(super) struct Field<'a> {
    text: &'a str,
    /// Whether it has the escapes of our TSV.
    is_escaped: bool,
}

impl Field<'_> {
    pub(super) fn bare(&self) -> &str {
        labels::unquote(self.text)
    }

    pub(super) fn vertex(&self, graph: &dyn Graph) -> Result<Vertex> {
        if self.is_escaped {
            labels::vertex_of_field(graph, self.text)
        } else {
            labels::vertex_as_typed(graph, self.text)
        }
    }
}

pub(super) fn fields<'a>(line: &'a str, graph: &dyn Graph) -> Result<Vec<Field<'a>>> {
    let is_label = || labels::known(labels::vertex_of_field(graph, line)).map(|v| v.is_some());
    if line.contains('\t') || line.trim().is_empty() || is_label()? {
        let texts = labels::fields(line, graph)?;
        return Ok(texts.map(|text| Field { text, is_escaped: true }).collect());
    }
    // The first separator that splits the line at all is taken.
    let mut splits = [',', ';', ' '].into_iter().map(|at| outside_quotes(line.trim(), at));
    let mut texts = splits.find(|texts| texts.len() > 1).unwrap_or_else(|| vec![line]);
    while texts.last().is_some_and(|text| text.is_empty()) {
        texts.pop();
    }
    Ok(texts.into_iter().map(|text| Field { text, is_escaped: false }).collect())
}

/// Splits at each separator that is not within double quotes. A run of blanks is one separator.
fn outside_quotes(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let texts = line.split(|c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    texts.filter(|text| separator != ' ' || !text.is_empty()).collect()
}

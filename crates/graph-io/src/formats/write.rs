//! Writes a graph as an edge list that reads back as the same graph.

use std::fmt::Write as _;
use std::io::Write;
use std::ops::ControlFlow;

use lca_vicinity::{Graph, GraphError, Side, VertexList};

use crate::formats::replay::read_list;
use crate::formats::sink::{Label, Sink};
use crate::formats::{self, escaped, limits};
use crate::{Delimiter, Error, ReadOptions};

/// Past everything that a reader bases its guesses on.
const HEAD: usize = 2 << 20;
const BLOCK: usize = 64 << 10;

/// Writes one line `u<TAB>v` for each edge, and one line `v` for each isolated vertex.
///
/// An edge's weight, if the graph has any, is a third field.
///
/// Reading the text, with [`weighted`](ReadOptions::weighted) if there are weights, gives the same
/// graph. Where plain lines would not, as with sides, a tab in a
/// label, or a first edge that looks like a header, the text starts with a comment that turns off
/// guessing and turns on backslash escapes. Fails on a label that is too long to be read.
///
/// ```
/// let mut builder = lca_graph_io::GraphBuilder::new();
/// builder.add_edge("bo", "ann")?;
/// builder.add_vertex("cy")?;
/// let mut text = Vec::new();
/// lca_graph_io::write_edge_list(&builder.build()?, &mut text)?;
/// assert_eq!(text, b"ann\tbo\ncy\n");
/// # Ok::<(), lca_graph_io::Error>(())
/// ```
pub fn write_edge_list(graph: &(impl Graph + ?Sized), mut out: impl Write) -> Result<(), Error> {
    match graph.snapshot()? {
        Some(snapshot) => write(&*snapshot, &mut out),
        None => write(graph, &mut out),
    }
}

fn write(graph: &(impl Graph + ?Sized), out: &mut dyn Write) -> Result<(), Error> {
    let list =
        graph.vertex_list().ok_or(GraphError::backend("the graph cannot list its vertices"))?;
    let failed = |error| Error::io("the edge list", error);
    let plain =
        has_plain_labels(graph, list)? && graph.sides().is_none() && reads_back(graph, list)?;
    let mut text = match plain {
        true => String::new(),
        false => escaped::mark(graph.sides().is_some(), graph.weights().is_some()) + "\n",
    };
    let stopped = append_lines(graph, list, plain, &mut text, |text| {
        if text.len() >= BLOCK {
            out.write_all(text.as_bytes())
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)?;
            text.clear();
        }
        ControlFlow::Continue(())
    })?;
    match stopped {
        Some(error) => Err(failed(error)),
        None => out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(failed),
    }
}

/// Calls `after_line` after each line, until it stops with a value.
fn append_lines<B>(
    graph: &(impl Graph + ?Sized),
    list: &dyn VertexList,
    plain: bool,
    text: &mut String,
    mut after_line: impl FnMut(&mut String) -> ControlFlow<B>,
) -> Result<Option<B>, GraphError> {
    let mut neighbors = Vec::new();
    let mut from = String::new();
    let mut raw = String::new();
    let mut weights = Vec::new();
    let mut append_label = |v, text: &mut String| {
        if plain {
            return graph.label(v, text);
        }
        raw.clear();
        graph.label(v, &mut raw).map(|()| escaped::escape(&raw, text))
    };
    for index in 0..list.vertex_count()? {
        let v = list.vertex_at(index)?;
        from.clear();
        read_list(graph, v, &mut neighbors, &mut weights)?;
        append_label(v, &mut from)?;
        let side = graph.sides().map(|sides| sides.side(v)).transpose()?;
        let starts_here = |&(_, &u): &(usize, &u64)| side.map_or(u > v, |side| side == Side::Ball);
        let others = neighbors.iter().enumerate().filter(starts_here).map(Some);
        for other in others.chain(neighbors.is_empty().then_some(None)) {
            if side == Some(Side::Bin) {
                text.push('\t');
            }
            text.push_str(&from);
            if let Some((at, &u)) = other {
                text.push('\t');
                append_label(u, text)?;
                if let Some(&weight) = weights.get(at) {
                    append_weight(weight, text);
                }
            }
            text.push('\n');
            if let ControlFlow::Break(value) = after_line(text) {
                return Ok(Some(value));
            }
        }
    }
    Ok(None)
}

/// The shortest text that reads back as the same number.
fn append_weight(weight: f64, text: &mut String) {
    // Writing to a string cannot fail.
    let _ = match weight.abs() {
        0.0 | 1e-5..1e16 => write!(text, "\t{weight}"),
        _ => write!(text, "\t{weight:e}"),
    };
}

/// Whether every label survives in a row of a table that is known to be separated by tabs.
fn has_plain_labels(graph: &(impl Graph + ?Sized), list: &dyn VertexList) -> Result<bool, Error> {
    let mut label = String::new();
    let mut plain = true;
    for index in 0..list.vertex_count()? {
        let v = list.vertex_at(index)?;
        label.clear();
        graph.label(v, &mut label)?;
        if label.len() > limits::LABEL {
            let message = format!("a label is longer than the limit of {} bytes", limits::LABEL);
            return Err(Error::Content { file: "the edge list".into(), line: None, message });
        }
        if label.is_empty() || !label.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            plain &= !escaped::is_needed(&label)
                && (!label.contains([' ', ',', ';', '|']) || graph.degree(v)? > 0);
        }
    }
    Ok(plain)
}

/// Asks the reader itself whether it would guess right from the first plain lines.
fn reads_back(graph: &(impl Graph + ?Sized), list: &dyn VertexList) -> Result<bool, Error> {
    let mut head = String::new();
    let mut echo = Echo::default();
    let cut = append_lines(graph, list, true, &mut head, |text| match text.len() {
        ..HEAD => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    })?;
    let options = ReadOptions { weighted: graph.weights().is_some(), ..ReadOptions::default() };
    let content = formats::Content::Stream(Box::new(head.as_bytes()));
    let Ok(report) = formats::stream(content, "", &options, &mut echo, |_| ()) else {
        return Ok(false);
    };
    let holds_further = report.delimiter == Some(Delimiter::Tab)
        && report.columns == Some([1, 2])
        && report.header.is_none()
        && report.encoding.to_string() == "UTF-8";
    Ok(echo.0 == head && (cut.is_none() || holds_further))
}

/// Writes down what a reader finds, as plain lines.
#[derive(Default)]
struct Echo(String);

impl Sink for Echo {
    fn bipartite(&mut self) {
        self.0.push_str(&escaped::mark(true, false));
    }

    fn weighted(&mut self) {}

    fn weighted_edge(&mut self, a: Label<'_>, b: Label<'_>, weight: f64) -> Result<(), Error> {
        write!(self.0, "{a}\t{b}").map_err(GraphError::backend)?;
        append_weight(weight, &mut self.0);
        self.0.push('\n');
        Ok(())
    }

    fn vertex(&mut self, label: Label<'_>, _: Option<Side>) -> Result<(), Error> {
        Ok(writeln!(self.0, "{label}").map_err(GraphError::backend)?)
    }

    fn edge(&mut self, a: Label<'_>, b: Label<'_>) -> Result<(), Error> {
        Ok(writeln!(self.0, "{a}\t{b}").map_err(GraphError::backend)?)
    }
}

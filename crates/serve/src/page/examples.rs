//! A few labels for the front page, so that a visitor has somewhere to start.

use lca_algorithms::{Graph, GraphError, Solution, label};
use lca_graph_io::Source;
use lca_graph_io::session::{Opened, System, quote};

use super::html;
use crate::subject::Subject;

const COUNT: u64 = 8;

/// A list of links. It is empty if the graph cannot name any vertex, as a function cannot.
pub(super) fn list(solution: &Solution, source: Option<&Source>) -> String {
    let graph = &**solution.graph();
    let mut labels = match source.and_then(Source::session) {
        Some(session) => from_first_rows(session),
        None => evenly_spaced(graph).ok(),
    }
    .unwrap_or_default();
    labels.sort_by(|a, b| label::natural_order(a, b));
    labels.dedup();

    let mut items = String::new();
    for vertex in labels {
        if !solution.registration().kind.lists_edges() {
            items += &format!("<li>{}", html::link(&vertex));
        } else if let Ok(Some(other)) = first_neighbor(graph, &vertex) {
            let text = format!("{vertex} – {other}");
            items += &format!("<li>{}", html::link_to(&Subject::Edge([vertex, other]), &text));
        }
    }
    if items.is_empty() {
        return String::new();
    }
    format!("<p>Or start from one of these:</p>\n<ul id=\"examples\">{items}</ul>\n")
}

/// Listing the vertices of a live table would read all of it.
fn from_first_rows(session: Opened) -> Option<Vec<String>> {
    let (mut session, layout) = session.ok()?;
    let table = match layout.system {
        System::Sqlite => quote(&layout.table),
        System::Postgres => format!("{}.{}", quote(&layout.schema), quote(&layout.table)),
    };
    let columns: Vec<_> = layout.columns.iter().map(|column| quote(column)).collect();
    let first_rows = format!("(SELECT {} FROM {table} LIMIT {COUNT})", columns.join(", "));
    let rows = session.edges_in(&first_rows).ok()?;
    Some(rows.into_iter().filter_map(|row| row.ends.into_iter().flatten().next()).collect())
}

fn evenly_spaced(graph: &dyn Graph) -> Result<Vec<String>, GraphError> {
    let Some(list) = graph.vertex_list() else { return Ok(Vec::new()) };
    let vertices = list.vertex_count()?;
    let gap = (vertices / COUNT).max(1);
    (0..vertices.min(COUNT)).map(|at| label::of(graph, list.vertex_at(at * gap)?)).collect()
}

fn first_neighbor(graph: &dyn Graph, vertex: &str) -> Result<Option<String>, GraphError> {
    let mut neighbors = Vec::new();
    if let Some(v) = graph.find(vertex)? {
        graph.neighbors(v, &mut neighbors)?;
    }
    neighbors.first().map(|&u| label::of(graph, u)).transpose()
}

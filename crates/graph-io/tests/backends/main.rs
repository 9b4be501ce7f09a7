//! The generators, the store, the converter and the adapters, each against the others.

mod adapters;
mod convert;
mod generators;
#[cfg(unix)]
mod interrupted;
mod keys;
mod packed;
mod replacing;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(feature = "sqlite")]
mod sqlite_batches;
#[cfg(feature = "sqlite")]
mod sqlite_joined_ids;
#[cfg(feature = "sqlite")]
mod sqlite_live;
mod store;

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use lca_graph_io::{ReadOptions, open};
use lca_vicinity::{Graph, conformance, label};

fn graph(spec: impl AsRef<OsStr>) -> Arc<dyn Graph> {
    open(spec, &ReadOptions::default()).unwrap().graph().clone()
}

fn refusal(spec: impl AsRef<OsStr>) -> String {
    open(spec, &ReadOptions::default()).unwrap_err().to_string()
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The labels next to a label, in natural order.
fn around(graph: &dyn Graph, text: &str) -> Vec<String> {
    let mut list = Vec::new();
    graph.neighbors(graph.find(text).unwrap().expect("a vertex"), &mut list).unwrap();
    let mut labels: Vec<_> = list.iter().map(|&u| label::of(graph, u).unwrap()).collect();
    labels.sort_by(|a, b| label::natural_order(a, b));
    labels
}

/// Checks conformance, and gives a line for each vertex, as listed: label, side and neighbours.
fn describe(graph: &dyn Graph) -> Vec<String> {
    conformance::check(graph).unwrap();
    let snapshot = graph.snapshot().unwrap();
    let graph = snapshot.as_deref().unwrap_or(graph);
    let list = graph.vertex_list().unwrap();
    let line = |index| {
        let v = list.vertex_at(index).unwrap();
        let text = label::of(graph, v).unwrap();
        let side = graph.sides().map(|sides| format!(" ({:?})", sides.side(v).unwrap()));
        format!("{text}{}: {}", side.unwrap_or_default(), around(graph, &text).join(" "))
    };
    (0..list.vertex_count().unwrap()).map(line).collect()
}

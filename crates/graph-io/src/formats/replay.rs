//! Reads a graph back out, list by list, to copy it.

use lca_vicinity::{Graph, GraphError, Side, Vertex, VertexList, label};
use xxhash_rust::xxh3::xxh3_64;

use crate::formats::sink::Sink;
use crate::{Error, weight};

pub(crate) fn vertex_list(graph: &dyn Graph) -> Result<&dyn VertexList, GraphError> {
    graph.vertex_list().ok_or_else(|| GraphError::backend("the graph cannot list its vertices"))
}

/// Sends `graph` to `sink`. `tick` is told how many vertices are done, and of how many.
pub(crate) fn replay(
    graph: &dyn Graph,
    sink: &mut dyn Sink,
    tick: impl Fn(u64, u64),
) -> Result<(), Error> {
    if graph.sides().is_some() {
        sink.bipartite();
    }
    if graph.weights().is_some() {
        sink.weighted();
    }
    let mut from = String::new();
    let mut to = String::new();
    for_each_list(graph, tick, |v, list, weights| {
        let side = side(graph, v)?;
        read_label(graph, v, &mut from)?;
        sink.vertex((&from).into(), side)?;
        for (at, &u) in list.iter().enumerate().filter(|&(_, &u)| u > v) {
            read_label(graph, u, &mut to)?;
            let (a, b) = if side == Some(Side::Bin) { (&to, &from) } else { (&from, &to) };
            match weights.get(at) {
                Some(&weight) => sink.weighted_edge(a.into(), b.into(), weight)?,
                None => sink.edge(a.into(), b.into())?,
            }
        }
        Ok(())
    })
}

/// Fills `list` with the neighbours of `v`, and `weights` with their weights if the graph has any.
pub(crate) fn read_list(
    graph: &(impl Graph + ?Sized),
    v: Vertex,
    list: &mut Vec<Vertex>,
    weights: &mut Vec<f64>,
) -> Result<(), GraphError> {
    list.clear();
    weights.clear();
    let Some(weighted) = graph.weights() else { return graph.neighbors(v, list) };
    weighted.weighted_neighbors(v, list, weights)?;
    let mut checked =
        weights.iter_mut().map(|slot| weight::checked(*slot).map(|weight| *slot = weight));
    if checked.len() != list.len() || checked.any(|weight| weight.is_none()) {
        let fault = format!("an edge of {:?} has no finite weight", label::of(graph, v)?);
        return Err(GraphError::Damaged(fault.into()));
    }
    Ok(())
}

/// Visits each list sorted, with its weights if there are any, and refuses a graph whose faults a
/// checksum would otherwise seal in.
pub(crate) fn for_each_list(
    graph: &dyn Graph,
    tick: impl Fn(u64, u64),
    mut visit: impl FnMut(Vertex, &[Vertex], &[f64]) -> Result<(), Error>,
) -> Result<(), Error> {
    let vertices = vertex_list(graph)?;
    let count = vertices.vertex_count()?;
    let mut imbalance = 0;
    let mut list = Vec::new();
    let mut weights = Vec::new();
    for index in 0..count {
        tick(index, count);
        lca_vicinity::interrupt::poll_at(index)?;
        let v = vertices.vertex_at(index)?;
        read_list(graph, v, &mut list, &mut weights)?;
        if weights.is_empty() {
            list.sort_unstable();
        } else if !list.is_sorted() {
            let mut entries: Vec<_> = list.iter().copied().zip(weights).collect();
            entries.sort_unstable_by_key(|&(u, _)| u);
            (list, weights) = entries.into_iter().unzip();
        }
        if list.contains(&v) || !list.is_sorted_by(|a, b| a < b) {
            let fault =
                format!("the list of {:?} has a repeat or a self loop", label::of(graph, v)?);
            return Err(GraphError::Damaged(fault.into()).into());
        }
        // An edge that both of its ends list alike cancels out.
        for (at, &u) in list.iter().enumerate() {
            let weight = weights.get(at).map_or(0, |weight| weight.to_bits());
            imbalance ^= xxh3_64(bytemuck::bytes_of(&[u.min(v), u.max(v), weight]));
        }
        visit(v, &list, &weights)?;
    }
    if imbalance != 0 {
        let weights = if graph.weights().is_some() { ", or with two weights" } else { "" };
        let fault = format!("an edge is listed by only one of its ends{weights}");
        return Err(GraphError::Damaged(fault.into()).into());
    }
    Ok(())
}

pub(crate) fn read_label(
    graph: &dyn Graph,
    v: Vertex,
    text: &mut String,
) -> Result<(), GraphError> {
    text.clear();
    graph.label(v, text)
}

pub(crate) fn side(graph: &dyn Graph, v: Vertex) -> Result<Option<Side>, GraphError> {
    graph.sides().map(|sides| sides.side(v)).transpose()
}

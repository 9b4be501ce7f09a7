//! Writes a store from a graph that can list its vertices.

use std::fs::File;

use lca_vicinity::{Graph, GraphError, Side, Vertex, VertexList, label};
use xxhash_rust::xxh3::xxh3_64;

use super::spill::Spill;
use super::{ConvertReport, Job, Stage};
use crate::Error;
use crate::sink::Sink;
use crate::store::VertexWriter;

pub(super) fn vertex_list(graph: &dyn Graph) -> Result<&dyn VertexList, GraphError> {
    graph.vertex_list().ok_or_else(|| GraphError::backend("the graph cannot list its vertices"))
}

pub(super) fn copy(
    graph: &dyn Graph,
    job: &Job,
    file: &File,
    name: &str,
) -> Result<ConvertReport, Error> {
    let Some(vertices) = vertices_in_order(graph, job)? else {
        let mut spill = Spill::new(job)?;
        stream(graph, job, &mut spill)?;
        return Ok(spill.finish(file, name)?.0);
    };
    let count = vertices.count();
    let mut lists = vertices.into_lists(file, name)?;
    for_each_list(graph, job, Stage::Writing, |v, list| {
        list.iter().try_for_each(|&u| lists.push(v, u))
    })?;
    Ok(ConvertReport::new(count, lists.finish()?))
}

/// The vertices, if their handles are already the store's, so that nothing needs sorting.
fn vertices_in_order(graph: &dyn Graph, job: &Job) -> Result<Option<VertexWriter>, Error> {
    let list = vertex_list(graph)?;
    let mut vertices = VertexWriter::new(&job.scratch, graph.sides().is_some())?;
    let (count, mut previous, mut text) = (list.vertex_count()?, String::new(), String::new());
    for v in 0..count {
        job.tick(Stage::Numbering, v, count);
        if list.vertex_at(v)? != v {
            return Ok(None);
        }
        std::mem::swap(&mut previous, &mut text);
        read_label(graph, v, &mut text)?;
        if v > 0 && label::natural_order(&previous, &text).is_ge() {
            return Ok(None);
        }
        vertices.push((&text).into(), side(graph, v)?)?;
    }
    Ok(Some(vertices))
}

fn stream(graph: &dyn Graph, job: &Job, sink: &mut impl Sink) -> Result<(), Error> {
    if graph.sides().is_some() {
        sink.bipartite();
    }
    let (mut from, mut to) = (String::new(), String::new());
    for_each_list(graph, job, Stage::Reading, |v, list| {
        let side = side(graph, v)?;
        read_label(graph, v, &mut from)?;
        sink.vertex((&from).into(), side)?;
        for &u in list.iter().filter(|&&u| u > v) {
            read_label(graph, u, &mut to)?;
            let (a, b) = if side == Some(Side::Bin) { (&to, &from) } else { (&from, &to) };
            sink.edge(a.into(), b.into())?;
        }
        Ok(())
    })
}

/// Visits each list sorted, and refuses a graph whose faults a checksum would otherwise seal in.
fn for_each_list(
    graph: &dyn Graph,
    job: &Job,
    stage: Stage,
    mut visit: impl FnMut(Vertex, &[Vertex]) -> Result<(), Error>,
) -> Result<(), Error> {
    let vertices = vertex_list(graph)?;
    let (count, mut list, mut imbalance) = (vertices.vertex_count()?, Vec::new(), 0);
    for index in 0..count {
        job.tick(stage, index, count);
        lca_vicinity::interrupt::poll_at(index)?;
        let v = vertices.vertex_at(index)?;
        list.clear();
        graph.neighbors(v, &mut list)?;
        list.sort_unstable();
        if list.contains(&v) || !list.is_sorted_by(|a, b| a < b) {
            let fault =
                format!("the list of {:?} has a repeat or a self loop", label::of(graph, v)?);
            return Err(GraphError::Damaged(fault.into()).into());
        }
        // An edge that both of its ends list cancels out.
        for &u in &list {
            imbalance ^= xxh3_64(bytemuck::bytes_of(&[u.min(v), u.max(v)]));
        }
        visit(v, &list)?;
    }
    if imbalance != 0 {
        return Err(GraphError::Damaged("an edge is listed by only one of its ends".into()).into());
    }
    Ok(())
}

fn read_label(graph: &dyn Graph, v: Vertex, text: &mut String) -> Result<(), GraphError> {
    text.clear();
    graph.label(v, text)
}

fn side(graph: &dyn Graph, v: Vertex) -> Result<Option<Side>, GraphError> {
    graph.sides().map(|sides| sides.side(v)).transpose()
}

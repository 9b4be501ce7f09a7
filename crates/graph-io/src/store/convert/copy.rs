//! Writes a store from a graph that can list its vertices.

use std::fs::File;

use lca_vicinity::{Graph, label};

use super::spill::Spill;
use super::{ConvertReport, Job, Stage};
use crate::Error;
use crate::formats::replay::{for_each_list, read_label, replay, side, vertex_list};
use crate::store::plain::VertexWriter;

pub(super) fn copy(
    graph: &dyn Graph,
    job: &Job,
    file: &File,
    name: &str,
) -> Result<ConvertReport, Error> {
    let Some(vertices) = vertices_in_order(graph, job)? else {
        let mut spill = Spill::new(job)?;
        replay(graph, &mut spill, |done, total| job.tick(Stage::Reading, done, total))?;
        return Ok(spill.finish(file, name)?.0);
    };
    let count = vertices.count();
    let mut lists = vertices.into_lists(file, name)?;
    let tick = |done, total| job.tick(Stage::Writing, done, total);
    for_each_list(graph, tick, |v, list, weights| {
        list.iter().enumerate().try_for_each(|(at, &u)| {
            lists.push(v, u)?;
            weights.get(at).map_or(Ok(()), |&weight| lists.weigh(weight))
        })
    })?;
    Ok(ConvertReport::new(count, lists.finish()?))
}

/// The vertices, if their handles are already the store's, so that nothing needs sorting.
fn vertices_in_order(graph: &dyn Graph, job: &Job) -> Result<Option<VertexWriter>, Error> {
    let list = vertex_list(graph)?;
    let mut vertices =
        VertexWriter::new(&job.scratch, graph.sides().is_some(), graph.weights().is_some())?;
    let count = list.vertex_count()?;
    let mut previous = String::new();
    let mut text = String::new();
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

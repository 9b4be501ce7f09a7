//! Applies the options that need no file to a graph that is already open.

use std::sync::Arc;

use lca_vicinity::{Graph, Side, listing};

use crate::formats::replay::replay;
use crate::formats::sink::Sink;
use crate::weight::Weighing;
use crate::{Error, GraphBuilder, ReadOptions};

/// Refuses to go on without the weights that the options ask for.
pub(crate) fn require_weights(has_weights: bool, options: &ReadOptions) -> Result<(), Error> {
    if options.wants_weights() && !has_weights {
        let advice = "a store keeps them if it is converted with --weight or --weighted, and a \
                      database's address names them with &weight=COLUMN";
        return Err(Error::InvalidOption(format!(
            "weights were asked for, but the graph has none; {advice}"
        )));
    }
    Ok(())
}

/// A view of the edges that the thresholds keep.
pub(crate) fn cut(graph: Arc<dyn Graph>, weighing: Weighing) -> Arc<dyn Graph> {
    if !weighing.cuts() {
        return graph;
    }
    lca_vicinity::threshold(graph.clone(), weighing.min..=weighing.max).unwrap_or(graph)
}

/// A note if the thresholds keep none of the weights of a graph that is not read whole.
pub(crate) fn note_if_all_cut(graph: &dyn Graph, weighing: Weighing) -> Option<String> {
    // Opening a store must stay instant.
    const WEIGHTS_SEEN: usize = 1 << 20;
    let all = graph.weights()?.array()?;
    let seen = &all[..all.len().min(WEIGHTS_SEEN)];
    if seen.is_empty() || seen.iter().any(|weight| (weighing.min..=weighing.max).contains(weight)) {
        return None;
    }
    let lightest = seen.iter().copied().fold(f64::INFINITY, f64::min);
    let heaviest = seen.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let limit = if weighing.min > lightest { "--min-weight" } else { "--max-weight" };
    let among = if seen.len() < all.len() { " among the first lists" } else { "" };
    Some(format!("{limit} leaves no edge{among}: the weights run from {lightest} to {heaviest}"))
}

/// The labels in the options that `graph` lacks.
pub(crate) fn new_vertices(
    graph: &dyn Graph,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<String>, Error> {
    let Some(vertices) = &options.vertices else { return Ok(Vec::new()) };
    let labels = vertices.load(options, notes)?;
    let mut found = Vec::new();
    graph.find_all(&labels.iter().map(String::as_str).collect::<Vec<_>>(), &mut found)?;
    Ok(labels
        .into_iter()
        .zip(found)
        .filter_map(|(label, v)| v.is_none().then_some(label))
        .collect())
}

/// In a graph with sides, they are balls.
pub(crate) fn add_vertices(
    labels: &[String],
    has_sides: bool,
    sink: &mut dyn Sink,
) -> Result<(), Error> {
    labels.iter().try_for_each(|label| sink.vertex(label.into(), has_sides.then_some(Side::Ball)))
}

/// A copy of `graph` in memory, with more vertices.
pub(crate) fn extended(graph: &dyn Graph, labels: &[String]) -> Result<Arc<dyn Graph>, Error> {
    if listing::whole_size(graph).is_err() {
        let message = "--vertices adds to a copy of the graph in memory, and this one is too large";
        return Err(Error::InvalidOption(message.into()));
    }
    let mut builder = GraphBuilder::new();
    replay(graph, &mut builder, |_, _| ())?;
    add_vertices(labels, graph.sides().is_some(), &mut builder)?;
    Ok(Arc::new(builder.build()?))
}

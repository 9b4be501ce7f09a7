//! Weights as integers, so that sums do not hang on their order and comparisons are exact.

use lca_vicinity::{Error, Graph, Ranking, Vertex, label};

/// Weights are rounded to nine decimal places. Decimal, so that the mean of 0.2 and 0 is 0.1.
const UNIT: f64 = 1e9;
/// Under this a weight takes 60 bits, which leaves 128-bit products room for any graph in memory.
pub(crate) const MAX_WEIGHT: f64 = 1e9;

/// What fixes the clusters, besides the graph.
#[derive(Clone)]
pub(crate) struct Linkage {
    pub(crate) threshold: i128,
    /// Between equal means, the pair of clusters with the edge of least level merges first. That is
    /// as if each edge had an infinitesimal of its own order, so merging still raises no mean.
    pub(crate) coins: Ranking,
}

pub(crate) fn fixed(weight: f64) -> Option<i128> {
    (weight.abs() <= MAX_WEIGHT).then(|| i128::from((weight * UNIT).round() as i64))
}

/// The weight of the edge between `ends`, or the error that it is out of range.
#[inline]
pub(crate) fn fixed_at(graph: &dyn Graph, [u, v]: [Vertex; 2], weight: f64) -> Result<i128, Error> {
    match fixed(weight) {
        Some(weight) => Ok(weight),
        None => Err(Error::unsupported(format!(
            "the edge {:?} - {:?} weighs {weight}, and `average-linkage` takes weights within ±{MAX_WEIGHT}; scale them down",
            label::of(graph, u)?,
            label::of(graph, v)?
        ))),
    }
}

/// A mean, to show.
pub(crate) fn mean(sum: i128, pairs: u64) -> f64 {
    sum as f64 / UNIT / pairs as f64
}

/// What orders edges whose levels are equal.
pub(crate) fn sorted_labels(graph: &dyn Graph, [u, v]: [Vertex; 2]) -> Result<[String; 2], Error> {
    let mut labels = [label::of(graph, u)?, label::of(graph, v)?];
    labels.sort_by(|a, b| label::natural_order(a, b));
    Ok(labels)
}

pub(crate) fn label_order(a: &[String; 2], b: &[String; 2]) -> std::cmp::Ordering {
    label::natural_order(&a[0], &b[0]).then_with(|| label::natural_order(&a[1], &b[1]))
}

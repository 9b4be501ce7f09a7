//! The events that every reader emits, so that a consumer need not hold the graph.

use std::fmt;
use std::ops::RangeInclusive;

use lca_vicinity::{Side, label};

use crate::Error;

/// A borrowed label. An integer stands for its decimal text, so `7` and `"7"` are one vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label<'a>(pub(crate) Spelling<'a>);

/// Each label has one spelling: `Text` is never a plain decimal below 2^64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling<'a> {
    Number(u64),
    Text(&'a str),
}

impl From<u64> for Label<'_> {
    #[inline]
    fn from(number: u64) -> Self {
        Self(Spelling::Number(number))
    }
}

impl<'a> From<&'a str> for Label<'a> {
    #[inline]
    fn from(text: &'a str) -> Self {
        Self(label::decimal(text).map_or(Spelling::Text(text), Spelling::Number))
    }
}

impl<'a> From<&'a String> for Label<'a> {
    fn from(text: &'a String) -> Self {
        text.as_str().into()
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Spelling::Number(number) => number.fmt(f),
            Spelling::Text(text) => text.fmt(f),
        }
    }
}

/// Receives a graph as it is written: with repeats, self loops and both directions.
///
/// An edge implies its ends. A vertex may be announced at any time, and more than once.
pub(crate) trait Sink {
    /// Comes before any other event if the graph has sides. Every edge is then (ball, bin) and
    /// every vertex has a side. The sink reports a label on both sides, as [`Error::BothSides`].
    fn bipartite(&mut self);

    /// Comes before any edge if the graph has weights. Every edge is then a
    /// [`weighted_edge`](Self::weighted_edge).
    fn weighted(&mut self);

    fn vertex(&mut self, label: Label<'_>, side: Option<Side>) -> Result<(), Error>;

    fn edge(&mut self, a: Label<'_>, b: Label<'_>) -> Result<(), Error>;

    /// The weight is finite, and not -0.
    fn weighted_edge(&mut self, a: Label<'_>, b: Label<'_>, weight: f64) -> Result<(), Error>;

    /// Many edges with integer labels, in one call through `dyn`.
    fn numbered_edges(&mut self, edges: &[[u64; 2]]) -> Result<(), Error> {
        edges.iter().try_for_each(|&[a, b]| self.edge(a.into(), b.into()))
    }

    /// Many vertices with integer labels and no side, in one call through `dyn`.
    fn numbered_vertices(&mut self, mut labels: RangeInclusive<u64>) -> Result<(), Error> {
        labels.try_for_each(|label| self.vertex(label.into(), None))
    }
}

//! Points that are neighbours when they are close, as a graph.
//!
//! A [`PointTable`] holds labelled points, and finds those in a box. [`Points`] adds a [`Radius`],
//! and is the graph in which two points are neighbours if they are at most that far apart. Each
//! list is found by a search when it is asked for, so the pairs are never stored.

mod metric;
mod radius;
mod window;

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use lca_ordering::Priorities;
pub use metric::{Geometry, Location, Metric, Position};
pub use radius::Radius;
pub use window::{Region, Window};

use crate::{Error, Graph, GraphError, Vertex, VertexList, Weights, interrupt, listing};

/// The lists of so many points are counted to estimate the number of pairs.
const SAMPLED_POINTS: u64 = 128;
/// A full run holds each pair twice, in arrays that grow by doubling.
const BYTES_PER_PAIR: u64 = 16;
/// Below this many points, even all pairs are few.
const FEW_POINTS: u64 = 4096;

/// A vertex, and where it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// Its handle.
    pub vertex: Vertex,
    /// Its coordinates.
    pub location: Location,
}

/// Labelled points that cannot change. As a [`Graph`] it has no edges, and gives only the labels,
/// the list of vertices and any priorities.
pub trait PointTable: Graph {
    /// What the coordinates mean.
    fn geometry(&self) -> Geometry;

    /// Where `v` is, or `None` if it has no coordinates.
    ///
    /// # Errors
    ///
    /// If there is no such vertex, or the table cannot be read.
    fn location(&self, v: Vertex) -> Result<Option<Location>, GraphError>;

    /// Appends the points in `region` to `found`, in any order. It may stop once `found` is longer
    /// than `most`.
    ///
    /// # Errors
    ///
    /// If the table cannot be read.
    fn search(
        &self,
        region: &Region,
        most: usize,
        found: &mut Vec<Point>,
    ) -> Result<(), GraphError>;

    /// A number that sorts as the label of `v` does. The default suits a table whose handles do.
    ///
    /// # Errors
    ///
    /// If the table cannot be read.
    fn label_rank(&self, v: Vertex) -> Result<u64, GraphError> {
        Ok(v)
    }

    /// Appends the [`location`](Self::location) of each vertex. In one loop, their loads overlap.
    ///
    /// # Errors
    ///
    /// As for one.
    fn locations(
        &self,
        vertices: &[Vertex],
        out: &mut Vec<Option<Location>>,
    ) -> Result<(), GraphError> {
        for &v in vertices {
            out.push(self.location(v)?);
        }
        Ok(())
    }
}

/// The graph of a table's points, in which those at most a radius apart are neighbours.
#[derive(Clone)]
pub struct Points {
    table: Arc<dyn PointTable>,
    metric: Metric,
    /// The lengths that an edge may have, if edges have their lengths as weights.
    lengths: Option<RangeInclusive<f64>>,
}

impl Points {
    /// The graph of `table` at this radius.
    ///
    /// # Errors
    ///
    /// If the radius has a unit and the points are not on the sphere, or the other way round.
    pub fn new(table: Arc<dyn PointTable>, radius: Radius) -> Result<Self, Error> {
        Ok(Self { metric: Metric::new(table.geometry(), radius)?, table, lengths: None })
    }

    /// Gives each edge its length as its weight, in the unit of the radius, and keeps only the
    /// edges whose length is in `kept`.
    #[must_use]
    pub fn with_lengths(self, kept: RangeInclusive<f64>) -> Self {
        Self { lengths: Some(kept), ..self }
    }

    /// The same points at another radius. Handles mean the same, and lengths keep their unit.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn with_radius(&self, radius: Radius) -> Result<Self, Error> {
        Ok(Self { metric: self.metric.with_radius(radius)?, ..self.clone() })
    }

    /// The points.
    pub fn table(&self) -> &Arc<dyn PointTable> {
        &self.table
    }

    /// What tells whether two points are close.
    pub fn metric(&self) -> &Metric {
        &self.metric
    }

    /// Whether every close pair is an edge. It is, unless a threshold on lengths removes some.
    pub fn joins_all_close_pairs(&self) -> bool {
        self.lengths.as_ref().is_none_or(|kept| *kept.start() <= 0.0 && kept.end().is_infinite())
    }

    /// The points in a window, in the order of their labels.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyPoints`] if there are more than `most`. [`Error::Unsupported`] if the points
    /// are on the sphere and the window is not.
    pub fn in_window(&self, window: &Window, most: usize) -> Result<Vec<Point>, Error> {
        let mut found = Vec::new();
        for region in window.regions(self.table.geometry())? {
            self.table.search(&region, most, &mut found)?;
        }
        if found.len() > most {
            return Err(Error::TooManyPoints { most });
        }
        let mut order = Vec::with_capacity(found.len());
        for (at, point) in found.iter().enumerate() {
            order.push((self.table.label_rank(point.vertex)?, at));
        }
        order.sort_unstable_by_key(|&(rank, _)| rank);
        Ok(order.into_iter().map(|(_, at)| found[at]).collect())
    }

    /// Lets through work that reads the neighbours of every point.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if a sample shows that there are more pairs than memory holds.
    pub fn require_few_pairs(&self) -> Result<(), Error> {
        let Some(list) = self.table.vertex_list() else { return Ok(()) };
        let count = list.vertex_count()?;
        if count < FEW_POINTS {
            return Ok(());
        }
        let mut neighbors = 0;
        for sample in 0..SAMPLED_POINTS {
            interrupt::poll()?;
            neighbors += self.degree(list.vertex_at(sample * (count / SAMPLED_POINTS))?)?;
        }
        let mean = neighbors / SAMPLED_POINTS;
        let pairs = mean.saturating_mul(count) / 2;
        if listing::can_allocate(pairs.saturating_mul(BYTES_PER_PAIR)) {
            return Ok(());
        }
        Err(Error::unsupported(format!(
            "this needs every close pair, and there are about {pairs} of them ({mean} neighbors \
             for each point), which is more than memory holds; take a smaller radius than {}, or \
             `mis` or `clustering`, which need no pairs",
            self.metric.radius()
        )))
    }

    /// Calls `visit` with each neighbour of `v`, and the square of the straight distance to it.
    fn for_each_neighbor(
        &self,
        v: Vertex,
        mut visit: impl FnMut(Vertex, f64),
    ) -> Result<(), GraphError> {
        let Some(location) = self.table.location(v)? else { return Ok(()) };
        let position = self.metric.position(location);
        let mut candidates = Vec::new();
        for region in self.metric.surroundings(location) {
            self.table.search(&region, usize::MAX, &mut candidates)?;
        }
        let is_cut = !self.joins_all_close_pairs();
        for other in candidates {
            let square = position.square_distance(self.metric.position(other.location));
            if other.vertex == v || !self.metric.is_within_radius(square) {
                continue;
            }
            match &self.lengths {
                Some(kept) if is_cut && !kept.contains(&self.metric.length(square)) => {}
                _ => visit(other.vertex, square),
            }
        }
        Ok(())
    }
}

impl Graph for Points {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.for_each_neighbor(v, |u, _| out.push(u))
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        let mut degree = 0;
        self.for_each_neighbor(v, |_, _| degree += 1)?;
        Ok(degree)
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.table.key(v)
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        self.table.keys(handles)
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.table.label(v, out)
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        self.table.find(label)
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        self.table.vertex_list()
    }

    fn weights(&self) -> Option<&dyn Weights> {
        if self.lengths.is_some() { Some(self) } else { None }
    }

    fn points(&self) -> Option<&Points> {
        Some(self)
    }

    fn priorities(&self) -> Result<Option<Priorities>, GraphError> {
        self.table.priorities()
    }
}

impl Weights for Points {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        self.for_each_neighbor(v, |u, square| {
            neighbors.push(u);
            weights.push(self.metric.length(square));
        })
    }

    fn are_distances(&self) -> bool {
        true
    }
}

impl fmt::Debug for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Points").field("metric", &self.metric).finish_non_exhaustive()
    }
}

//! The answers for all points in a rectangle.

use std::sync::Arc;

use lca_vicinity::points::{Point, Points, Radius, Window};

use super::Solution;
use crate::tuned::full_run::by_points;
use crate::{Answer, Answers, Error, Explorer, InquiryError, Query};

/// So many points are asked at a time, so that a spent budget ends the window soon.
const INSTALMENT: usize = 1024;
/// A window takes about 130 bytes for each point, and an endless plane has any number of them.
const MOST_POINTS: usize = 100_000_000;

impl Solution {
    /// The answer for each point in `window`, in the order of [`solve`](Self::solve). They are those of
    /// the whole solution, so windows that are computed apart agree where they meet.
    ///
    /// If the algorithm is about edges, each edge belongs to the window of its end with the lesser label.
    ///
    /// # Errors
    ///
    /// If the graph is not one of points, the window does not suit its geometry, or some inquiry fails.
    pub fn window(&self, window: &Window) -> Result<Answers, Error> {
        // `MOST_POINTS` limits the points, so this limits only the rows about edges.
        self.window_of_at_most(window, u32::MAX as usize - 1)
    }

    /// Like [`window`](Self::window), for a caller who cannot take any number of points.
    ///
    /// # Errors
    ///
    /// Also [`InquiryError::TooManyPoints`], at once, if the window has more than `most`.
    pub fn window_of_at_most(&self, window: &Window, most: usize) -> Result<Answers, Error> {
        let points = self.points()?;
        let inside = points.in_window(window, most.min(MOST_POINTS))?;
        if self.registration.is_independent_set && self.explorer() == Explorer::Lazy {
            let regions = window.regions(points.metric().geometry())?;
            let flags = self.instance.inquire(|probe| match by_points::points(probe) {
                Some(points) => {
                    by_points::independent_set_in(points, probe, &regions, &inside).map(Some)
                }
                None => Ok(None),
            })?;
            if let Some(flags) = flags {
                let queries = inside.iter().map(|point| Query::Vertex(point.vertex));
                return Ok(queries.zip(flags.into_iter().map(Answer::Bool)).collect());
            }
        }
        let queries = self.queries_about(&inside, most)?;
        let mut batch = self.batch();
        batch.expect(queries.len() as u64);
        let mut rows = Vec::with_capacity(queries.len());
        for instalment in queries.chunks(INSTALMENT) {
            for (&query, reply) in instalment.iter().zip(batch.ask_all(instalment)) {
                rows.push((query, reply.answer?));
            }
        }
        Ok(rows.into_iter().collect())
    }

    /// What [`window`](Self::window) answers, for a caller who asks each by itself.
    ///
    /// # Errors
    ///
    /// If the graph is not one of points, or the window does not suit its geometry.
    pub fn queries_in(&self, window: &Window) -> Result<Vec<Query>, Error> {
        let inside = self.points()?.in_window(window, MOST_POINTS)?;
        Ok(self.queries_about(&inside, MOST_POINTS)?)
    }

    fn queries_about(&self, inside: &[Point], most: usize) -> Result<Vec<Query>, InquiryError> {
        let vertices = inside.iter().map(|point| point.vertex);
        if self.registration.kind.lists_edges() {
            return edges_from(self.points()?, vertices, most);
        }
        Ok(vertices.map(Query::Vertex).collect())
    }

    /// The same algorithm and options on the same points, at another radius. Nothing is read again.
    ///
    /// # Errors
    ///
    /// If the graph is not one of points, or the radius has the wrong kind of unit.
    pub fn with_radius(&self, radius: Radius) -> Result<Self, Error> {
        let points = self.points()?.with_radius(radius)?;
        Self::of(&self.registration, Arc::new(points), &self.options)
    }

    fn points(&self) -> Result<&Points, InquiryError> {
        let refusal = "this needs a graph of points with a radius, and this one has no coordinates";
        self.graph().points().ok_or_else(|| InquiryError::unsupported(refusal))
    }
}

/// The edges from each of `vertices` to its neighbours with greater labels, in order.
fn edges_from(
    points: &Points,
    vertices: impl Iterator<Item = crate::Vertex>,
    most: usize,
) -> Result<Vec<Query>, InquiryError> {
    let table = points.table();
    let mut edges = Vec::new();
    let mut neighbors = Vec::new();
    for v in vertices {
        lca_vicinity::interrupt::poll()?;
        neighbors.clear();
        crate::Graph::neighbors(points, v, &mut neighbors)?;
        let own_rank = table.label_rank(v)?;
        let mut later = Vec::new();
        for &u in &neighbors {
            let rank = table.label_rank(u)?;
            if rank > own_rank {
                later.push((rank, u));
            }
        }
        later.sort_unstable();
        if edges.len() + later.len() > most || edges.try_reserve(later.len()).is_err() {
            let refusal = "the window has too many edges; ask for a smaller one";
            return Err(InquiryError::unsupported(refusal));
        }
        edges.extend(later.into_iter().map(|(_, u)| Query::Edge(v, u)));
    }
    Ok(edges)
}

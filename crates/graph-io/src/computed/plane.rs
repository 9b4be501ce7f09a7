//! An endless plane of points, which a function makes one square cell at a time.

use std::fmt;
use std::sync::Arc;

use lca_vicinity::points::{Geometry, Location, Point, PointTable, Region};
use lca_vicinity::records::NO_PRIORITY;
use lca_vicinity::{Graph, GraphError, Priorities, Vertex, interrupt};

use crate::Error;

/// A vertex holds its cell's row, its cell's column, and its place among the cell's points.
const CELL_BITS: u32 = 27;
const PLACE_BITS: u32 = 10;
/// Cells are numbered from minus this, up to but not including this.
const HALF_SIDE: i64 = 1 << (CELL_BITS - 1);
/// A search of more cells would not end in any useful time.
const MOST_SEARCHED_CELLS: i64 = 1 << 32;

/// One point of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellPoint {
    /// Its x and y within the cell, each from 0 to 1.
    pub offset: [f64; 2],
    /// Lower priorities arrive first. It is 0 unless it is set.
    pub priority: f64,
}

impl CellPoint {
    /// A point at these fractions of the cell's side, each from 0 to 1.
    pub fn new(x: f64, y: f64) -> Self {
        Self { offset: [x, y], priority: 0.0 }
    }

    /// Sets the priority.
    #[must_use]
    pub fn with_priority(self, priority: f64) -> Self {
        Self { priority, ..self }
    }
}

type CellFunction = dyn Fn([i64; 2], &mut Vec<CellPoint>) + Send + Sync;

/// The points that a function gives for each square cell of a plane.
///
/// The function gets a cell's column and row, and must always append the same points for it: at most
/// 1,024. The plane has 2^27 cells along each side, with the cell (0, 0) in the middle. A point's label
/// is a number that is made from its cell and its place there.
///
/// ```
/// use std::sync::Arc;
///
/// use lca_graph_io::{CellPoint, PointPlane};
/// use lca_vicinity::Graph;
/// use lca_vicinity::points::{Points, Radius, Window};
///
/// let orchard = PointPlane::new(5.0, |_cell, points| points.push(CellPoint::new(0.5, 0.5)))?;
/// let graph = Points::new(Arc::new(orchard), Radius::new(5.0)?)?;
/// let trees = graph.in_window(&Window::new(-1e6, 0.0, -1e6 + 10.0, 10.0)?, usize::MAX)?;
/// assert_eq!(trees.len(), 4);
/// assert_eq!(graph.degree(trees[0].vertex)?, 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct PointPlane {
    side: f64,
    points_of: Arc<CellFunction>,
}

thread_local! {
    /// Room for the points of one cell, so that a look-up allocates nothing.
    static ROOM: std::cell::Cell<Vec<CellPoint>> = const { std::cell::Cell::new(Vec::new()) };
}

impl PointPlane {
    /// A plane whose cells have this side.
    ///
    /// # Errors
    ///
    /// Unless the side is from 1e-100 to 1e100.
    pub fn new(
        side: f64,
        points_of: impl Fn([i64; 2], &mut Vec<CellPoint>) + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        if !(1e-100..=1e100).contains(&side) {
            return Err(Error::Points(format!("{side} cannot be the side of a cell")));
        }
        Ok(Self { side, points_of: Arc::new(points_of) })
    }

    /// The cell that `v` is from, and the point as the function gave it.
    ///
    /// # Errors
    ///
    /// If there is no such vertex, or the function breaks its rules for that cell.
    pub fn point(&self, v: Vertex) -> Result<([i64; 2], CellPoint), GraphError> {
        let number_at = |shift: u32| ((v >> shift) % (1 << CELL_BITS)) as i64 - HALF_SIDE;
        let cell = [number_at(PLACE_BITS), number_at(PLACE_BITS + CELL_BITS)];
        let mut points = ROOM.take();
        let filled = self.fill(cell, &mut points);
        let point = points.get((v % (1 << PLACE_BITS)) as usize).copied();
        ROOM.set(points);
        filled?;
        Ok((cell, point.ok_or(GraphError::NoSuchVertex(v))?))
    }

    /// Replaces `points` by those of `cell`.
    #[inline]
    fn fill(&self, cell: [i64; 2], points: &mut Vec<CellPoint>) -> Result<(), GraphError> {
        points.clear();
        (self.points_of)(cell, points);
        let is_valid = |point: &CellPoint| {
            point.offset.iter().all(|offset| (0.0..=1.0).contains(offset))
                && point.priority.abs() < NO_PRIORITY
        };
        if points.len() <= 1 << PLACE_BITS && points.iter().all(is_valid) {
            return Ok(());
        }
        Err(GraphError::backend(format!(
            "the cell {cell:?} must have at most {} points, with offsets from 0 to 1 and finite \
             priorities",
            1 << PLACE_BITS
        )))
    }

    #[inline]
    fn location_in(&self, [column, row]: [i64; 2], point: CellPoint) -> Location {
        let [x, y] = point.offset;
        [(column as f64 + x) * self.side, (row as f64 + y) * self.side, 0.0]
    }

    /// The columns or rows of the cells that may have a point from `low` to `high`.
    fn cells_between(&self, low: f64, high: f64) -> std::ops::Range<i64> {
        // A point may lie on the far side of its cell, and its location is rounded.
        const MARGIN: f64 = 1e-6;
        let cell = |value: f64| (value.floor() as i64).clamp(-HALF_SIDE, HALF_SIDE - 1);
        cell(low / self.side - MARGIN)..cell(high / self.side + MARGIN) + 1
    }
}

#[inline]
fn vertex_of([column, row]: [i64; 2], place: u64) -> Vertex {
    let cell = ((row + HALF_SIDE) as u64) << CELL_BITS | (column + HALF_SIDE) as u64;
    cell << PLACE_BITS | place
}

impl PointTable for PointPlane {
    fn geometry(&self) -> Geometry {
        Geometry::Plane
    }

    fn location(&self, v: Vertex) -> Result<Option<Location>, GraphError> {
        let (cell, point) = self.point(v)?;
        Ok(Some(self.location_in(cell, point)))
    }

    fn search(
        &self,
        region: &Region,
        most: usize,
        found: &mut Vec<Point>,
    ) -> Result<(), GraphError> {
        let columns = self.cells_between(region.low[0], region.high[0]);
        let rows = self.cells_between(region.low[1], region.high[1]);
        if (columns.end - columns.start) * (rows.end - rows.start) > MOST_SEARCHED_CELLS {
            return Err(GraphError::backend("this is too large a part of an endless plane"));
        }
        let mut points = ROOM.take();
        let cells = rows.flat_map(|row| columns.clone().map(move |column| [column, row]));
        for (step, cell) in (1..).zip(cells) {
            interrupt::poll_at(step)?;
            self.fill(cell, &mut points)?;
            for (place, &point) in (0..).zip(&points) {
                let location = self.location_in(cell, point);
                if region.contains(location) {
                    found.push(Point { vertex: vertex_of(cell, place), location });
                }
            }
            if found.len() > most {
                break;
            }
        }
        ROOM.set(points);
        Ok(())
    }
}

impl Graph for PointPlane {
    fn neighbors(&self, v: Vertex, _: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.point(v).map(drop)
    }

    fn priorities(&self) -> Result<Option<Priorities>, GraphError> {
        let plane = self.clone();
        let priority = move |v| plane.point(v).map_or(NO_PRIORITY, |(_, point)| point.priority);
        Ok(Some(Priorities::computed(Arc::new(priority))))
    }
}

impl fmt::Debug for PointPlane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PointPlane").field("side", &self.side).finish_non_exhaustive()
    }
}

//! Collects points one by one.

use std::fmt;
use std::sync::{Arc, OnceLock};

use lca_vicinity::points::{Geometry, Location};
use lca_vicinity::records::NO_PRIORITY;
use lca_vicinity::{Priorities, Vertex};

use super::MemoryPoints;
use crate::memory::keys::ids::{Numbered, RowIds};
use crate::{Error, Label};

/// Builds [`MemoryPoints`].
///
/// ```
/// use std::sync::Arc;
///
/// use lca_graph_io::PointsBuilder;
/// use lca_vicinity::Graph;
/// use lca_vicinity::points::{Geometry, Points};
///
/// let mut cities = PointsBuilder::new(Geometry::Sphere);
/// cities.add("Vienna", Some([16.37, 48.21, 0.0]), None)?;
/// cities.add("Bratislava", Some([17.11, 48.15, 0.0]), None)?;
/// let graph = Points::new(Arc::new(cities.build()?), "60km".parse()?)?;
/// assert_eq!(graph.degree(graph.find("Vienna")?.ok_or("no such city")?)?, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct PointsBuilder {
    geometry: Geometry,
    ids: RowIds,
    /// Those of each row, end to end. A row that has none has NaNs.
    coordinates: Vec<f64>,
    /// That of each row, up to the last that has one.
    priorities: Vec<f64>,
}

impl PointsBuilder {
    /// Starts with no point.
    pub fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            ids: RowIds::Numbers(Vec::new()),
            coordinates: Vec::new(),
            priorities: Vec::new(),
        }
    }

    /// Adds a point. One with no location has no neighbour. Lower priorities arrive first, and
    /// points that have none arrive last.
    ///
    /// # Errors
    ///
    /// If a coordinate or the priority is not a finite number or is out of range, or there are
    /// 2^32 points.
    #[inline]
    pub fn add<'l>(
        &mut self,
        label: impl Into<Label<'l>>,
        location: Option<Location>,
        priority: Option<f64>,
    ) -> Result<(), Error> {
        let location = match location.map(|location| self.geometry.checked(location)) {
            Some(Ok(location)) => location,
            Some(Err(refusal)) => return Err(Error::Points(refusal.to_string())),
            None => [f64::NAN; 3],
        };
        if let Some(number) = priority.filter(|it| it.is_nan() || it.abs() >= NO_PRIORITY) {
            let refusal = format!("a priority must be below {NO_PRIORITY:e}, not {number:e}");
            return Err(Error::Points(refusal));
        }
        self.ids.push(label.into())?;
        self.coordinates.extend_from_slice(&location[..self.geometry.dimensions()]);
        if let Some(number) = priority {
            self.priorities.resize(self.ids.len() - 1, NO_PRIORITY);
            self.priorities.push(number);
        }
        Ok(())
    }

    /// Numbers the points in the order of their labels.
    ///
    /// # Errors
    ///
    /// If two points have the same label.
    pub fn build(self) -> Result<MemoryPoints, Error> {
        let Numbered { labels, count, of_rows } = self.ids.number();
        if count < of_rows.len() {
            let label = labels.text(first_repeat(&of_rows, count) as usize);
            return Err(Error::Points(format!(
                "several points have the id {label:?}; each needs its own, so choose another \
                 column with --id, or leave it out to number the rows"
            )));
        }
        let dimensions = self.geometry.dimensions();
        let mut priorities = None;
        if !self.priorities.is_empty() {
            let mut of_each_row = self.priorities;
            of_each_row.resize(count, NO_PRIORITY);
            let numbers = by_vertex(of_each_row, 1, &of_rows);
            let priority = move |v: Vertex| numbers.get(v as usize).copied().unwrap_or(NO_PRIORITY);
            priorities = Some(Priorities::computed(Arc::new(priority)));
        }
        Ok(MemoryPoints {
            geometry: self.geometry,
            labels,
            count,
            coordinates: by_vertex(self.coordinates, dimensions, &of_rows),
            priorities,
            index: OnceLock::new(),
        })
    }
}

fn first_repeat(vertices: &[u32], count: usize) -> u32 {
    let mut is_seen = vec![false; count];
    let is_repeat = |&v: &u32| std::mem::replace(&mut is_seen[v as usize], true);
    vertices.iter().copied().find(is_repeat).unwrap_or(0)
}

/// Moves the `width` values of each row to the place of its vertex.
fn by_vertex(values: Vec<f64>, width: usize, vertex_of_row: &[u32]) -> Vec<f64> {
    if vertex_of_row.is_sorted() {
        return values;
    }
    let mut moved = vec![0.0; values.len()];
    for (row, &v) in values.chunks_exact(width).zip(vertex_of_row) {
        moved[v as usize * width..][..width].copy_from_slice(row);
    }
    moved
}

impl fmt::Debug for PointsBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PointsBuilder").field("points", &self.ids.len()).finish_non_exhaustive()
    }
}

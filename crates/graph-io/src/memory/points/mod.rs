//! A table of points in memory.

mod builder;
pub(crate) mod tree;

use std::fmt;
use std::sync::OnceLock;

pub use builder::PointsBuilder;
use lca_vicinity::points::{Geometry, Location, Point, PointTable, Region};
use lca_vicinity::{Graph, GraphError, Keys, Priorities, Vertex, VertexList};

use super::labels::Labels;

/// Labelled points in memory, from a [`PointsBuilder`]. A vertex is the place of its label in
/// natural order.
pub struct MemoryPoints {
    geometry: Geometry,
    labels: Labels,
    count: usize,
    /// Those of each vertex, end to end. A vertex that has none has NaNs.
    coordinates: Vec<f64>,
    priorities: Option<Priorities>,
    /// It is built by the first search, as a full run of `mis` makes none.
    index: OnceLock<Index>,
}

/// The points that have a location, in the order of a [`tree`].
struct Index {
    coordinates: Vec<f64>,
    vertices: Vec<u32>,
}

impl MemoryPoints {
    #[inline]
    fn place(&self, v: Vertex) -> Result<usize, GraphError> {
        if v < self.count as u64 { Ok(v as usize) } else { Err(GraphError::NoSuchVertex(v)) }
    }

    #[inline]
    fn location_at(&self, place: usize) -> Option<Location> {
        let location = tree::location_at(&self.coordinates, self.geometry.dimensions(), place)?;
        if location[0].is_nan() { None } else { Some(location) }
    }

    fn build_index(&self) -> Index {
        let dimensions = self.geometry.dimensions();
        let mut points = Vec::with_capacity(self.count);
        for place in 0..self.count {
            if let Some(location) = self.location_at(place) {
                points.push(Point { vertex: place as Vertex, location });
            }
        }
        tree::arrange(&mut points, dimensions);
        Index {
            coordinates: points.iter().flat_map(|it| &it.location[..dimensions]).copied().collect(),
            vertices: points.iter().map(|point| point.vertex as u32).collect(),
        }
    }
}

impl PointTable for MemoryPoints {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    #[inline]
    fn location(&self, v: Vertex) -> Result<Option<Location>, GraphError> {
        Ok(self.location_at(self.place(v)?))
    }

    fn search(
        &self,
        region: &Region,
        most: usize,
        found: &mut Vec<Point>,
    ) -> Result<(), GraphError> {
        let index = self.index.get_or_init(|| self.build_index());
        let start = found.len();
        tree::search(&index.coordinates, self.geometry.dimensions(), region, most, found);
        for point in &mut found[start..] {
            point.vertex = index.vertices[point.vertex as usize].into();
        }
        Ok(())
    }
}

impl Graph for MemoryPoints {
    fn neighbors(&self, v: Vertex, _: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.place(v).map(drop)
    }

    #[inline]
    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        let place = self.place(v)?;
        match self.labels.keys() {
            Keys::Consecutive(first) => Ok(first + v),
            Keys::Table(keys) => Ok(keys[place]),
            _ => Ok(lca_vicinity::label::key(&self.labels.text(place))),
        }
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.labels.write(self.place(v)?, out);
        Ok(())
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(self.labels.find(label).filter(|&v| v < self.count as u64))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn priorities(&self) -> Result<Option<Priorities>, GraphError> {
        Ok(self.priorities.clone())
    }
}

impl VertexList for MemoryPoints {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.count as u64)
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.place(index).map(|_| index)
    }

    fn is_in_natural_order(&self) -> bool {
        true
    }
}

impl fmt::Debug for MemoryPoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryPoints").field("points", &self.count).finish_non_exhaustive()
    }
}

//! What a back end provides.

use std::fmt::Write;

use lca_ordering::Priorities;

use crate::records::Records;
use crate::{Csr, Fetcher, GraphError, Vertex, label};

/// An undirected simple graph, read one adjacency list at a time.
///
/// Only [`neighbors`](Self::neighbors) is required: by default a handle is its own key, and its
/// label is its decimal text. A back end with other labels overrides [`label`](Self::label),
/// [`find`](Self::find) and [`key`](Self::key) together.
///
/// Lists are symmetric, hold no repeats and no self loops, and keep their order within one
/// inquiry. Which order that is changes no answer.
///
/// # Errors
///
/// Here and in the traits beside it, a method that is given a handle which names no vertex fails with
/// [`GraphError::NoSuchVertex`]. Any method may fail if the back end does. An unknown label is no error.
pub trait Graph: Send + Sync {
    /// Appends the neighbours of `v` to `out`, leaving what `out` already holds.
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError>;

    /// The number of neighbours of `v`.
    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        let mut list = Vec::new();
        self.neighbors(v, &mut list)?;
        Ok(list.len() as u64)
    }

    /// Whether [`degree`](Self::degree) has to read the list. An inquiry then pays for the list too.
    fn degree_reads_list(&self) -> bool {
        false
    }

    /// The number that ranks hang on: [`label::key`] of the vertex's label.
    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        Ok(v)
    }

    /// Replaces each handle by its key, so that a whole list crosses `dyn` once.
    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        for slot in handles {
            *slot = self.key(*slot)?;
        }
        Ok(())
    }

    /// Appends the label of `v` to `out`.
    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        write!(out, "{v}").map_err(GraphError::backend)
    }

    /// The vertex with exactly this label.
    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        let Some(v) = label::decimal(label) else { return Ok(None) };
        match self.degree(v) {
            Ok(_) => Ok(Some(v)),
            Err(GraphError::NoSuchVertex(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Appends what [`find`](Self::find) gives for each label. Override it where many look-ups cost
    /// less together.
    fn find_all(&self, labels: &[&str], out: &mut Vec<Option<Vertex>>) -> Result<(), GraphError> {
        labels.iter().try_for_each(|label| self.find(label).map(|found| out.push(found)))
    }

    /// Hints that the list of `v` may be read soon. A graph with a [`csr`](Self::csr) needs none.
    fn prefetch(&self, _v: Vertex) {}

    /// A frozen view of a graph that can change, or `None` for one that cannot.
    ///
    /// Each inquiry and each full run takes one. Handles mean the same in the graph and in all of
    /// its snapshots.
    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        Ok(None)
    }

    /// The list of all vertices, if the graph can give one.
    fn vertex_list(&self) -> Option<&dyn VertexList> {
        None
    }

    /// The two sides, if the graph was given as balls and bins.
    fn sides(&self) -> Option<&dyn Sides> {
        None
    }

    /// The weights, if the edges have any.
    fn weights(&self) -> Option<&dyn Weights> {
        None
    }

    /// A way to read many lists at once, if that costs less than reading them one by one.
    ///
    /// A graph that can change offers it on itself and on its snapshots. A batch of inquiries then
    /// shares one snapshot.
    fn fetcher(&self) -> Option<&dyn Fetcher> {
        None
    }

    /// The keys behind the graph, if its vertices are records that are neighbours by sharing them.
    fn records(&self) -> Option<&Records<'_>> {
        None
    }

    /// The points behind the graph, if its vertices are points that are neighbours by being close.
    fn points(&self) -> Option<&crate::points::Points> {
        None
    }

    /// The priorities that came with the graph, such as those from a column of its table. A solution
    /// arrives by them unless it is given another order.
    ///
    /// # Errors
    ///
    /// If they cannot be read.
    fn priorities(&self) -> Result<Option<Priorities>, GraphError> {
        Ok(None)
    }

    /// The arrays behind the graph, if it has any, for the fastest paths. Handles must then be
    /// positions in [`vertex_list`](Self::vertex_list).
    fn csr(&self) -> Option<Csr<'_>> {
        None
    }
}

/// Counting and listing vertices, which full runs, checkers and sampling need.
pub trait VertexList {
    /// The number of vertices.
    fn vertex_count(&self) -> Result<u64, GraphError>;

    /// The vertex at `index`, from 0.
    ///
    /// List in [`label::natural_order`] where you can: then listings and seeded samples are the
    /// same as from any other back end with the same graph.
    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError>;

    /// Whether the list is known to be in [`label::natural_order`]. A full run can then find the
    /// least label of a cluster without reading any.
    fn is_in_natural_order(&self) -> bool {
        false
    }

    /// Hints that [`vertex_at`](Self::vertex_at) will be asked for each of these.
    fn prefetch_at(&self, _indices: &[u64]) {}

    /// The number of edges, if it is known without a scan.
    fn edge_count(&self) -> Option<u64> {
        None
    }

    /// The exact maximum degree, if it is known without a scan. Drawing edges from a huge graph
    /// needs it.
    fn max_degree(&self) -> Option<u64> {
        None
    }
}

/// A finite number on each edge, the same from both of its ends.
pub trait Weights {
    /// Appends the list of `v` to `neighbors`, as [`Graph::neighbors`] would, and the weight of each
    /// of those edges to `weights`.
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError>;

    /// The weight of each of the targets of [`Graph::csr`], if there is such an array.
    fn array(&self) -> Option<&[f64]> {
        None
    }

    /// Whether a smaller weight means a closer pair. Otherwise weights are similarities. A graph
    /// that is laid over another must pass this on.
    fn are_distances(&self) -> bool {
        false
    }
}

/// The side of a vertex in a bipartite graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Chooses: a job, a client, a matrix row.
    Ball,
    /// Is chosen: a server, a matrix column.
    Bin,
}

/// Tells balls from bins. Every edge joins a ball to a bin.
pub trait Sides {
    /// The side of `v`.
    fn side(&self, v: Vertex) -> Result<Side, GraphError>;
}

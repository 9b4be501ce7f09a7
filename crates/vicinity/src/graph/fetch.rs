//! Reading many lists at once.

use std::ops::Range;

use hashbrown::HashMap;

use crate::{GraphError, Vertex};

/// A back end for which each request costs much, such as a round trip or an SQL statement.
///
/// An inquiry that needs a list which is not at hand stops. All that stopped are served by one
/// [`fetch`](Self::fetch), and run again. So an algorithm needs to know nothing of it.
pub trait Fetcher {
    /// Puts each wanted list and degree in `out`, and leaves out a handle that names no vertex.
    /// It may put more than was wanted, and a whole list in place of a degree.
    ///
    /// # Errors
    ///
    /// If the request fails. Every inquiry that waits for it then fails too.
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError>;

    /// How many lists are worth reading on a guess, beside each that is needed. That is 0 unless a
    /// request costs far more than a list.
    fn ahead(&self) -> usize {
        0
    }
}

/// One request. No vertex is in it twice.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Wanted {
    /// The vertices whose lists are wanted.
    pub lists: Vec<Vertex>,
    /// The vertices whose degrees are enough.
    pub degrees: Vec<Vertex>,
    /// A hint that the degrees of the vertices in these lists will be wanted next.
    pub neighbor_degrees: bool,
}

/// The lists and degrees that have been fetched.
#[derive(Debug, Default)]
pub struct Lists {
    spans: HashMap<Vertex, Range<usize>>,
    degrees: HashMap<Vertex, u64>,
    neighbors: Vec<Vertex>,
    weights: Vec<f64>,
    round_trips: u32,
}

impl Lists {
    /// Adds the list of `v`, with a weight for each neighbour if the graph has weights.
    pub fn put(&mut self, v: Vertex, neighbors: &[Vertex], weights: &[f64]) {
        let start = self.neighbors.len();
        self.neighbors.extend_from_slice(neighbors);
        if !weights.is_empty() {
            self.weights.resize(start, 0.0);
            self.weights.extend_from_slice(weights);
        }
        self.spans.insert(v, start..self.neighbors.len());
    }

    /// Adds the degree of `v`.
    pub fn put_degree(&mut self, v: Vertex, degree: u64) {
        self.degrees.insert(v, degree);
    }

    /// Counts the round trips that a request took, for [`Reply::round_trips`](crate::Reply).
    pub fn add_round_trips(&mut self, count: u32) {
        self.round_trips = self.round_trips.saturating_add(count);
    }

    /// The vertices whose lists are here.
    pub(crate) fn vertices(&self) -> impl Iterator<Item = Vertex> {
        self.spans.keys().copied()
    }

    pub(crate) fn round_trips(&self) -> u32 {
        self.round_trips
    }

    /// The list of `v` and its weights, of which an unweighted graph has none.
    pub fn get(&self, v: Vertex) -> Option<(&[Vertex], &[f64])> {
        let span = self.spans.get(&v)?;
        Some((&self.neighbors[span.clone()], self.weights.get(span.clone()).unwrap_or_default()))
    }

    /// The degree of `v`, if it or its list is here.
    pub fn degree(&self, v: Vertex) -> Option<u64> {
        self.degrees.get(&v).copied().or_else(|| Some(self.spans.get(&v)?.len() as u64))
    }

    /// About how many words are held.
    pub(crate) fn words(&self) -> usize {
        const WORDS_PER_TABLE_ENTRY: usize = 3;
        let table_entries = self.spans.len() + self.degrees.len();
        self.neighbors.len() + self.weights.len() + WORDS_PER_TABLE_ENTRY * table_entries
    }
}

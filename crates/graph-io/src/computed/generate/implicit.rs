//! Graphs whose neighbours are computed when asked for, and never stored.

use lca_vicinity::{Graph, GraphError, Vertex, VertexList};

use super::parameters::Parameters;
use super::random::{Permutation, Random};
use super::{MAX_CHOICES, MAX_LIST, make_simple};

/// A rule for the neighbours of the vertices `0..vertices()`.
pub(super) trait Shape: Send + Sync {
    fn vertices(&self) -> u64;

    /// The number of edges, if it is known without counting.
    fn edges(&self) -> Option<u64> {
        None
    }

    /// No vertex has more neighbours.
    fn degree_limit(&self) -> u64;

    /// Appends the neighbours of `v`, which is in range.
    fn list(&self, v: Vertex, out: &mut Vec<Vertex>);
}

/// A shape as a graph in which a vertex's handle, key and label are all its number.
pub(super) struct Numbered<S>(pub(super) S);

impl<S: Shape> Graph for Numbered<S> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.0.list(self.vertex_at(v)?, out);
        Ok(())
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        super::count_list(|list| self.neighbors(v, list))
    }

    fn keys(&self, _handles: &mut [u64]) -> Result<(), GraphError> {
        Ok(())
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(lca_vicinity::label::decimal(label).filter(|&v| v < self.0.vertices()))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }
}

impl<S: Shape> VertexList for Numbered<S> {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.0.vertices())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        if index < self.0.vertices() { Ok(index) } else { Err(GraphError::NoSuchVertex(index)) }
    }

    fn edge_count(&self) -> Option<u64> {
        self.0.edges()
    }

    fn max_degree(&self) -> Option<u64> {
        super::max_degree_if_reached(self, self.0.degree_limit(), 0..self.0.vertices())
    }
}

pub(super) struct Path {
    n: u64,
}

impl Path {
    pub(super) fn new(parameters: &mut Parameters) -> Result<Self, String> {
        Ok(Self { n: parameters.whole("n", 0..=u64::MAX)? })
    }
}

impl Shape for Path {
    fn degree_limit(&self) -> u64 {
        self.n.saturating_sub(1).min(2)
    }

    fn vertices(&self) -> u64 {
        self.n
    }

    fn edges(&self) -> Option<u64> {
        Some(self.n.saturating_sub(1))
    }

    fn list(&self, v: Vertex, out: &mut Vec<Vertex>) {
        if v > 0 {
            out.push(v - 1);
        }
        if v + 1 < self.n {
            out.push(v + 1);
        }
    }
}

/// The vertex in column `x` of row `y` is `y * width + x`.
pub(super) struct Torus {
    width: u64,
    height: u64,
}

impl Torus {
    pub(super) fn new(parameters: &mut Parameters) -> Result<Self, String> {
        let width = parameters.whole("w", 1..=u64::MAX)?;
        Ok(Self { width, height: parameters.whole("h", 1..=u64::MAX / width)? })
    }
}

/// The neighbours of `i` on a ring, where a ring of two has one edge and a ring of one has none.
fn ring(i: u64, length: u64) -> impl Iterator<Item = u64> {
    let after = if i + 1 == length { 0 } else { i + 1 };
    let before = if i == 0 { length - 1 } else { i - 1 };
    let count = (length - 1).min(2);
    [before, after].into_iter().take(count as usize)
}

impl Shape for Torus {
    fn degree_limit(&self) -> u64 {
        (ring(0, self.width).count() + ring(0, self.height).count()) as u64
    }

    fn vertices(&self) -> u64 {
        self.width * self.height
    }

    fn edges(&self) -> Option<u64> {
        let degree = ring(0, self.width).count() + ring(0, self.height).count();
        (u128::from(self.vertices()) * degree as u128 / 2).try_into().ok()
    }

    fn list(&self, v: Vertex, out: &mut Vec<Vertex>) {
        let x = v % self.width;
        let y = v / self.width;
        out.extend(ring(x, self.width).map(|x| y * self.width + x));
        out.extend(ring(y, self.height).map(|y| y * self.width + x));
    }
}

/// A complete tree, numbered level by level from the root 0.
pub(super) struct Tree {
    children: u64,
    /// The number of vertices that have children.
    inner: u64,
}

impl Tree {
    pub(super) fn new(parameters: &mut Parameters) -> Result<Self, String> {
        let children = parameters.whole("d", 1..=MAX_LIST)?;
        let depth = parameters.whole("depth", 0..=u64::MAX - 1)?;
        let size = |inner: u64| inner.checked_mul(children)?.checked_add(1);
        // The inner vertices are the tree of one level less.
        let inner = match children {
            1 => Some(depth),
            _ => (0..depth).try_fold(0, |inner, _| size(inner)),
        };
        let inner = inner.filter(|&inner| size(inner).is_some());
        Ok(Self { children, inner: inner.ok_or("the tree would have 2^64 vertices or more")? })
    }
}

impl Shape for Tree {
    fn degree_limit(&self) -> u64 {
        if self.inner > 1 { self.children + 1 } else { self.children * self.inner }
    }

    fn vertices(&self) -> u64 {
        self.inner * self.children + 1
    }

    fn edges(&self) -> Option<u64> {
        Some(self.vertices() - 1)
    }

    fn list(&self, v: Vertex, out: &mut Vec<Vertex>) {
        if v > 0 {
            let parent = (v - 1) / self.children;
            out.push(parent);
        }
        if v < self.inner {
            out.extend(v * self.children + 1..(v + 1) * self.children + 1);
        }
    }
}

/// A union of matchings. Each shuffles the vertices and pairs positions 0 and 1, 2 and 3, and so on.
pub(super) struct Regular {
    n: u64,
    shuffles: Vec<Permutation>,
}

impl Regular {
    pub(super) fn new(parameters: &mut Parameters) -> Result<Self, String> {
        let n = parameters.whole("n", 0..=u64::MAX)?;
        let d = parameters.whole("d", 0..=MAX_CHOICES)?;
        let mut random = Random::new(parameters.seed()?);
        Ok(Self { n, shuffles: (0..d).map(|_| Permutation::new(n, &mut random)).collect() })
    }
}

impl Shape for Regular {
    fn degree_limit(&self) -> u64 {
        self.shuffles.len() as u64
    }

    fn vertices(&self) -> u64 {
        self.n
    }

    fn list(&self, v: Vertex, out: &mut Vec<Vertex>) {
        let start = out.len();
        // First the position of each partner, which differs from that of `v` in the lowest bit;
        // then the vertex there. Two short loops let the processor overlap the matchings.
        out.extend(self.shuffles.iter().map(|shuffle| shuffle.forward(v) ^ 1));
        let mut end = start;
        for (i, shuffle) in self.shuffles.iter().enumerate() {
            // When n is odd the last position has no partner.
            if out[start + i] < self.n {
                out[end] = shuffle.backward(out[start + i]);
                end += 1;
            }
        }
        out.truncate(end);
        make_simple(out, start);
    }
}

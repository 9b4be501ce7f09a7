//! Gathers labelled vertices and edges into a graph.

use lca_vicinity::Side;

use super::names::{Name, Names};
use super::{Adjacency, Labels, MemoryGraph, pages, weights};
use crate::formats::sink::{Label, Sink};
use crate::weight::{self, Weighing};
use crate::{Error, Merge};

/// Builds a [`MemoryGraph`] from edges in any order, with text or integer labels.
///
/// Edges are symmetrised, repeats are merged, and self loops are dropped but keep their vertex.
///
/// ```
/// use lca_graph_io::GraphBuilder;
/// use lca_vicinity::Graph;
///
/// let mut builder = GraphBuilder::new();
/// builder.add_edge("ann", 7)?;
/// builder.add_edge("7", "ann")?;
/// builder.add_vertex("bo")?;
/// let graph = builder.build()?;
/// assert_eq!(graph.degree(graph.find("ann")?.unwrap())?, 1);
/// # Ok::<(), lca_graph_io::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct GraphBuilder {
    names: Names,
    edges: Vec<[Name; 2]>,
    vertices: Vec<Name>,
    balls: Vec<Name>,
    bins: Vec<Name>,
    bipartite: bool,
    /// One for each edge, if the graph has weights.
    weights: Option<Vec<f64>>,
    weighing: Weighing,
    threads: usize,
}

/// What it took to make a graph simple.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cleanup {
    /// Edges that had been given before, in either direction.
    pub(crate) repeats_merged: u64,
    /// Edges from a vertex to itself.
    pub(crate) loops_dropped: u64,
    /// Edges that a threshold left out.
    pub(crate) edges_cut: u64,
}

impl GraphBuilder {
    /// An empty graph with no sides.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty graph of balls and bins, in which each edge is given as (ball, bin).
    pub fn bipartite() -> Self {
        Self { bipartite: true, ..Self::default() }
    }

    /// Gives the graph weights, even if it gets no edge.
    pub fn weighted(mut self) -> Self {
        Sink::weighted(&mut self);
        self
    }

    /// Chooses the weight of an edge that is added more than once; by default the greatest.
    pub fn merge(self, merge: Merge) -> Self {
        Self { weighing: Weighing { merge, ..self.weighing }, ..self }
    }

    /// Keeps only the edges whose merged weight is in `range`, and all of their ends.
    pub fn threshold(self, range: std::ops::RangeInclusive<f64>) -> Self {
        let (min, max) = range.into_inner();
        Self { weighing: Weighing { min, max, ..self.weighing }, ..self }.weighted()
    }

    pub(crate) fn weighing(self, weighing: Weighing) -> Self {
        Self { weighing, ..self }
    }

    pub(crate) fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Adds a vertex, if it is new. Only isolated vertices need this.
    pub fn add_vertex<'a>(&mut self, label: impl Into<Label<'a>>) -> Result<(), Error> {
        self.vertex(label.into(), None)
    }

    /// Adds a vertex on one side, and so makes the graph [`bipartite`](Self::bipartite).
    pub fn add_vertex_on<'a>(
        &mut self,
        label: impl Into<Label<'a>>,
        side: Side,
    ) -> Result<(), Error> {
        self.bipartite = true;
        self.vertex(label.into(), Some(side))
    }

    /// Adds an edge and its ends.
    #[inline]
    pub fn add_edge<'a>(
        &mut self,
        a: impl Into<Label<'a>>,
        b: impl Into<Label<'a>>,
    ) -> Result<(), Error> {
        self.edge(a.into(), b.into())
    }

    /// Adds an edge and its ends, and so makes the graph [`weighted`](Self::weighted). Fails if the
    /// weight is NaN or infinite.
    #[inline]
    pub fn add_weighted_edge<'a>(
        &mut self,
        a: impl Into<Label<'a>>,
        b: impl Into<Label<'a>>,
        weight: f64,
    ) -> Result<(), Error> {
        let (a, b) = (a.into(), b.into());
        match weight::checked(weight) {
            Some(weight) => self.weighted_edge(a, b, weight),
            None => Err(Error::BadWeight { ends: [a.to_string(), b.to_string()] }),
        }
    }

    /// Finishes the graph. Fails if it is bipartite and a label is on both sides or on neither, or
    /// if only some edges have weights.
    pub fn build(self) -> Result<MemoryGraph, Error> {
        Ok(self.build_with_cleanup()?.0)
    }

    /// Like [`build`](Self::build), and counts what was merged and dropped.
    pub(crate) fn build_with_cleanup(self) -> Result<(MemoryGraph, Cleanup), Error> {
        let Self {
            names,
            mut edges,
            mut vertices,
            mut balls,
            mut bins,
            bipartite,
            weights,
            weighing,
            threads,
        } = self;
        let (labels, count) =
            names.into_handles([edges.as_flattened_mut(), &mut vertices, &mut balls, &mut bins]);
        drop(vertices);
        let balls = balls.iter().chain(edges.iter().map(|[ball, _]| ball));
        let bins = bins.iter().chain(edges.iter().map(|[_, bin]| bin));
        let sides = bipartite.then(|| assign_sides(&labels, count, balls, bins)).transpose()?;

        let given = edges.len() as u64;
        let loops_dropped = edges.iter().filter(|[u, v]| u == v).count() as u64;
        let (adjacency, weights, edges_cut) = match weights {
            None => (Adjacency::from_edges(count, edges, threads), None, 0),
            Some(given) => {
                let is_bare = |&at: &usize| given.get(at).is_none_or(|weight| weight.is_nan());
                if let Some(bare) = (0..edges.len()).find(is_bare) {
                    return Err(Error::BadWeight {
                        ends: edges[bare].map(|v| labels.text(v as usize)),
                    });
                }
                let (adjacency, weights, cut) =
                    weights::weigh(count, edges, &given, weighing, threads);
                (adjacency, Some(weights), cut)
            }
        };
        let repeats_merged = given - loops_dropped - edges_cut - adjacency.edge_count();
        let cleanup = Cleanup { repeats_merged, loops_dropped, edges_cut };
        Ok((MemoryGraph { adjacency, labels, sides, weights, are_distances: false }, cleanup))
    }
}

fn assign_sides<'a>(
    labels: &Labels,
    count: usize,
    balls: impl Iterator<Item = &'a u32>,
    bins: impl Iterator<Item = &'a u32>,
) -> Result<Vec<Side>, Error> {
    let mut roles = vec![(false, false); count];
    balls.for_each(|&ball| roles[ball as usize].0 = true);
    bins.for_each(|&bin| roles[bin as usize].1 = true);
    let side = |(index, role)| match role {
        (true, false) => Ok(Side::Ball),
        (false, true) => Ok(Side::Bin),
        (both, _) => {
            let label = labels.text(index);
            Err(if both { Error::BothSides { label } } else { Error::NoSide { label } })
        }
    };
    roles.into_iter().enumerate().map(side).collect()
}

impl Sink for GraphBuilder {
    fn bipartite(&mut self) {
        self.bipartite = true;
    }

    fn weighted(&mut self) {
        self.weights.get_or_insert_default();
    }

    #[inline]
    fn vertex(&mut self, label: Label<'_>, side: Option<Side>) -> Result<(), Error> {
        let name = self.names.name(label)?;
        match side {
            None => self.vertices.push(name),
            Some(Side::Ball) => self.balls.push(name),
            Some(Side::Bin) => self.bins.push(name),
        }
        Ok(())
    }

    #[inline]
    fn edge(&mut self, a: Label<'_>, b: Label<'_>) -> Result<(), Error> {
        self.edges.push([self.names.name(a)?, self.names.name(b)?]);
        Ok(())
    }

    #[inline]
    fn weighted_edge(&mut self, a: Label<'_>, b: Label<'_>, weight: f64) -> Result<(), Error> {
        self.edge(a, b)?;
        let weights = self.weights.get_or_insert_default();
        // NaN marks an edge that came with no weight, so that such edges cost nothing to add.
        weights.resize(self.edges.len() - 1, f64::NAN);
        weights.push(weight);
        Ok(())
    }

    fn numbered_edges(&mut self, edges: &[[u64; 2]]) -> Result<(), Error> {
        if !self.names.are_own_names(edges.as_flattened()) {
            return edges.iter().try_for_each(|&[a, b]| self.edge(a.into(), b.into()));
        }
        if self.edges.spare_capacity_mut().len() < edges.len() {
            self.edges.reserve(edges.len());
            pages::prefer_huge(&mut self.edges);
        }
        self.edges.extend(edges.iter().map(|&[a, b]| [a as Name, b as Name]));
        Ok(())
    }
}

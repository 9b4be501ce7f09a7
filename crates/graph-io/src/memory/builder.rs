//! Gathers labelled vertices and edges into a graph.

use lca_vicinity::Side;

use super::names::{Mention, Mentions, Name, Names};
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
    mentions: Mentions,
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
    ///
    /// # Errors
    ///
    /// [`Error::TooManyVertices`], if the graph has outgrown what memory can number.
    pub fn add_vertex<'a>(&mut self, label: impl Into<Label<'a>>) -> Result<(), Error> {
        self.vertex(label.into(), None)
    }

    /// Adds a vertex on one side, and so makes the graph [`bipartite`](Self::bipartite).
    ///
    /// # Errors
    ///
    /// [`Error::TooManyVertices`], if the graph has outgrown what memory can number.
    pub fn add_vertex_on<'a>(
        &mut self,
        label: impl Into<Label<'a>>,
        side: Side,
    ) -> Result<(), Error> {
        self.bipartite = true;
        self.vertex(label.into(), Some(side))
    }

    /// Adds an edge and its ends.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyVertices`], if the graph has outgrown what memory can number.
    #[inline]
    pub fn add_edge<'a>(
        &mut self,
        a: impl Into<Label<'a>>,
        b: impl Into<Label<'a>>,
    ) -> Result<(), Error> {
        self.edge(a.into(), b.into())
    }

    /// Adds an edge and its ends, and so makes the graph [`weighted`](Self::weighted).
    ///
    /// # Errors
    ///
    /// If the weight is NaN or infinite, and as for [`add_edge`](Self::add_edge).
    #[inline]
    pub fn add_weighted_edge<'a>(
        &mut self,
        a: impl Into<Label<'a>>,
        b: impl Into<Label<'a>>,
        weight: f64,
    ) -> Result<(), Error> {
        let a = a.into();
        let b = b.into();
        match weight::checked(weight) {
            Some(weight) => self.weighted_edge(a, b, weight),
            None => Err(Error::BadWeight { ends: [a.to_string(), b.to_string()] }),
        }
    }

    /// Finishes the graph.
    ///
    /// # Errors
    ///
    /// If it is bipartite and a label is on both sides or on neither, if only some edges have
    /// weights, or if it has too many vertices.
    pub fn build(self) -> Result<MemoryGraph, Error> {
        Ok(self.build_with_cleanup()?.0)
    }

    /// Like [`build`](Self::build), and counts what was merged and dropped.
    pub(crate) fn build_with_cleanup(self) -> Result<(MemoryGraph, Cleanup), Error> {
        let Self { names, mut mentions, bipartite, weights, weighing, threads } = self;
        let (labels, count) = names.into_handles(&mut mentions, threads)?;
        let sides = if bipartite { Some(assign_sides(&labels, count, &mentions)?) } else { None };
        let edges = std::mem::take(&mut mentions.edges);
        drop(mentions);

        let given = edges.len() as u64;
        let loops_dropped = edges.iter().filter(|[u, v]| u == v).count() as u64;
        let (adjacency, weights, edges_cut) = match weights {
            None => (Adjacency::from_edges(count, edges, threads), None, 0),
            Some(weights) => {
                let first_bare = weights.iter().position(|weight| weight.is_nan());
                if let Some(ends) = edges.get(first_bare.unwrap_or(weights.len())) {
                    return Err(Error::BadWeight { ends: ends.map(|v| labels.text(v as usize)) });
                }
                let lists = weights::weigh(count, edges, weights, weighing, threads);
                (lists.adjacency, Some(lists.weights), lists.edges_cut)
            }
        };
        let repeats_merged = given - loops_dropped - edges_cut - adjacency.edge_count();
        let cleanup = Cleanup { repeats_merged, loops_dropped, edges_cut };
        Ok((MemoryGraph { adjacency, labels, sides, weights, are_distances: false }, cleanup))
    }
}

/// `mentions` holds handles by now.
fn assign_sides(labels: &Labels, count: usize, mentions: &Mentions) -> Result<Vec<Side>, Error> {
    let mut is_ball = vec![false; count];
    let mut is_bin = vec![false; count];
    for &ball in mentions.balls.iter() {
        is_ball[ball as usize] = true;
    }
    for &bin in mentions.bins.iter() {
        is_bin[bin as usize] = true;
    }
    for &[ball, bin] in &mentions.edges {
        is_ball[ball as usize] = true;
        is_bin[bin as usize] = true;
    }
    let side = |v: usize| match (is_ball[v], is_bin[v]) {
        (true, false) => Ok(Side::Ball),
        (false, true) => Ok(Side::Bin),
        (true, true) => Err(Error::BothSides { label: labels.text(v) }),
        (false, false) => Err(Error::NoSide { label: labels.text(v) }),
    };
    (0..count).map(side).collect()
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
        let (list, mention): (_, fn(usize) -> Mention) = match side {
            None => (&mut self.mentions.vertices, Mention::Vertex),
            Some(Side::Ball) => (&mut self.mentions.balls, Mention::Ball),
            Some(Side::Bin) => (&mut self.mentions.bins, Mention::Bin),
        };
        list.push(self.names.name(label, mention(list.len())));
        self.names.lookups.advance(&mut self.mentions, self.threads)
    }

    #[inline]
    fn edge(&mut self, a: Label<'_>, b: Label<'_>) -> Result<(), Error> {
        let edges = &mut self.mentions.edges;
        let at = 2 * edges.len();
        pages::reserve(edges, 1);
        edges
            .push([self.names.name(a, Mention::End(at)), self.names.name(b, Mention::End(at + 1))]);
        self.names.lookups.advance(&mut self.mentions, self.threads)
    }

    #[inline]
    fn weighted_edge(&mut self, a: Label<'_>, b: Label<'_>, weight: f64) -> Result<(), Error> {
        self.edge(a, b)?;
        let weights = self.weights.get_or_insert_default();
        // NaN marks an edge that came with no weight, so that such edges cost nothing to add.
        weights.resize(self.mentions.edges.len() - 1, f64::NAN);
        pages::reserve(weights, 1);
        weights.push(weight);
        Ok(())
    }

    fn numbered_edges(&mut self, edges: &[[u64; 2]]) -> Result<(), Error> {
        if !self.names.are_own_names(edges.as_flattened()) {
            return edges.iter().try_for_each(|&[a, b]| self.edge(a.into(), b.into()));
        }
        pages::reserve(&mut self.mentions.edges, edges.len());
        self.mentions.edges.extend(edges.iter().map(|&[a, b]| [a as Name, b as Name]));
        Ok(())
    }
}

//! Seeded draws with replacement.

use std::sync::Arc;

use lca_hashing::Seed;
use lca_vicinity::listing;

use super::edges::{EdgeDraws, Numbers};
use crate::model::snapshot::on_snapshot;
use crate::{Error, Graph, GraphError, Query, Ranking, Side, Solution, Vertex};

/// Up to this many vertices, the bins are listed.
const LISTED_BINS: u64 = 1 << 22;
/// Beyond it, this many balls in a row end the search for bins.
const PATIENCE: usize = 1 << 22;

/// Uniform, independent draws of vertices or of edges. It is endless unless there is none to draw.
///
/// The draws depend on the ranking's seed and on the graph, and not on its back end, provided that
/// the back end lists its vertices in natural order. They are independent of the arrival order.
///
/// ```
/// # use lca_algorithms::{*, estimate::Sampler};
/// let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
/// for edge in Sampler::edges(source.graph().clone(), &Ranking::new(7))?.take(3) {
///     assert!(matches!(edge?, Query::Edge(u, v) if v == u + 1));
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Sampler {
    graph: Arc<dyn Graph>,
    population: Option<u64>,
    draws: Draws,
}

enum Draws {
    Vertices(Numbers),
    Edges(EdgeDraws),
    ListedBins(Numbers, Vec<Vertex>),
    BinsAmongVertices(Numbers),
}

impl Sampler {
    /// Draws what the solution lists: edges for an algorithm on edges, and else vertices.
    ///
    /// # Errors
    ///
    /// As for [`edges`](Self::edges) or [`vertices`](Self::vertices).
    pub fn new(solution: &Solution) -> Result<Self, Error> {
        let on_edges = solution.registration().kind.lists_edges();
        let build = if on_edges { Self::edges } else { Self::vertices };
        build(solution.graph().clone(), solution.ranking())
    }

    /// Draws vertices.
    ///
    /// # Errors
    ///
    /// If the graph cannot list its vertices, or cannot be read.
    pub fn vertices(graph: Arc<dyn Graph>, ranking: &Ranking) -> Result<Self, Error> {
        let count = listing::vertex_list(&*graph)?.vertex_count()?;
        let indices = Box::new(seed(ranking, "vertices").below(count));
        let is_remote = graph.fetcher().is_some_and(|fetcher| fetcher.ahead() > 0);
        let draws =
            Draws::Vertices(if is_remote { announced(indices, graph.clone()) } else { indices });
        Ok(Self { graph, population: Some(count), draws })
    }

    /// Draws edges, each with the end that is listed first before the other.
    ///
    /// # Errors
    ///
    /// If the graph cannot list its vertices, or cannot be read; or if it is very large and does
    /// not know its maximum degree.
    pub fn edges(graph: Arc<dyn Graph>, ranking: &Ranking) -> Result<Self, Error> {
        let (draws, population) = EdgeDraws::new(&*graph, &seed(ranking, "edges"))?;
        Ok(Self { graph, population, draws: Draws::Edges(draws) })
    }

    /// Draws bins. On a large graph with next to none, the draws may end.
    pub(super) fn bins(graph: Arc<dyn Graph>, ranking: &Ranking) -> Result<Self, Error> {
        let count = listing::vertex_list(&*graph)?.vertex_count()?;
        let seed = seed(ranking, "bins");
        if count > LISTED_BINS {
            let draws = Draws::BinsAmongVertices(Box::new(seed.below(count)));
            return Ok(Self { graph, population: None, draws });
        }
        let bins = on_snapshot(&*graph, |graph| {
            let mut bins = Vec::new();
            for index in 0..listing::vertex_list(graph)?.vertex_count()? {
                bins.extend(bin_at(graph, index)?);
            }
            Ok(bins)
        })?;
        let count = bins.len() as u64;
        let draws = Draws::ListedBins(Box::new(seed.below(count)), bins);
        Ok(Self { graph, population: Some(count), draws })
    }

    /// How many vertices or edges there are to draw from, if that is known without a scan.
    pub(super) fn population(&self) -> Option<u64> {
        self.population
    }

    /// Appends the next `count` draws, or as many as there are.
    pub(super) fn draw_many(&mut self, count: usize, out: &mut Vec<Query>) -> Result<(), Error> {
        if let Draws::Vertices(indices) = &mut self.draws {
            // The usual case gets a loop of its own, as drawing may cost more than answering.
            let list = listing::vertex_list(&*self.graph)?;
            out.reserve(count);
            for index in indices.take(count) {
                out.push(Query::Vertex(list.vertex_at(index)?));
            }
            return Ok(());
        }
        for query in self.take(count) {
            out.push(query?);
        }
        Ok(())
    }

    fn draw(&mut self) -> Result<Option<Query>, Error> {
        let graph = &*self.graph;
        let vertex = match &mut self.draws {
            Draws::Edges(edges) => return edges.draw(graph),
            Draws::Vertices(indices) => {
                let list = listing::vertex_list(graph)?;
                indices.next().map(|index| list.vertex_at(index)).transpose()?
            }
            Draws::ListedBins(indices, bins) => indices.next().map(|index| bins[index as usize]),
            Draws::BinsAmongVertices(indices) => {
                let mut tries = indices.take(PATIENCE);
                tries.find_map(|index| bin_at(graph, index).transpose()).transpose()?
            }
        };
        Ok(vertex.map(Query::Vertex))
    }
}

impl Iterator for Sampler {
    type Item = Result<Query, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.draw().transpose()
    }
}

impl std::fmt::Debug for Sampler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampler").field("population", &self.population).finish_non_exhaustive()
    }
}

/// The same indices, of which the graph is told in growing runs, so that it can fetch each at once.
fn announced(mut indices: Numbers, graph: Arc<dyn Graph>) -> Numbers {
    const FIRST_RUN: usize = 64;
    const LONGEST_RUN: usize = 1024;
    let lengths =
        std::iter::successors(Some(FIRST_RUN), |length| Some(LONGEST_RUN.min(2 * length)));
    let runs = lengths.map(move |length| {
        let run: Vec<_> = indices.by_ref().take(length).collect();
        if let Some(list) = graph.vertex_list() {
            list.prefetch_at(&run);
        }
        run
    });
    Box::new(runs.take_while(|run| !run.is_empty()).flatten())
}

fn seed(ranking: &Ranking, population: &str) -> Seed {
    ranking.seed().child("samples").child(population)
}

/// The vertex at `index` in the list of vertices, if it is a bin.
fn bin_at(graph: &dyn Graph, index: u64) -> Result<Option<Vertex>, Error> {
    let v = listing::vertex_list(graph)?.vertex_at(index)?;
    let sides = graph.sides().ok_or_else(|| GraphError::Damaged("it lost its sides".into()))?;
    Ok((sides.side(v)? == Side::Bin).then_some(v))
}

//! Random graphs that have to be built, because a vertex cannot work out who chose it.

use lca_vicinity::Side;

use super::MAX_CHOICES;
use super::parameters::Parameters;
use super::random::{Permutation, Random};
use crate::formats::sink::Sink;
use crate::memory::{Adjacency, Labels};
use crate::{Error, MemoryGraph};

const MAX_SCALE: u64 = 40;
const MAX_VERTICES: u64 = 1 << MAX_SCALE;

/// R-MAT picks a cell of the adjacency matrix by choosing a quadrant again and again. Each choice
/// takes this many random bits.
const RMAT_BITS: u32 = 16;
const RMAT_TOTAL: u64 = 1 << RMAT_BITS;
/// The chance of the top left quadrant, out of [`RMAT_TOTAL`]: 0.57, as in Graph500.
const RMAT_A: u64 = 37_355;
/// The chance of the top right quadrant, and also of the bottom left: 0.19.
const RMAT_B: u64 = 12_452;
/// The chance of the bottom right quadrant: 0.05.
const RMAT_D: u64 = RMAT_TOTAL - RMAT_A - 2 * RMAT_B;
/// R-MAT makes at most this many draws for each edge that was asked for.
const MAX_DRAWS_PER_EDGE: u64 = 16;

// Estimates of the memory that building takes, in bytes.
const BYTES_PER_EDGE: u64 = 16;
const BYTES_PER_NUMBERED_VERTEX: u64 = 12;
const BYTES_PER_NAMED_VERTEX: u64 = 48;

const EDGES_PER_PROGRESS_REPORT: u64 = 1 << 18;

/// A stream of edges, with repeats and self loops, that can be run into memory or into a store.
pub(crate) struct Recipe {
    vertices: u64,
    /// The number of edges in the stream; for G(n, p), its mean.
    draws: u64,
    seed: u64,
    model: Model,
}

enum Model {
    Gnp {
        probability: f64,
    },
    Rmat,
    /// The bins are numbered first, as their labels sort.
    Choices {
        bins: u64,
        choices: u64,
    },
}

impl Recipe {
    pub(super) fn gnp(parameters: &mut Parameters) -> Result<Self, String> {
        let vertices = parameters.whole("n", 0..=MAX_VERTICES)?;
        let degree = parameters.real("d", vertices)?;
        let draws = (vertices as f64 * degree / 2.0) as u64;
        let model = Model::Gnp { probability: degree / vertices.max(1) as f64 };
        Ok(Self { vertices, draws, seed: parameters.seed()?, model })
    }

    pub(super) fn rmat(parameters: &mut Parameters) -> Result<Self, String> {
        let scale = parameters.whole("scale", 0..=MAX_SCALE)?;
        let vertices = 1 << scale;
        let edges = vertices as f64 * parameters.real("d", vertices)? / 2.0;
        let draws = rmat_draws(scale, edges as u64);
        Ok(Self { vertices, draws, seed: parameters.seed()?, model: Model::Rmat })
    }

    pub(super) fn choices(parameters: &mut Parameters) -> Result<Self, String> {
        let balls = parameters.whole("balls", 0..=MAX_VERTICES)?;
        let bins = parameters.whole("bins", 1..=MAX_VERTICES)?;
        let choices = parameters.whole("choices", 1..=MAX_CHOICES)?;
        let seed = parameters.seed()?;
        let model = Model::Choices { bins, choices };
        Ok(Self { vertices: balls + bins, draws: balls * choices, seed, model })
    }

    /// About how many vertices and edges there will be.
    pub(crate) fn size(&self) -> (u64, u64) {
        (self.vertices, self.draws)
    }

    pub(super) fn build(&self, threads: usize) -> Result<MemoryGraph, String> {
        let per_vertex = match self.model {
            Model::Choices { .. } => BYTES_PER_NAMED_VERTEX,
            Model::Gnp { .. } | Model::Rmat => BYTES_PER_NUMBERED_VERTEX,
        };
        let edge_bytes = self.draws.saturating_mul(BYTES_PER_EDGE);
        let bytes = edge_bytes.saturating_add(self.vertices * per_vertex);
        if self.vertices > u32::MAX.into() || !can_allocate(bytes) {
            return Err(format!(
                "building it would take about {:.0} GB of memory; convert it to a store, or use \
                 gen:regular or gen:bins, which are never stored",
                bytes as f64 / 1e9
            ));
        }
        // Six standard deviations to spare, so that the vector does not double at the very end.
        let mut edges = Vec::with_capacity((self.draws + 6 * self.draws.isqrt()) as usize);
        let Ok(()) = self.draw(|u, v| {
            edges.push([u as u32, v as u32]);
            Ok::<(), std::convert::Infallible>(())
        });
        let adjacency = Adjacency::from_edges(self.vertices as usize, edges, threads);
        let Model::Choices { bins, .. } = self.model else {
            return Ok(MemoryGraph::from_parts(adjacency, Labels::Consecutive(0), None));
        };
        let labels = Labels::from_texts((0..self.vertices).map(|v| ball_or_bin(v, bins).0));
        let sides = (0..self.vertices).map(|v| if v < bins { Side::Bin } else { Side::Ball });
        Ok(MemoryGraph::from_parts(adjacency, labels, Some(sides.collect())))
    }

    /// Sends the graph to `sink`, telling `progress` now and then how many edges have gone.
    pub(crate) fn stream(&self, sink: &mut dyn Sink, progress: impl Fn(u64)) -> Result<(), Error> {
        let mut sent = 0u64;
        let mut count = || {
            sent += 1;
            if sent.is_multiple_of(EDGES_PER_PROGRESS_REPORT) {
                progress(sent.min(self.draws));
            }
            lca_vicinity::interrupt::poll_at(sent)
        };
        if let Model::Choices { bins, .. } = self.model {
            sink.bipartite();
            for (label, side) in (0..bins).map(|v| ball_or_bin(v, bins)) {
                sink.vertex((&label).into(), Some(side))?;
            }
            return self.draw(|u, v| {
                count()?;
                sink.edge((&ball_or_bin(u, bins).0).into(), (&ball_or_bin(v, bins).0).into())
            });
        }
        if let Some(last) = self.vertices.checked_sub(1) {
            sink.numbered_vertices(0..=last)?;
        }
        self.draw(|u, v| {
            count()?;
            sink.edge(u.into(), v.into())
        })
    }

    /// Draws the edges from the seed, and hands each to `emit`.
    fn draw<E>(&self, mut emit: impl FnMut(u64, u64) -> Result<(), E>) -> Result<(), E> {
        let mut random = Random::new(self.seed);
        match self.model {
            Model::Gnp { probability: 0.0 } => Ok(()),
            // Walks the pairs (v, u) with u < v row by row, jumping geometric gaps (Batagelj and
            // Brandes).
            Model::Gnp { probability } => {
                let scale = 1.0 / libm::log1p(-probability);
                let mut v = 1;
                let mut u = 0u64;
                loop {
                    u = u.saturating_add((libm::log(random.unit()) * scale) as u64);
                    while u >= v && v < self.vertices {
                        u -= v;
                        v += 1;
                    }
                    if v >= self.vertices {
                        return Ok(());
                    }
                    emit(v, u)?;
                    u += 1;
                }
            }
            Model::Rmat => {
                // Unshuffled, the hubs would be the numbers with the fewest bits set.
                let shuffle = Permutation::new(self.vertices, &mut random);
                for _ in 0..self.draws {
                    let (u, v) = rmat_cell(self.vertices.ilog2(), &mut random);
                    emit(shuffle.forward(u), shuffle.forward(v))?;
                }
                Ok(())
            }
            Model::Choices { bins, choices } => {
                for ball in bins..self.vertices {
                    for _ in 0..choices {
                        emit(ball, random.below(bins))?;
                    }
                }
                Ok(())
            }
        }
    }
}

/// The label and the side of vertex `v`.
fn ball_or_bin(v: u64, bins: u64) -> (String, Side) {
    match v.checked_sub(bins) {
        None => (format!("c{v}"), Side::Bin),
        Some(ball) => (format!("r{ball}"), Side::Ball),
    }
}

/// Asks for address space without touching it, since a failed allocation later would abort.
fn can_allocate(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&probe);
    granted
}

/// Draws the row and the column of one R-MAT edge, a bit of each at a time.
fn rmat_cell(scale: u32, random: &mut Random) -> (u64, u64) {
    const CHOICES_PER_WORD: u32 = u64::BITS / RMAT_BITS;
    let mut row = 0;
    let mut column = 0;
    let mut bits = 0;
    for level in 0..scale {
        bits = if level % CHOICES_PER_WORD == 0 { random.word() } else { bits >> RMAT_BITS };
        let passed = |bound| u64::from(bits % RMAT_TOTAL >= bound);
        let quadrant = passed(RMAT_A) + passed(RMAT_A + RMAT_B) + passed(RMAT_A + 2 * RMAT_B);
        row = 2 * row + quadrant / 2;
        column = 2 * column + quadrant % 2;
    }
    (row, column)
}

/// How many draws leave `edges` distinct edges on average, once repeats and loops are gone.
///
/// The rarest pairs almost never come up, so a graph that is asked to be dense stays short.
fn rmat_draws(scale: u64, edges: u64) -> u64 {
    let choose = |n: u64, k: u64| (0..k).fold(1, |product, i| product * (n - i) / (i + 1)) as f64;
    let power =
        |weight: u64, times: u64| libm::pow(weight as f64 / RMAT_TOTAL as f64, times as f64);
    // The chance that a draw gives a pair of vertices depends only on the number of bits in which
    // the two differ, and the number in which both are 1. So pairs are counted in such classes,
    // each with the logarithm of the chance that one draw misses a given pair.
    let mut classes = Vec::new();
    for differ in 1..=scale {
        for ones in 0..=scale - differ {
            let pairs = choose(scale, differ)
                * choose(scale - differ, ones)
                * (1u64 << (differ - 1)) as f64;
            let zeros = scale - differ - ones;
            let chance = 2.0 * power(RMAT_A, zeros) * power(RMAT_B, differ) * power(RMAT_D, ones);
            classes.push((pairs, libm::log1p(-chance)));
        }
    }
    // The expected number of distinct edges grows with the draws, so bisection finds the answer.
    let distinct = |draws: u64| -> f64 {
        classes.iter().map(|&(pairs, log_miss)| -pairs * libm::expm1(draws as f64 * log_miss)).sum()
    };
    let mut low = edges;
    let mut high = edges.saturating_mul(MAX_DRAWS_PER_EDGE);
    while low < high {
        let middle = low.midpoint(high);
        if distinct(middle) < edges as f64 { low = middle + 1 } else { high = middle }
    }
    low
}

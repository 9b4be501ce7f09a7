//! Clocks and workloads that the sections share.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use lca_algorithms::{Graph, Options, Query, Reply, Solution};
use lca_graph_io::Source;
use lca_hashing::Seed;
use lca_vicinity::{Words, listing};

/// Each time is the best of this many.
const RUNS: usize = 5;

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed().as_secs_f64();
    drop(result);
    elapsed
}

pub fn best<T>(mut work: impl FnMut() -> T) -> f64 {
    let [time] = best_in_turns([&mut || seconds(&mut work)]);
    time
}

/// The least time of each of `count` contenders. They take turns, so a noisy spell hits all alike.
pub fn best_of_each(count: usize, mut time: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut least = vec![f64::INFINITY; count];
    for _ in 0..RUNS {
        for (contender, least) in least.iter_mut().enumerate() {
            *least = least.min(time(contender));
        }
    }
    least
}

pub fn best_in_turns<const N: usize>(contenders: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let least = best_of_each(N, |at| contenders[at]());
    std::array::from_fn(|at| least[at])
}

/// A solution whose batches are independent inquiries, which is what most rows measure.
pub fn solution(algorithm: &str, source: &Source, options: Options) -> Result<Solution> {
    Ok(Solution::new(algorithm, source.graph().clone(), &options.independent(true))?)
}

pub fn random_vertices(graph: &dyn Graph, count: usize) -> Result<Vec<Query>> {
    let list = listing::vertex_list(graph)?;
    let draws = Seed::new(1).below(list.vertex_count()?).take(count);
    draws.map(|index| Ok(Query::Vertex(list.vertex_at(index)?))).collect()
}

/// Seconds for each inquiry of one batch.
pub fn batch(solution: &Solution, queries: &[Query]) -> f64 {
    seconds(|| count_true(solution, queries)) / queries.len() as f64
}

pub fn count_true(solution: &Solution, queries: &[Query]) -> usize {
    let count = |_: &[Query], replies: Vec<Reply>| {
        let answers = replies.into_iter().map(|reply| reply.answer.expect("within the budget"));
        answers.filter(|answer| answer.is_true()).count()
    };
    solution.batch().independent().ask_chunks(queries, count).into_iter().sum()
}

/// The offsets and targets of a graph with fewer than 2^32 entries.
pub fn arrays(graph: &dyn Graph) -> Result<(&[u32], &[u32])> {
    match graph.csr().context("the graph has no arrays")?.parts() {
        (Words::Narrow(offsets), Words::Narrow(targets), _) => Ok((offsets, targets)),
        _ => bail!("the graph's arrays are not 32 bits wide"),
    }
}

/// Maps every page.
pub fn touch(graph: &dyn Graph) -> Result<()> {
    let (offsets, targets) = arrays(graph)?;
    black_box(offsets.iter().chain(targets).step_by(512).fold(0, |sum, word| sum ^ word));
    Ok(())
}

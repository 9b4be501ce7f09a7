//! Following changes, against single inquiries and against solving again.

use std::sync::Arc;

use anyhow::{Context, Result};
use lca_algorithms::follow::{Change, Follower, Value};
use lca_algorithms::{Graph, Options, Query, Solution, label};
use lca_graph_io::{GraphBuilder, ReadOptions, open};
use lca_hashing::Seed;

use super::inquiries::ask_each;
use super::report::{Target, compare, figure, time};
use super::timing::{best_in_turns, random_vertices, seconds, solution};
use super::{Args, G, allocations};

const UPDATES: usize = 20_000;
const LAST_PAIRS: usize = 100;

pub fn run(args: &Args) -> Result<()> {
    let huge = "gen:regular:n=1e12,d=8";
    for (name, source) in
        [("G", args.warm_store(G)?), (&format!("`{huge}`"), open(huge, &ReadOptions::default())?)]
    {
        let changes = random_changes(&**source.graph())?;
        for algorithm in ["mis", "matching"] {
            let solution = solution(algorithm, &source, Options::default())?;
            single_updates(&format!("one update of `{algorithm}` on {name}"), &solution, &changes)?;
        }
    }
    memory(&solution("matching", &open(huge, &ReadOptions::default())?, Options::default())?)?;
    last_pairs(args)
}

/// In turns, an edge between two random vertices is added, and one at a random vertex is removed.
fn random_changes(graph: &dyn Graph) -> Result<Vec<Change>> {
    let ends = random_vertices(graph, 2 * UPDATES)?;
    let change = |(at, pair): (usize, &[Query])| {
        let [u, v] = [0, 1].map(|end| pair[end].ends()[0]);
        let mut neighbors = Vec::new();
        graph.neighbors(u, &mut neighbors)?;
        Ok(match neighbors.first() {
            Some(&w) if at % 2 == 1 => {
                Change::RemoveEdge(label::of(graph, u)?, label::of(graph, w)?)
            }
            _ => Change::AddEdge(label::of(graph, u)?, label::of(graph, v)?, None),
        })
    };
    ends.chunks(2).enumerate().map(change).collect()
}

fn single_updates(work: &str, solution: &Solution, changes: &[Change]) -> Result<()> {
    let mut inquirer = solution.inquirer();
    let queries = random_vertices(&**solution.graph(), 10 * UPDATES)?;
    let mut times = Vec::new();
    let mut moved = 0;
    let mut follow = || {
        let mut follower = Follower::new(solution).expect("it can be followed");
        moved = 0;
        let apply = |change| {
            seconds(|| moved += follower.apply(change).expect("the change is valid").len())
        };
        times = changes.chunks(1).map(apply).collect();
        times.iter().sum::<f64>() / changes.len() as f64
    };
    let [ours, single] = best_in_turns([&mut follow, &mut || ask_each(&mut inquirer, &queries)]);
    compare(work, ours, ("one inquiry", single), Target::AtMost(10.0));
    times.sort_by(f64::total_cmp);
    let tail = format!(
        "{}; {:.2}",
        time(times[times.len() * 99 / 100]),
        moved as f64 / changes.len() as f64
    );
    figure("… p99; answers changed", &tail, None);
    Ok(())
}

/// Adds some edges and removes them again, round after round. A follower should hold only what
/// differs from the first graph, however many updates led there.
fn memory(solution: &Solution) -> Result<()> {
    let peak = |edges: u64, rounds: u64| -> Result<f64> {
        let mut follower = Follower::new(solution)?;
        let mut outcome = Ok(());
        let peak = allocations::peak_during(|| {
            outcome = (0..edges * rounds).try_for_each(|step| {
                let [u, v] = [0, 1].map(|end| (2 * (step % edges) + end).to_string());
                let is_added = (step / edges).is_multiple_of(2);
                follower
                    .apply(&[if is_added {
                        Change::AddEdge(u, v, None)
                    } else {
                        Change::RemoveEdge(u, v)
                    }])
                    .map(drop)
            });
        });
        Ok(outcome.map(|()| peak as f64 / 1e6)?)
    };
    let few = peak(10_000, 1)?;
    let churned = peak(10_000, 11)?;
    let many = peak(100_000, 1)?;
    let work =
        "heap after 10^4 net changes; after the same by 1.1 × 10^5 updates; after 10^5 net changes";
    let holds = churned <= 2.0 * few && many <= 15.0 * few;
    figure(
        work,
        &format!("{few:.1}, {churned:.1}, {many:.1} MB"),
        Some(("grows with the net changes", holds)),
    );
    Ok(())
}

/// Holds some real scored pairs back, and then adds them as one batch.
fn last_pairs(args: &Args) -> Result<()> {
    let mut options = ReadOptions::default();
    options.weight = Some("match_probability".into());
    let source = open(args.real_graph("../scored/historical_50k.splink.csv.xz")?, &options)?;
    let graph = &**source.graph();
    let mut pairs = Vec::new();
    for subject in lca_vicinity::listing::queries(graph, false)? {
        let v = subject?.ends()[0];
        let mut neighbors = Vec::new();
        let mut weights = Vec::new();
        graph.weights().context("no weights")?.weighted_neighbors(
            v,
            &mut neighbors,
            &mut weights,
        )?;
        for (u, weight) in neighbors.into_iter().zip(weights).filter(|&(u, _)| u > v) {
            pairs.push((label::of(graph, v)?, label::of(graph, u)?, weight));
        }
    }
    let mut draws = Seed::new(1).words();
    pairs.sort_by_cached_key(|_| draws.next());
    let last = pairs.split_off(pairs.len() - LAST_PAIRS).into_iter();
    let changes: Vec<_> = last.map(|(u, v, weight)| Change::AddEdge(u, v, Some(weight))).collect();
    let mut builder = GraphBuilder::new();
    pairs.iter().try_for_each(|(u, v, weight)| builder.add_weighted_edge(&**u, &**v, *weight))?;
    let options = Options::default().parameter("threshold", 0.05);
    let before = Solution::new("average-linkage", Arc::new(builder.build()?), &options)?;
    let after = solution("average-linkage", &source, options)?;
    let apply = || Follower::new(&before)?.apply(&changes);
    let [ours, whole] = best_in_turns([&mut || seconds(apply), &mut || seconds(|| after.solve())]);
    let work = "the last 100 pairs of historical_50k, under `average-linkage`";
    compare(work, ours, ("`solve`", whole), Target::Faster(5.0));
    let moved = apply()?.iter().filter(|update| update.before != Value::Absent).count();
    let kept = 100.0 * (1.0 - moved as f64 / before.solve()?.len() as f64);
    figure("… records whose cluster id stays", &format!("{kept:.2}%"), None);
    Ok(())
}

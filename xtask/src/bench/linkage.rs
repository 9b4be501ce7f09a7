//! From scored pairs in Parquet to every record's cluster, against Splink's own clustering.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use lca_algorithms::{Answers, Options, Solution};
use lca_graph_io::{GraphBuilder, ReadOptions, open};

use super::report::{Target, compare, figure};
use super::timing::{best_in_turns, seconds, solution};
use super::{Args, allocations, output_of, peers, project_root};

pub const PAIRS: &str = "../scored/historical_50k.splink.csv.xz";
/// The least weight of an edge for components, and the least mean for average linkage.
const CUT: f64 = 0.5;
const MEAN: &str = "0.05";
/// How many times the time and the memory that ten times the records may take.
const GROWTH: f64 = 13.0;

pub fn run(args: &Args) -> Result<()> {
    let pairs = args.real_graph(PAIRS)?;
    let python = peers::environment(args, &["splink==5.0.0"])?;
    let script = |task: &str| {
        let mut command = Command::new(&python);
        command.arg(project_root().join("xtask/src/bench/linkage.py")).arg(task);
        command
    };
    let write = |copies: u32| {
        let path = args.dir.join(format!("pairs-{copies}.parquet"));
        output_of(script("write").arg(&pairs).arg(copies.to_string()).arg(&path)).map(|_| path)
    };
    let small = write(1)?;
    let large = write(10)?;
    let output = output_of(script("cluster").arg(&small).arg(CUT.to_string()))?;
    let (splink, expected) = output.trim().split_once(' ').context("Splink gave no time")?;
    let found = clusters(&solve("components", &small, 0)?);
    ensure!(expected.parse() == Ok(found), "Splink finds {expected} components, and we {found}");

    for (algorithm, factor) in [("components", 5.0), ("average-linkage", 1.0)] {
        let count = clusters(&solve(algorithm, &small, 0)?);
        let tenfold = clusters(&solve(algorithm, &large, 0)?);
        ensure!(algorithm != "components" || tenfold == 10 * count, "the copies are not disjoint");
        let time = |path| seconds(|| solve(algorithm, path, 0));
        let [one, ten] = best_in_turns([&mut || time(&small), &mut || time(&large)]);
        let work = format!("`solve {algorithm}` on historical_50k from Parquet ({count} clusters)");
        compare(&work, one, ("Splink's components", splink.parse()?), Target::Faster(factor));
        compare("… ten times the records", ten, ("one time", one), Target::AtMost(GROWTH));
        // Only one thread's memory is counted.
        let peak = |path| allocations::peak_during(|| drop(solve(algorithm, path, 1))) as f64 / 1e6;
        let one = peak(&small);
        let ten = peak(&large);
        let memory = format!("{ten:.0} MB, {:.1} times {one:.1} MB", ten / one);
        figure("… and their memory", &memory, Some((&format!("≤ {GROWTH}"), ten <= GROWTH * one)));
    }
    super::one_per_source::run(args, &python)?;
    on_a_star()
}

/// The hub takes in its leaves one at a time.
fn on_a_star() -> Result<()> {
    const LEAVES: u64 = 20_000;
    // Even against all other leaves, which count 0, the last leaf's mean passes the threshold.
    const WEIGHT: f64 = 1e6;
    let star = |leaves| {
        let mut builder = GraphBuilder::new();
        for leaf in 1..=leaves {
            builder.add_weighted_edge(0u64, leaf, WEIGHT)?;
        }
        let star =
            Solution::new("average-linkage", Arc::new(builder.build()?), &Options::default())?;
        ensure!(clusters(&star.solve()?) == 1, "not all leaves join");
        Ok(star)
    };
    let small = star(LEAVES)?;
    let large = star(10 * LEAVES)?;
    let time = |star: &Solution| seconds(|| star.solve());
    let [one, ten] = best_in_turns([&mut || time(&small), &mut || time(&large)]);
    let work = format!("`solve average-linkage` on a star of {} leaves that all join", 10 * LEAVES);
    compare(&work, ten, ("a tenth of the leaves", one), Target::AtMost(15.0));
    Ok(())
}

/// On all cores if `threads` is 0.
fn solve(algorithm: &str, pairs: &Path, threads: usize) -> Result<Answers> {
    let mut reading = ReadOptions::default();
    let mut options = Options::default().threads(threads);
    reading.weight = Some("match_probability".into());
    reading.threads = threads;
    match algorithm {
        "components" => reading.min_weight = Some(CUT),
        _ => options = options.parameter("threshold", MEAN),
    }
    Ok(solution(algorithm, &open(pairs, &reading)?, options)?.solve()?)
}

fn clusters(answers: &Answers) -> usize {
    answers.iter().map(|(_, answer)| answer).collect::<HashSet<_>>().len()
}

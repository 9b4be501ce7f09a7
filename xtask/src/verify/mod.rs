//! Runs the consistency harness over every registered algorithm.

mod keys;
mod points;
mod previews;
mod services;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use lca_algorithms::Registration;
use lca_algorithms::verify::{Case, Coverage, Failure, Harness};

/// The most tables of points for each algorithm.
const POINT_CASES: u64 = 40;

#[derive(clap::Args)]
pub struct Args {
    /// The algorithms to verify [default: all]
    #[arg(value_name = "ALGORITHM")]
    algorithms: Vec<String>,
    /// The seed of the first case; the others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of cases for each algorithm
    #[arg(long, default_value_t = 256, value_parser = clap::value_parser!(u64).range(1..))]
    cases: u64,
    /// Go on for this long, however many cases that takes
    #[arg(long, conflicts_with = "cases", value_parser = clap::value_parser!(u64).range(1..))]
    seconds: Option<u64>,
    /// Check only this case, as a failure prints it
    #[arg(long, value_name = "CASE", conflicts_with_all = ["seed", "cases", "seconds"])]
    replay: Option<Case>,
}

pub fn run(args: &Args) -> Result<()> {
    let algorithms = match &args.algorithms[..] {
        [] => Registration::all()?,
        names => names.iter().map(|name| Registration::find(name)).collect::<Result<_, _>>()?,
    };
    let harnesses: Vec<_> = algorithms.iter().map(|&entry| Harness::new(entry)).collect();
    let start = Instant::now();
    let coverage = match &args.replay {
        Some(case) => harnesses.iter().map(|harness| harness.check(case)).collect(),
        None => search(&harnesses, args),
    };
    let coverage = coverage.map_err(|failure| {
        let Failure { algorithm, case, .. } = &failure;
        anyhow!("{failure}\nreplay it with: cargo xtask verify {algorithm} --replay {case}")
    })?;
    println!(
        "{:<28}{:>8}{:>12}{:>13}{:>10}{:>10}{:>9}",
        "algorithm", "cases", "answers", "over budget", "switches", "batches", "synced"
    );
    let mut windows = 0;
    for (entry, Coverage { cases, answers, over_budget, batches, switches, .. }) in
        algorithms.iter().zip(coverage)
    {
        let seeds = (0..2).map(|at| args.seed.wrapping_add(at)).filter(|_| args.replay.is_none());
        for seed in seeds.clone() {
            previews::check(entry, seed)?;
        }
        if args.replay.is_none() {
            // Cases in a row take each geometry in turn.
            for case in 0..args.cases.min(POINT_CASES) {
                windows += points::check(entry, args.seed.wrapping_add(case))?;
            }
        }
        let synced = seeds.map(|seed| services::check(entry, seed)).sum::<Result<u64>>()?;
        println!(
            "{:<28}{cases:>8}{answers:>12}{over_budget:>13}{switches:>10}{batches:>10}{synced:>9}",
            entry.name
        );
    }
    if args.replay.is_none() {
        check_keys(&algorithms, args)?;
    }
    println!("{windows} windows of points add up to their solutions");
    println!("consistent, in {:.1} s", start.elapsed().as_secs_f64());
    Ok(())
}

/// A table of keys takes far longer than a graph, so each algorithm gets one for so many cases.
const CASES_PER_TABLE: u64 = 16;

fn check_keys(algorithms: &[&Registration], args: &Args) -> Result<()> {
    let mut coverage = keys::Coverage::default();
    for entry in algorithms {
        for table in 0..args.cases.div_ceil(CASES_PER_TABLE) {
            coverage += keys::check(entry, args.seed.wrapping_add(table))?;
        }
    }
    let keys::Coverage { tables, batches, followed, risen, fallen } = coverage;
    println!(
        "{tables} tables of keys and {batches} batches, of which `sync` followed {followed}; \
         a key rose above --max-shared {risen} times, and fell back {fallen} times"
    );
    // A few tables may miss something by chance.
    let is_covered = tables < CASES_PER_TABLE || followed.min(risen).min(fallen) > 0;
    anyhow::ensure!(is_covered, "the tables of keys left one of those untested");
    Ok(())
}

/// Gives every algorithm each seed in turn, on all cores, until one fails.
fn search(harnesses: &[Harness], args: &Args) -> Result<Vec<Coverage>, Failure> {
    let (start, next, failed) = (Instant::now(), AtomicUsize::new(0), AtomicBool::new(false));
    let coverage = Mutex::new(vec![Coverage::default(); harnesses.len()]);
    let work = || loop {
        let job = next.fetch_add(1, Relaxed);
        let (case, algorithm) = ((job / harnesses.len()) as u64, job % harnesses.len());
        let out_of_time = |seconds| start.elapsed() >= Duration::from_secs(seconds);
        if failed.load(Relaxed) || args.seconds.map_or(case >= args.cases, out_of_time) {
            return Ok(());
        }
        let outcome = harnesses[algorithm].run([args.seed.wrapping_add(case)]);
        let covered = outcome.inspect_err(|_| failed.store(true, Relaxed))?;
        coverage.lock().expect("no holder panics")[algorithm] += covered;
    };
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().expect("the harness catches panics"))
    })?;
    Ok(coverage.into_inner().expect("no holder panics"))
}

//! `cargo xtask bench remote`: PostgreSQL and nginx, through a proxy that adds 20 ms to a round trip.

mod keys;
mod preview;
mod proxy;
pub(super) mod servers;
mod sync;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lca_algorithms::{Options, Query, Solution};
use lca_graph_io::{ReadOptions, open};
use lca_hashing::Seed;

use proxy::Proxy;
use servers::{FORMS, Servers};

const N: u64 = 1_000_000;
const SINGLES: usize = 400;
const BATCH: usize = 1000;
/// The inquiries for each of the other algorithms, each in a process of its own.
const PROCESSES: usize = 20;

#[derive(clap::Args)]
pub struct Args {
    /// The sections to run [default: all]
    sections: Vec<Section>,
    /// Time the first answer on 10^5 vertices, and so on up to this power of ten
    #[arg(long, default_value_t = 7)]
    largest: u32,
    /// The example plugin's command [default: build it]
    #[arg(long)]
    command: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Section {
    Mis,
    Others,
    Preview,
    First,
    Sync,
    Keys,
}

pub fn run(args: &Args) -> Result<()> {
    let all = <Section as clap::ValueEnum>::value_variants();
    let (servers, lca) = (Servers::find()?, servers::command(&args.command)?);
    println!("| work | measured | target |\n| --- | --- | --- |");
    let sections = if args.sections.is_empty() { all } else { &args.sections };
    sections.iter().try_for_each(|section| match section {
        Section::Mis => round_trips(&servers),
        Section::Others => other_algorithms(&servers, &lca),
        Section::Preview => preview::run(&servers),
        Section::First => first_answer(&servers, &lca, args.largest),
        Section::Keys => keys::run(&servers),
        Section::Sync => sync::run(&servers),
    })
}

fn figure(work: &str, measured: &str, target: Option<(&str, bool)>) {
    let (bound, is_met) = target.unwrap_or(("", true));
    println!("| {work} | {measured} | {bound}{} |", if is_met { "" } else { ", **missed**" });
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn labels(seed: u64, n: u64, prefix: &str, count: usize) -> Vec<String> {
    Seed::new(seed).below(n).take(count).map(|v| format!("{prefix}{v}")).collect()
}

fn mis(address: &str) -> Result<Solution> {
    let graph = open(address, &ReadOptions::default())?.graph().clone();
    Ok(Solution::new("mis", graph, &Options::default())?)
}

/// Finds the labels, and answers for them as one batch.
fn ask(solution: &Solution, labels: &[String]) {
    let (labels, mut found) = (labels.iter().map(String::as_str).collect::<Vec<_>>(), Vec::new());
    solution.graph().find_all(&labels, &mut found).expect("the server answers");
    let queries: Vec<_> = found.iter().map(|v| Query::Vertex(v.expect("a vertex"))).collect();
    assert!(
        solution.batch().independent().ask_all(&queries).iter().all(|reply| reply.answer.is_ok())
    );
}

fn round_trips(servers: &Servers) -> Result<()> {
    for (kind, prefix) in [("integer", ""), ("text", "customer-")] {
        let [table, store] = servers.graph(N, prefix, false)?;
        let [before_table, before_store] = &servers.proxies;
        let (singles, batch) = (labels(1, N, prefix, SINGLES), labels(2, N, prefix, BATCH));

        let on_table = mis(&table)?;
        let trips = one_at_a_time(before_table, &on_table, &singles).0;
        at_most(
            &format!("one `mis` inquiry on PostgreSQL, {kind} labels: round trips"),
            trips,
            3.5,
        );
        let trips = before_table.cost(|| ask(&on_table, &batch)).round_trips;
        at_most("… a batch of 1,000: round trips", trips as f64, 30.0);

        let opening = before_store.cost(|| assert!(mis(&store).is_ok())).round_trips;
        let (trips, bytes, each) = one_at_a_time(before_store, &mis(&store)?, &singles);
        at_most(
            &format!("one `mis` inquiry on a packed store, {kind} labels: round trips"),
            trips,
            4.0,
        );
        at_most("… KB, with headers", bytes / 1e3, 64.0);
        at_most("… opening: round trips", opening as f64, 1.0);
        let on_store = mis(&store)?;
        let together = seconds(|| ask(&on_store, &batch)) / BATCH as f64;
        let ratio = each / together;
        figure(
            "… a batch of 1,000, against one at a time",
            &format!("{ratio:.1}× faster"),
            Some(("≥ 15", ratio >= 15.0)),
        );
    }
    Ok(())
}

/// The mean round trips, bytes and seconds.
fn one_at_a_time(proxy: &Proxy, solution: &Solution, labels: &[String]) -> (f64, f64, f64) {
    let (mut time, count) = (0.0, labels.len() as f64);
    let work = || labels.chunks(1).for_each(|one| ask(solution, one));
    let cost = proxy.cost(|| time = seconds(work));
    (cost.round_trips as f64 / count, cost.reply_bytes as f64 / count, time / count)
}

fn at_most(work: &str, value: f64, most: f64) {
    let text = if value.fract() == 0.0 { value.to_string() } else { format!("{value:.2}") };
    figure(work, &text, Some((&format!("≤ {most}"), value <= most)));
}

fn other_algorithms(servers: &Servers, lca: &Path) -> Result<()> {
    let addresses = servers.graph(N, "", true)?;
    for (algorithm, flags) in [
        ("matching", &[][..]),
        ("coloring", &[]),
        ("average-linkage", &["--min-weight", "0.75"]),
        ("k-dominating", &[]),
    ] {
        for (form, address) in FORMS.iter().zip(&addresses) {
            let (mut trips, mut lists, mut is_met) = (0, 0, true);
            for label in labels(3, N, "", PROCESSES) {
                let mut command = Command::new(lca);
                command.args(["query", algorithm, address, &label, "--format", "json"]).args(flags);
                let line: serde_json::Value =
                    serde_json::from_slice(&command.stderr(Stdio::inherit()).output()?.stdout)?;
                let count = |name: &str| line[name].as_u64().context("the answer lacks a count");
                (trips, lists) = (trips + count("round_trips")?, lists + count("lists")?);
                is_met &= count("round_trips")? <= count("lists")?;
            }
            let [trips, lists] = [trips, lists].map(|sum| sum as f64 / PROCESSES as f64);
            let ours = format!("{trips:.1}, for {lists:.1} lists");
            let work = format!("one `{algorithm}` inquiry on {form}: `round_trips`");
            figure(&work, &ours, Some(("≤ 1 a list, in each", is_met)));
        }
    }
    Ok(())
}

fn first_answer(servers: &Servers, lca: &Path, largest: u32) -> Result<()> {
    let time = |arguments: &[&str]| {
        let mut status = None;
        let time = seconds(|| {
            status = Command::new(lca)
                .args(arguments)
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .status()
                .ok()
        });
        ensure!(status.is_some_and(|status| status.success()), "`lca {}` failed", arguments[0]);
        Ok(time)
    };
    for power in 5..=largest {
        let n = 10u64.pow(power);
        let addresses = servers.graph(n, "", false)?;
        let wholes = [addresses[0].clone(), servers.plain_store(n)?];
        for ((form, address), whole) in FORMS.iter().zip(&addresses).zip(wholes) {
            let firsts = labels(4, n, "", PROCESSES)
                .into_iter()
                .map(|v| time(&["query", "mis", address, &v]));
            let first = firsts.sum::<Result<f64>>()? / PROCESSES as f64;
            let solved = time(&["solve", "mis", &whole])?;
            let work = format!("first answer from a new process, on {form} of 10^{power} vertices");
            let times = format!(
                "{first:.2} s; copying and `solve` take {solved:.2} s ({:.1}×)",
                solved / first
            );
            figure(&work, &times, None);
            let (local, singles, batch) =
                (mis(address)?, labels(5, n, "", 50), labels(6, n, "", BATCH));
            let alone = seconds(|| singles.chunks(1).for_each(|one| ask(&local, one))) / 50.0;
            let together = seconds(|| ask(&local, &batch)) / BATCH as f64;
            let [alone, together] = [alone, together].map(|each| (solved - first).max(0.0) / each);
            figure(
                "… break-even, in inquiries",
                &format!("{alone:.0} one at a time, {together:.0} in batches"),
                None,
            );
        }
    }
    Ok(())
}

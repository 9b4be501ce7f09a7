//! `cargo xtask bench convert`: does conversion keep to its memory, and scale with the edges?

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use lca_graph_io::{ConvertOptions, ReadOptions, Store, convert};
use xxhash_rust::xxh3::xxh3_64;

/// The memory that the conversion is told it may use.
const MEMORY: u64 = 512 << 20;
const MOST_RESIDENT_BYTES: f64 = 1e9;
/// How much longer ten times the edges may take. A sort alone would take a little over ten.
const MOST_TIME_RATIO: f64 = 13.0;
const EDGES_PER_VERTEX: u64 = 8;

#[derive(clap::Args)]
pub struct Args {
    /// Edges in the larger file; the smaller has a tenth as many
    #[arg(long, default_value_t = 200_000_000, value_parser = clap::value_parser!(u64).range(1000..))]
    edges: u64,
    /// Label the vertices `user0`, `user1`, ... instead of 0, 1, ...
    #[arg(long)]
    text_labels: bool,
    /// Conversions of each file; the fastest counts, with the highest peak
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Where the files go, on a real disk; they take 40 to 100 bytes for each edge, and are deleted
    #[arg(long, default_value = "target")]
    dir: PathBuf,
    /// Convert this file and print the cost, so that each peak is that of a fresh process
    #[arg(long, hide = true)]
    child: Option<PathBuf>,
}

struct Cost {
    seconds: f64,
    cpu_seconds: f64,
    resident_bytes: f64,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(input) = &args.child {
        return convert_and_print_cost(input);
    }
    fs::create_dir_all(&args.dir)?;
    println!("| edges | text | store | time | CPU time | peak resident |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let small = measure(args, args.edges / 10)?;
    let large = measure(args, args.edges)?;
    let ratio = large.seconds / small.seconds;
    let cpu_ratio = large.cpu_seconds / small.cpu_seconds;
    println!("\nTen times the edges take {ratio:.1} times as long ({cpu_ratio:.1} in CPU time).");
    let peak = large.resident_bytes.max(small.resident_bytes);
    ensure!(peak < MOST_RESIDENT_BYTES, "the peak is over {} GB", MOST_RESIDENT_BYTES / 1e9);
    ensure!(ratio <= MOST_TIME_RATIO, "the ratio of the times is over {MOST_TIME_RATIO}");
    Ok(())
}

/// Converts a file of so many edges, and prints its row.
fn measure(args: &Args, edges: u64) -> Result<Cost> {
    let folder = tempfile::Builder::new().prefix("bench-convert-").tempdir_in(&args.dir)?;
    let input = folder.path().join("edges.txt");
    write_random_edges(&input, edges, if args.text_labels { "user" } else { "" })?;
    let mut best = convert_in_child(&input)?;
    for _ in 1..args.runs {
        fs::remove_file(input.with_extension("lcag"))?;
        let cost = convert_in_child(&input)?;
        let resident_bytes = best.resident_bytes.max(cost.resident_bytes);
        best = Cost { resident_bytes, ..if cost.seconds < best.seconds { cost } else { best } };
    }
    let Cost { seconds, cpu_seconds, resident_bytes } = best;
    let store = Store::open(input.with_extension("lcag"))?;
    store.verify()?;
    println!(
        "| {edges} | {:.0} MB | {:.0} MB | {seconds:.1} s | {cpu_seconds:.1} s | {:.0} MB |",
        fs::metadata(&input)?.len() as f64 / 1e6,
        store.file_bytes() as f64 / 1e6,
        resident_bytes / 1e6,
    );
    Ok(best)
}

fn convert_in_child(input: &Path) -> Result<Cost> {
    let mut child = Command::new(std::env::current_exe()?);
    let output =
        child.args(["bench", "convert", "--child"]).arg(input).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "the conversion failed: {}", output.status);
    let figures: Vec<f64> = str::from_utf8(&output.stdout)?
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let [seconds, cpu_seconds, resident_bytes] = figures[..] else {
        bail!("the conversion did not report its cost");
    };
    Ok(Cost { seconds, cpu_seconds, resident_bytes })
}

/// Both ends are uniform and the lines are in no order, so nothing arrives sorted.
fn write_random_edges(path: &Path, edges: u64, prefix: &str) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 20, File::create(path)?);
    let end = |draw: u64| xxh3_64(&draw.to_le_bytes()) % (edges / EDGES_PER_VERTEX);
    for edge in 0..edges {
        writeln!(out, "{prefix}{}\t{prefix}{}", end(2 * edge), end(2 * edge + 1))?;
    }
    // Or writing it back would be timed with the conversion.
    Ok(out.into_inner()?.sync_all()?)
}

fn convert_and_print_cost(input: &Path) -> Result<()> {
    let mut options = ConvertOptions::default();
    options.memory = MEMORY;
    let start = Instant::now();
    convert(input, input.with_extension("lcag"), &ReadOptions::default(), &options)?;
    let seconds = start.elapsed().as_secs_f64();
    let (cpu_seconds, resident_bytes) = own_usage().context("cannot measure this process")?;
    println!("{seconds} {cpu_seconds} {resident_bytes}");
    Ok(())
}

/// CPU seconds, and the peak resident size in bytes.
#[cfg(unix)]
fn own_usage() -> Result<(f64, f64)> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;

    let usage = getrusage(UsageWho::RUSAGE_SELF)?;
    let microseconds = (usage.user_time() + usage.system_time()).num_microseconds();
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Ok((microseconds as f64 / 1e6, usage.max_rss() as f64 * unit))
}

#[cfg(not(unix))]
fn own_usage() -> Result<(f64, f64)> {
    bail!("this benchmark needs a Unix system")
}

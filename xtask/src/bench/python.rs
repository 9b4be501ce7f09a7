//! The Python package against the library that it wraps, and Spark's throughput for each core.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use lca_algorithms::{Options, Query};
use lca_graph_io::{ReadOptions, Source, open};

use super::report::{Target, compare, figure, time};
use super::timing::{best_in_turns, count_true, random_vertices, seconds, solution};
use super::{Args, G, output_of, peers, project_root};

const BATCH: usize = 1_000_000;
const HUGE: &str = "gen:regular:n=1e12,d=8";

pub fn run(args: &Args) -> Result<()> {
    let package = format!("{}[spark]", project_root().canonicalize()?.display());
    let python = peers::environment(args, &[&package])?;
    let script = || {
        let mut command = Command::new(&python);
        command.arg(project_root().join("xtask/src/bench/python.py"));
        command
    };
    let store = args.store(G)?;
    let source = args.warm_store(G)?;
    for (threads, name) in [(1, "one thread"), (2, "two threads")] {
        let [ours, rust] = batch(script(), &store, &source, threads)?;
        let work = format!("10^6 `mis` inquiries on G from NumPy, {name}");
        compare(&work, ours, ("the same in Rust", rust), Target::AtMost(1.2));
    }
    let huge = open(HUGE, &ReadOptions::default())?;
    for (name, spec, source) in [("G", store.as_path(), &source), (HUGE, Path::new(HUGE), &huge)] {
        let output = output_of(script().arg("spark").arg(spec))?;
        let each: f64 = output.trim().parse().context("Spark gave no time")?;
        let work = format!("`mis` on {name} through Spark, for each core");
        figure(&work, &format!("{:.0} rows/s ({} each)", each.recip(), time(each)), None);
        let mis = solution("mis", source, Options::default().threads(1))?;
        let queries = random_vertices(&**source.graph(), BATCH)?;
        let [rust] = best_in_turns([&mut || super::timing::batch(&mis, &queries)]);
        figure("… in Rust, one thread", &format!("{:.0} rows/s", rust.recip()), None);
    }
    Ok(())
}

/// Seconds in Python and in Rust. The script runs the batch once for each line that it is sent.
fn batch(mut script: Command, store: &Path, source: &Source, threads: usize) -> Result<[f64; 2]> {
    let mis = solution("mis", source, Options::default().threads(threads))?;
    let queries = random_vertices(&**source.graph(), BATCH)?;
    let members = count_true(&mis, &queries);

    script.arg("batch").arg(store).arg(threads.to_string());
    let mut child = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut input = child.stdin.take().context("no pipe")?;
    let mut output = BufReader::new(child.stdout.take().context("no pipe")?).lines();
    let mut labels = String::new();
    for &query in &queries {
        if let Query::Vertex(v) = query {
            source.graph().label(v, &mut labels)?;
            labels.push(' ');
        }
    }
    writeln!(input, "{labels}")?;
    let mut in_python = move || -> Result<f64> {
        writeln!(input)?;
        let line = output.next().context("the Python batch failed")??;
        let (seconds, count) = line.split_once(' ').context("expected a time and a count")?;
        ensure!(count.parse() == Ok(members), "Python found {count} members, and Rust {members}");
        Ok(seconds.parse()?)
    };
    // The first run maps the pages.
    in_python()?;
    let mut failure = None;
    let times = best_in_turns([
        &mut || in_python().map_err(|error| failure = Some(error)).unwrap_or(f64::NAN),
        &mut || seconds(|| count_true(&mis, &queries)),
    ]);
    drop(in_python);
    child.wait()?;
    failure.map_or(Ok(times), Err)
}

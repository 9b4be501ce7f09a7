//! A user's whole job on a large table of scored pairs: from the file or frame to the last answer.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::report::{Target, compare, figure};
use super::{Args, output_of, peers, project_root, startup};

/// They make 8.35 million pairs.
const RECORDS: u64 = 3_000_000;
const CUT: &str = "0.5";
const MOST_MEGABYTES: f64 = 700.0;
/// What ten times the rows may cost, in time and in memory.
const GROWTH: f64 = 12.0;
/// Each time is the best of this many. The contenders take turns.
const RUNS: usize = 3;

/// What one run of `tables.py` printed.
#[derive(Clone, Copy)]
struct Run {
    seconds: f64,
    /// The distinct ids that it counted, or answered for.
    ids: u64,
    /// 0 unless it ran the command.
    megabytes: f64,
}

struct Script {
    python: PathBuf,
    lca: PathBuf,
}

impl Script {
    fn call(&self, task: &str, arguments: &[&OsStr]) -> Result<String> {
        let script = project_root().join("xtask/src/bench/tables.py");
        output_of(Command::new(&self.python).arg(script).arg(task).args(arguments))
    }

    fn measure(&self, task: &str, arguments: &[&OsStr]) -> Result<Run> {
        let output = self.call(task, arguments)?;
        let mut words = output.split_whitespace();
        Ok(Run {
            seconds: words.next().context("no time")?.parse()?,
            ids: words.next().context("no count")?.parse()?,
            megabytes: words.next().map_or(Ok(0.0), str::parse::<f64>)? / 1e6,
        })
    }

    fn solve(&self, algorithm: &str, pairs: &Path) -> Result<Run> {
        let limit = if algorithm == "components" { "--min-weight" } else { "--threshold" };
        let mut command = vec![self.lca.as_os_str(), "solve".as_ref(), algorithm.as_ref()];
        command.push(pairs.as_os_str());
        command.extend(["--weight", "match_probability", limit, CUT].map(OsStr::new));
        self.measure("run", &command)
    }

    /// The table as Parquet and as CSV, which are written once.
    fn table(&self, folder: &Path, records: u64) -> Result<[PathBuf; 2]> {
        let paths = ["parquet", "csv"].map(|end| folder.join(format!("scored-{records}.{end}")));
        if !paths.iter().all(|path| path.exists()) {
            let records = records.to_string();
            self.call("write", &[records.as_ref(), paths[0].as_ref(), paths[1].as_ref()])?;
        }
        Ok(paths)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let package = project_root().canonicalize()?.display().to_string();
    let python = peers::environment(args, &[&package, "duckdb", "polars"])?;
    let script = Script { python, lca: startup::build_command()? };
    let [parquet, csv] = script.table(&args.dir, RECORDS)?;
    let [tenth, _] = script.table(&args.dir, RECORDS / 10)?;

    let [duckdb, from_parquet, from_csv, from_frame, linkage, of_tenth] = best_in_turns([
        &|| script.measure("count", &[parquet.as_ref()]),
        &|| script.solve("components", &parquet),
        &|| script.solve("components", &csv),
        &|| script.measure("frame", &[parquet.as_ref(), CUT.as_ref()]),
        &|| script.solve("average-linkage", &parquet),
        &|| script.solve("components", &tenth),
    ])?;
    for (work, run, most) in [
        ("`solve components` on 8.35 million pairs, from Parquet", from_parquet, 1.25),
        ("… from CSV", from_csv, 1.25),
        ("… from a Polars frame to `table()`", from_frame, 1.25),
        ("`solve average-linkage` on them, from Parquet", linkage, 2.0),
    ] {
        ensure!(run.ids == duckdb.ids, "{work}: {} answers for {} ids", run.ids, duckdb.ids);
        let yardstick = ("DuckDB counting their ids", duckdb.seconds);
        compare(work, run.seconds, yardstick, Target::AtMost(most));
    }
    let peak = from_parquet.megabytes.max(from_csv.megabytes).max(linkage.megabytes);
    let bound = format!("≤ {MOST_MEGABYTES} MB");
    let work = "the most memory of those commands";
    figure(work, &format!("{peak:.0} MB"), Some((&bound, peak <= MOST_MEGABYTES)));

    let work = "`solve components` on them, against a tenth of the pairs";
    compare(work, from_parquet.seconds, ("a tenth", of_tenth.seconds), Target::AtMost(GROWTH));
    let growth = from_parquet.megabytes / of_tenth.megabytes;
    let memory = format!("{growth:.1} times {:.0} MB", of_tenth.megabytes);
    figure("… and their memory", &memory, Some((&format!("≤ {GROWTH}"), growth <= GROWTH)));
    Ok(())
}

/// The least time and the most memory of each.
fn best_in_turns<const N: usize>(contenders: [&dyn Fn() -> Result<Run>; N]) -> Result<[Run; N]> {
    let mut best = [Run { seconds: f64::INFINITY, ids: 0, megabytes: 0.0 }; N];
    for _ in 0..RUNS {
        for (best, contender) in best.iter_mut().zip(contenders) {
            let run = contender()?;
            best.seconds = best.seconds.min(run.seconds);
            best.megabytes = best.megabytes.max(run.megabytes);
            best.ids = run.ids;
        }
    }
    Ok(best)
}

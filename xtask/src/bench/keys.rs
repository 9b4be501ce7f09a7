//! Records that share keys: the command, from a Parquet file of MinHash bands to a file of answers.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::report::{Target, compare, figure};
use super::timing::{best_in_turns, seconds};
use super::{Args, output_of, peers, project_root, startup};

const RECORDS: u64 = 1_000_000;
const BANDS: u64 = 14;
const KEYS: [&str; 4] = ["--id", "id", "--keys", "bands"];
const MOST_BYTES_PER_BAND: f64 = 40.0;
const MOST_GROWTH: f64 = 12.0;
/// The first answer is timed in so many processes.
const PROCESSES: u64 = 100;

struct Bench<'a> {
    dir: &'a Path,
    lca: PathBuf,
    python: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let bench = Bench::new(args, &["duckdb", "numpy", "pyarrow"])?;
    let corpus = bench.table("corpus", &[RECORDS])?;
    let duckdb =
        || output_of(bench.script("duckdb").arg(&corpus))?.trim().parse().context("no time");
    let [ours, theirs] = best_in_turns([&mut || bench.time("clustering", &corpus), &mut || {
        duckdb().expect("DuckDB counts the bands")
    }]);
    let work = "`solve clustering` on 10^6 records with 14 bands, from Parquet to `--output`";
    compare(work, ours, ("DuckDB counting the distinct bands", theirs), Target::AtMost(1.5));
    let per_band = bench.peak(&corpus)? / (RECORDS * BANDS) as f64;
    let target = Some(("≤ 40", per_band <= MOST_BYTES_PER_BAND));
    figure("… peak resident", &format!("{per_band:.1} bytes for each band"), target);

    let large = bench.table("groups", &[RECORDS, 100_000])?;
    let small = bench.table("groups", &[RECORDS, 2])?;
    for algorithm in ["mis", "clustering", "components"] {
        let [large, small] = best_in_turns([&mut || bench.time(algorithm, &large), &mut || {
            bench.time(algorithm, &small)
        }]);
        let work = format!("`solve {algorithm}` with keys of 100,000 records");
        compare(&work, large, ("keys of 2", small), Target::AtMost(1.5));
    }
    bench.first_answer(&corpus)
}

pub fn scaling(args: &Args) -> Result<()> {
    let bench = Bench::new(args, &["numpy", "pyarrow"])?;
    let small = bench.table("corpus", &[RECORDS])?;
    let large = bench.table("corpus", &[10 * RECORDS])?;
    let [ten, one] = best_in_turns([&mut || bench.time("clustering", &large), &mut || {
        bench.time("clustering", &small)
    }]);
    let work = "`solve clustering` on 10^7 records with 14 bands";
    compare(work, ten, ("10^6 records", one), Target::AtMost(MOST_GROWTH));
    let bytes = bench.peak(&large)?;
    let growth = bytes / bench.peak(&small)?;
    let memory = format!("{:.0} MB, {growth:.1} times as much", bytes / 1e6);
    figure("… peak resident", &memory, Some(("≤ 12", growth <= MOST_GROWTH)));
    Ok(())
}

pub fn datatrove(args: &Args) -> Result<()> {
    let bench =
        Bench::new(args, &["datatrove", "numpy", "pyarrow", "regex", "tokenizers", "xxhash"])?;
    let corpus = bench.table("corpus", &[RECORDS])?;
    let output = output_of(bench.script("datatrove").arg(&corpus))?;
    let (theirs, kept) = output.trim().split_once(' ').context("datatrove gave no time")?;
    let [ours] = best_in_turns([&mut || bench.time("clustering", &corpus)]);
    let work = "`solve clustering` on 10^6 records with 14 bands";
    let reference = ("datatrove's bucket and cluster stages", theirs.parse()?);
    compare(work, ours, reference, Target::Faster(5.0));
    let pivots = bench.clusters("clustering", &corpus)?;
    let components = bench.clusters("components", &corpus)?;
    let counts = format!("{pivots}; by `components`, {components}; by datatrove, {kept}");
    figure("… records kept", &counts, None);
    Ok(())
}

impl<'a> Bench<'a> {
    fn new(args: &'a Args, packages: &[&str]) -> Result<Self> {
        let python = peers::environment(args, packages)?;
        Ok(Self { dir: &args.dir, lca: startup::build_command()?, python })
    }

    fn script(&self, task: &str) -> Command {
        let mut command = Command::new(&self.python);
        command.arg(project_root().join("xtask/src/bench/keys.py")).arg(task);
        command
    }

    /// The table that a task of the script writes, once.
    fn table(&self, task: &str, sizes: &[u64]) -> Result<PathBuf> {
        let sizes: Vec<_> = sizes.iter().map(u64::to_string).collect();
        let path = self.dir.join(format!("bands-{task}-{}.parquet", sizes.join("-")));
        if !path.exists() {
            output_of(self.script(task).arg(&path).args(sizes))?;
        }
        Ok(path)
    }

    fn answers(&self) -> PathBuf {
        self.dir.join("bands-answers.tsv")
    }

    fn solve(&self, algorithm: &str, table: &Path) -> Command {
        let mut command = Command::new(&self.lca);
        command
            .args(["solve", algorithm])
            .arg(table)
            .args(KEYS)
            .arg("--output")
            .arg(self.answers());
        command
    }

    fn time(&self, algorithm: &str, table: &Path) -> f64 {
        seconds(|| succeed(&mut self.solve(algorithm, table)))
    }

    /// The most bytes that `solve clustering` holds.
    fn peak(&self, table: &Path) -> Result<f64> {
        let solve = self.solve("clustering", table);
        let bytes = output_of(self.script("peak").arg(solve.get_program()).args(solve.get_args()))?;
        Ok(bytes.trim().parse()?)
    }

    fn clusters(&self, algorithm: &str, table: &Path) -> Result<usize> {
        let mut command = Command::new(&self.lca);
        let rows = output_of(command.args(["solve", algorithm]).arg(table).args(KEYS))?;
        Ok(rows.lines().map(|row| row.split('\t').nth(1)).collect::<HashSet<_>>().len())
    }

    fn first_answer(&self, corpus: &Path) -> Result<()> {
        let store = corpus.with_extension("lcag");
        if !store.exists() {
            output_of(Command::new(&self.lca).arg("convert").arg(corpus).arg(&store).args(KEYS))?;
        }
        let query = |record: u64| {
            let mut command = Command::new(&self.lca);
            succeed(command.args(["query", "clustering"]).arg(&store).arg(record.to_string()));
        };
        let version = |_| succeed(Command::new(&self.lca).arg("--version"));
        let records = || (0..PROCESSES).map(|at| at * (RECORDS / PROCESSES));
        let [ours, version] = best_in_turns([
            &mut || seconds(|| records().for_each(query)) / PROCESSES as f64,
            &mut || seconds(|| records().for_each(version)) / PROCESSES as f64,
        ]);
        let work = "first answer from a new process, on a store of those 10^6 records";
        compare(work, ours, ("`lca --version`", version), Target::AtMost(3.0));
        Ok(())
    }
}

fn succeed(command: &mut Command) {
    let output = command.stdout(Stdio::null()).output().expect("the command starts");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

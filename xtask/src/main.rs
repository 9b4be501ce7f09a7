//! Project tasks, run as `cargo xtask NAME`.

mod bench;
mod client;
mod clusters;
mod corpus;
mod costs;
mod keys;
mod paper;
mod plot;
mod verify;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Project tasks")]
enum Task {
    /// Measure every speed claim against a reference timed in the same run
    Bench(bench::Args),
    /// Another name for `bench convert`
    #[command(hide = true)]
    BenchConvert(bench::convert::Args),
    /// Another name for `bench remote`
    #[command(hide = true)]
    BenchRemote(bench::remote::Args),
    /// Score each clustering against the true clusters of real records
    Clusters(clusters::Args),
    /// Check a folder of graph files against its MANIFEST.tsv, EXPECTED.tsv or CASES.tsv
    Corpus(corpus::Args),
    /// Measure lists read and colors used, and check the lists against their limits
    Costs(costs::Args),
    /// Check a folder of tables of keys or of points against the counts in its MANIFEST.tsv
    #[command(visible_alias = "points")]
    Keys(keys::Args),
    /// Test the paper's claims by experiment, and draw the plots of docs/theory.md
    Paper(paper::Args),
    /// Compare every way of asking each algorithm with its naive full run, on random graphs
    Verify(verify::Args),
}

fn main() -> anyhow::Result<ExitCode> {
    if std::env::var_os(corpus::cases::AS_COMMAND).is_some() {
        return Ok(lca_cli::main());
    }
    run(Task::parse()).map(|()| ExitCode::SUCCESS)
}

fn run(task: Task) -> anyhow::Result<()> {
    match task {
        Task::Bench(args) => bench::run(&args),
        Task::BenchConvert(args) => bench::convert::run(&args),
        Task::Clusters(args) => clusters::run(&args),
        Task::BenchRemote(args) => bench::remote::run(&args),
        Task::Corpus(args) => corpus::run(args),
        Task::Costs(args) => costs::run(&args),
        Task::Keys(args) => keys::run(&args),
        Task::Paper(args) => paper::run(&args),
        Task::Verify(args) => verify::run(&args),
    }
}

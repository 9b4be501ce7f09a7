//! `cargo xtask bench`: every speed claim, as a ratio to a reference timed in the same run.
//!
//! Each section is a file that prints some rows of one table. `timing` has the clocks, and `report`
//! the rows. A row that misses its target is marked, and does not fail the run. In the rows, G is
//! the random graph [`G`].

mod allocations;
mod balance;
mod capped;
mod cold;
pub mod convert;
mod follow;
mod hashing;
mod hubs;
mod inquiries;
mod keys;
mod linkage;
mod live;
mod one_per_source;
mod peers;
mod points;
mod python;
mod quality;
pub mod remote;
mod report;
mod scaling;
mod serve;
mod sharing;
mod startup;
mod sync;
mod tables;
mod timing;
mod whole;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use lca_graph_io::{ConvertOptions, ReadOptions, Source, convert, open};

/// The graph that most rows use: far larger than any cache.
const G: &str = "gen:gnp:n=1e7,d=8";

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Args {
    #[command(subcommand)]
    apart: Option<Apart>,
    /// The sections to run [default: all]
    sections: Vec<Section>,
    /// The folder that holds the real graphs, with the folder `scored` beside it
    #[arg(long)]
    graphs: Option<PathBuf>,
    /// Where stores and the peers' virtual environment are kept between runs, on a real disk
    #[arg(long, default_value = "target/bench")]
    dir: PathBuf,
    #[command(flatten)]
    sharing: sharing::Choice,
}

/// The benchmarks that run only when named, as they need servers or a great deal of disk.
#[derive(clap::Subcommand)]
enum Apart {
    /// Time the conversion of two large edge lists, and check its memory and its scaling
    Convert(convert::Args),
    /// Count round trips to PostgreSQL and to a packed store; run it under `.ci/servers with`
    Remote(remote::Args),
    /// Time what `sync` costs writers, and its batches; run it under `.ci/servers with`
    Sync(sync::Args),
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Section {
    Startup,
    Single,
    Batch,
    Sharing,
    Whole,
    Process,
    Hash,
    Hubs,
    Balance,
    Capped,
    Follow,
    Cold,
    Sqlite,
    Peers,
    Keys,
    KeysScaling,
    Datatrove,
    Linkage,
    Tables,
    Quality,
    Points,
    PointsPeers,
    Python,
    Scaling,
    Serve,
    Soak,
}

pub fn run(args: &Args) -> Result<()> {
    match &args.apart {
        Some(Apart::Convert(args)) => convert::run(args),
        Some(Apart::Remote(args)) => remote::run(args),
        Some(Apart::Sync(args)) => sync::run(args),
        None => run_sections(args),
    }
}

fn run_sections(args: &Args) -> Result<()> {
    let all = <Section as clap::ValueEnum>::value_variants();
    let sections = if args.sections.is_empty() { all } else { &args.sections };
    if sections.contains(&Section::Hubs) || sections.contains(&Section::Peers) {
        args.real_graph("cnr-2000.tsv.xz")?;
    }
    std::fs::create_dir_all(&args.dir)?;
    report::header();
    sections.iter().try_for_each(|section| match section {
        Section::Startup => startup::run(args),
        Section::Single => inquiries::one_at_a_time(args),
        Section::Batch => inquiries::batches(args),
        Section::Sharing => sharing::run(args),
        Section::Whole => whole::run(args),
        Section::Process => whole::as_a_process(args),
        Section::Hash => hashing::run(),
        Section::Hubs => hubs::run(args),
        Section::Balance => balance::run(),
        Section::Capped => capped::run(args),
        Section::Follow => follow::run(args),
        Section::Cold => cold::run(args),
        Section::Sqlite => live::run(args),
        Section::Peers => peers::run(args),
        Section::Keys => keys::run(args),
        Section::KeysScaling => keys::scaling(args),
        Section::Datatrove => keys::datatrove(args),
        Section::Linkage => linkage::run(args),
        Section::Tables => tables::run(args),
        Section::Quality => quality::run(args),
        Section::Points => points::in_memory(),
        Section::PointsPeers => points::beside_peers(args),
        Section::Python => python::run(args),
        Section::Scaling => scaling::run(args),
        Section::Serve => serve::run(args),
        Section::Soak => serve::soak(args),
    })
}

impl Args {
    /// The store of a generated graph, which is written once.
    fn store(&self, generator: &str) -> Result<PathBuf> {
        let name = generator.replace([':', ',', '='], "-");
        let path = self.dir.join(format!("{name}.lcag"));
        if !path.exists() {
            convert(generator, &path, &ReadOptions::default(), &ConvertOptions::default())?;
        }
        Ok(path)
    }

    /// The store, in the page cache and mapped as for a large batch.
    fn warm_store(&self, generator: &str) -> Result<Source> {
        let source = open(self.store(generator)?, &ReadOptions::default())?;
        source.expect_scan();
        timing::touch(&**source.graph())?;
        Ok(source)
    }

    fn real_graph(&self, name: &str) -> Result<PathBuf> {
        let folder = self.graphs.as_deref().context("this section needs --graphs DIR")?;
        ensure!(folder.join(name).is_file(), "{} has no {name}", folder.display());
        Ok(folder.join(name))
    }
}

fn project_root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// Runs a command to its end, and returns its standard output.
fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(std::process::Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed: {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

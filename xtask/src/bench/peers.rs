//! Full runs and file reading, against NetworKit, rustworkx, igraph and petgraph.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use lca_algorithms::{Answer, Answers, Options, Query};
use lca_graph_io::{ReadOptions, Source, open};
use lca_vicinity::listing;
use petgraph::algo::{dsatur_coloring, greedy_matching};
use petgraph::graph::UnGraph;

use super::report::{Target, compare};
use super::timing::{best, solution};
use super::{Args, output_of, project_root};

pub const PACKAGES: [&str; 4] = ["networkit==11.3", "rustworkx==0.18.1", "igraph==1.0.0", "numpy"];

struct Timing {
    job: String,
    peer: String,
    /// Whether it just follows storage order, and so neither hashes nor sorts.
    storage_order: bool,
    seconds: f64,
    quality: usize,
}

pub fn run(args: &Args) -> Result<()> {
    let python = environment(args, &PACKAGES)?;
    for (name, file) in [("NE", "NE.gr.xz"), ("cnr-2000", "cnr-2000.tsv.xz")] {
        let path = args.dir.join(format!("{name}.txt"));
        let edges = write_plain(&open(args.real_graph(file)?, &ReadOptions::default())?, &path)?;
        let mut timings = python_peers(&python, &path)?;
        timings.extend(petgraph_peers(&edges));

        let read = || open(&path, &ReadOptions::default());
        let source = read()?;
        let reading = best(read);
        report(
            &format!("reading {name} as a plain edge list"),
            ("read", "edges"),
            (reading, edges.len()),
            &timings,
            2.0,
        );
        for (job, unit) in
            [("mis", "members"), ("matching", "pairs"), ("greedy-coloring", "colours")]
        {
            // Suitor is handed its random weights, and on long lists hashing is most of our time.
            let factor = if (job, name) == ("matching", "cnr-2000") { 1.5 } else { 3.0 };
            let solution = solution(job, &source, Options::default())?;
            let ours = (best(|| solution.solve()), quality(job, &solution.solve()?));
            report(&format!("`solve {job}` on {name}"), (job, unit), ours, &timings, factor);
        }
    }
    Ok(())
}

/// The interpreter of a virtual environment that has these packages.
pub fn environment(args: &Args, packages: &[&str]) -> Result<PathBuf> {
    let folder = args.dir.join("venv");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        output_of(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
    }
    output_of(
        Command::new(&python)
            .args(["-m", "pip", "install", "-q", "--disable-pip-version-check"])
            .args(packages),
    )?;
    Ok(python)
}

/// Writes each edge once, between vertices numbered from 0, as every peer can read that.
pub fn write_plain(source: &Source, path: &Path) -> Result<Vec<(u32, u32)>> {
    let mut out = BufWriter::new(std::fs::File::create(path)?);
    let mut edges = Vec::new();
    for query in listing::queries(&**source.graph(), true)? {
        if let Query::Edge(u, v) = query? {
            writeln!(out, "{u} {v}")?;
            edges.push((u.try_into()?, v.try_into()?));
        }
    }
    out.into_inner()?.sync_all()?;
    Ok(edges)
}

fn python_peers(python: &Path, edge_list: &Path) -> Result<Vec<Timing>> {
    let script = project_root().join("xtask/src/bench/peers.py");
    let parse = |line: &str| {
        let [job, peer, order, seconds, quality] = line.split('\t').collect::<Vec<_>>()[..] else {
            bail!("a peer printed {line:?}");
        };
        let job = job.into();
        let peer = peer.into();
        let storage_order = order == "storage";
        Ok(Timing {
            job,
            peer,
            storage_order,
            seconds: seconds.parse()?,
            quality: quality.parse()?,
        })
    };
    let output =
        output_of(Command::new(python).arg(script).arg(edge_list)).context("the peers failed")?;
    output.lines().map(parse).collect()
}

fn petgraph_peers(edges: &[(u32, u32)]) -> [Timing; 2] {
    let graph = UnGraph::<(), ()>::from_edges(edges);
    let timing = |job: &str, peer: &str, storage_order, solve: &dyn Fn() -> usize| {
        let mut quality = 0;
        let seconds = best(|| quality = solve());
        Timing { job: job.into(), peer: peer.into(), storage_order, seconds, quality }
    };
    [
        timing("matching", "petgraph greedy", true, &|| greedy_matching(&graph).len()),
        timing("greedy-coloring", "petgraph DSatur", false, &|| dsatur_coloring(&graph).1),
    ]
}

pub fn quality(job: &str, answers: &Answers) -> usize {
    let answers = answers.iter().map(|(_, answer)| answer);
    match job {
        "mis" => answers.filter(|answer| answer.is_true()).count(),
        "matching" => answers.filter_map(Answer::vertex).count() / 2,
        _ => answers.filter_map(Answer::number).max().map_or(0, |top| top as usize + 1),
    }
}

/// The target applies to the fastest peer that does not follow storage order.
fn report(
    work: &str,
    (job, unit): (&str, &str),
    (ours, quality): (f64, usize),
    timings: &[Timing],
    factor: f64,
) {
    let mut peers: Vec<_> = timings.iter().filter(|timing| timing.job == job).collect();
    peers.sort_by(|a, b| {
        a.storage_order.cmp(&b.storage_order).then(a.seconds.total_cmp(&b.seconds))
    });
    for (place, peer) in peers.into_iter().enumerate() {
        let order = if peer.storage_order { ", storage order" } else { "" };
        let name = format!("{}{order} ({})", peer.peer, peer.quality);
        let (work, target) = match place {
            0 => (format!("{work} ({quality} {unit})"), Target::Faster(factor)),
            _ => ("…".into(), Target::Speedup),
        };
        compare(&work, ours, (&name, peer.seconds), target);
    }
}

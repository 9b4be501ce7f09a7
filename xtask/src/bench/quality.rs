//! Large sets, large matchings and capped colourings, beside their plain forms and the peers.

use std::process::Command;

use anyhow::{Context, Result, bail};
use lca_algorithms::{Answer, Options};
use lca_graph_io::{ReadOptions, Source, open};
use lca_vicinity::listing;

use super::peers::{PACKAGES, environment, quality, write_plain};
use super::report::{Target, compare};
use super::timing::{best, best_in_turns, seconds, solution};
use super::{Args, output_of, project_root};
use crate::costs::THIRD_DEGREE;

/// A graph, a job, and the peers that `quality.py` knows for it.
const ROWS: [(&str, &str, &[&str]); 9] = [
    ("../scored/1kg_phase1.kin0", "mis", &["plink2", "igraph-set", "luby"]),
    ("musae_git_edges.csv", "mis", &["luby"]),
    ("NE.gr.xz", "mis", &["luby"]),
    ("cnr-2000.tsv.xz", "mis", &["luby"]),
    ("../scored/abt_buy.pairs.csv.xz", "matching", &["igraph-matching", "suitor"]),
    ("musae_git_edges.csv", "matching", &["suitor", "path-growing"]),
    ("NE.gr.xz", "matching", &["suitor", "path-growing"]),
    ("cnr-2000.tsv.xz", "matching", &["suitor", "path-growing"]),
    ("musae_git_edges.csv", "coloring", &["largest-first", "saturation"]),
];

pub fn run(args: &Args) -> Result<()> {
    let python = environment(args, &PACKAGES)?;
    let path = args.dir.join("quality.txt");
    for (file, job, peers) in ROWS {
        let mut options = ReadOptions::default();
        if file.ends_with(".kin0") {
            options.weight = Some("KINSHIP".into());
            options.min_weight = Some(THIRD_DEGREE);
        }
        let source = open(args.real_graph(file)?, &options)?;
        let name = file.rsplit('/').next().unwrap_or(file);
        let (mut work, ours) =
            if job == "coloring" { capped(name, &source)? } else { large(job, name, &source)? };
        write_plain(&source, &path)?;
        let vertices = listing::vertex_list(&**source.graph())?.vertex_count()?;
        let mut command = Command::new(&python);
        command.arg(project_root().join("xtask/src/bench/quality.py")).arg(&path);
        let output = output_of(command.arg(vertices.to_string()).args(peers));
        for line in output.context("the peers failed; plink2 must be installed")?.lines() {
            let [peer, time, size] = line.split('\t').collect::<Vec<_>>()[..] else {
                bail!("a peer printed {line:?}");
            };
            let work = std::mem::replace(&mut work, "…".into());
            compare(&work, ours, (&format!("{peer} ({size})"), time.parse()?), Target::Speedup);
        }
    }
    Ok(())
}

/// Prints the row against the plain form, and returns the title of the next row and our time.
fn large(job: &str, name: &str, source: &Source) -> Result<(String, f64)> {
    let plain = solution(job, source, Options::default())?;
    let large = solution(&format!("{job}-large"), source, Options::default())?;
    let [ours, reference] =
        best_in_turns([&mut || seconds(|| large.solve()), &mut || seconds(|| plain.solve())]);
    let size = quality(job, &large.solve()?);
    let plain_size = quality(job, &plain.solve()?);
    let work = format!("`solve {job}-large` on {name} ({size})");
    compare(&work, ours, (&format!("`{job}` ({plain_size})"), reference), Target::AtMost(4.0));
    Ok(("…".into(), ours))
}

/// Finds the least cap that leaves no vertex out.
fn capped(name: &str, source: &Source) -> Result<(String, f64)> {
    for cap in 1..u32::MAX {
        let capped =
            solution("coloring-capped", source, Options::default().parameter("colors", cap))?;
        if capped.solve()?.iter().all(|(_, color)| color != Answer::None) {
            let work = format!("`solve coloring-capped` on {name} ({cap} colours)");
            return Ok((work, best(|| capped.solve())));
        }
    }
    bail!("no cap is enough for {name}")
}

//! Checks tables of keys or of points against the counts in their folder's `MANIFEST.tsv`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lca_algorithms::{Options, Solution};
use lca_graph_io::{ConvertOptions, ReadOptions, Source, convert, open};
use lca_vicinity::listing;

const COUNTS: [&str; 5] = ["rows", "edges", "components", "mis", "mis-large"];

#[derive(clap::Args)]
pub struct Args {
    /// The folder of the tables
    dir: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let manifest = args.dir.join("MANIFEST.tsv");
    let text =
        std::fs::read_to_string(&manifest).with_context(|| manifest.display().to_string())?;
    let mut lines = text.lines();
    let header: Vec<_> = lines.next().unwrap_or_default().split('\t').collect();
    let mut checked = 0;
    for line in lines {
        let row: HashMap<_, _> = header.iter().copied().zip(line.split('\t')).collect();
        let field = |name: &str| row.get(name).copied().unwrap_or_default();
        let flags = match (field("options"), field("radius")) {
            // The other files are what the tables were made from.
            ("", "") => continue,
            ("", radius) => format!("--id id --lonlat {} --radius {radius}", field("columns")),
            (flags, _) => flags.into(),
        };
        let table = format!("{} {flags}", field("file"));
        let expected =
            COUNTS.iter().map(|name| field(name).parse()).collect::<Result<Vec<usize>, _>>()?;
        check(&args.dir.join(field("file")), &flags, &expected).context(table.clone())?;
        println!("{table}: {COUNTS:?} are {expected:?}, from the file and from each store");
        checked += 1;
    }
    ensure!(checked > 0, "{} lists no table of keys or points", manifest.display());
    Ok(())
}

/// `flags` are pairs of a flag and its value.
fn check(file: &Path, flags: &str, expected: &[usize]) -> Result<()> {
    let mut reading = ReadOptions::default();
    for [flag, value] in flags.split(' ').collect::<Vec<_>>().as_chunks().0 {
        reading.set(flag.trim_start_matches('-'), *value)?;
    }
    let found = counts(&open(file, &reading)?)?;
    ensure!(found == expected, "the file gives {found:?}, not {expected:?}");
    let folder = tempfile::tempdir()?;
    // Points become a store of points without their radius, and stores of edges with it.
    if let Some(radius) = reading.radius {
        let store = folder.path().join("points.lcag");
        let mut options = reading.clone();
        options.radius = None;
        convert(file, &store, &options, &ConvertOptions::default())?;
        options = ReadOptions::default();
        options.radius = Some(radius);
        let found = counts(&open(&store, &options)?)?;
        ensure!(found == expected, "its store of points gives {found:?}, not {expected:?}");
    }
    for is_packed in [false, true] {
        let store = folder.path().join(format!("{is_packed}.lcag"));
        let mut options = ConvertOptions::default();
        options.packed = is_packed;
        convert(file, &store, &reading, &options)?;
        let found = counts(&open(&store, &ReadOptions::default())?)?;
        ensure!(found == expected, "its store gives {found:?}, not {expected:?}");
    }
    Ok(())
}

/// The [`COUNTS`], under the default seed.
fn counts(source: &Source) -> Result<Vec<usize>> {
    let solve = |name| Solution::new(name, source.graph().clone(), &Options::default())?.solve();
    let members = |name| anyhow::Ok(solve(name)?.iter().filter(|(_, it)| it.is_true()).count());
    let components = solve("components")?;
    Ok(vec![
        components.len(),
        listing::queries(&**source.graph(), true)?.collect::<Result<Vec<_>, _>>()?.len(),
        components.iter().map(|(_, leader)| leader).collect::<HashSet<_>>().len(),
        members("mis")?,
        members("mis-large")?,
    ])
}

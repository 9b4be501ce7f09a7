//! Checks a folder of graph files against its `MANIFEST.tsv` or `EXPECTED.tsv`, or its `CASES.tsv`.

pub mod cases;

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lca_graph_io::{Error, Format, MemoryGraph, ReadOptions, ReadReport, read_from, read_path};
use lca_vicinity::{Graph, VertexList, label};
use sha2::{Digest, Sha256};

const TABLES: [&str; 2] = ["MANIFEST.tsv", "EXPECTED.tsv"];

#[derive(clap::Args)]
pub struct Args {
    /// Folders with a table of each `file` and what it holds; docs/formats.md lists the columns
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let failures = args.folders.iter().map(|folder| check_folder(folder)).sum::<Result<usize>>()?;
    ensure!(failures == 0, "{failures} files do not match");
    Ok(())
}

/// Returns the number of files that do not match.
fn check_folder(folder: &Path) -> Result<usize> {
    ensure!(folder.is_dir(), "{} is not a folder", folder.display());
    if folder.join(cases::TABLE).exists() {
        return cases::check(folder);
    }
    let Some(path) = TABLES.iter().map(|name| folder.join(name)).find(|path| path.exists()) else {
        bail!("{} has no {} or {}", folder.display(), TABLES.join(", "), cases::TABLE);
    };
    let table = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
    let mut lines = table.lines().filter(|line| !line.is_empty());
    let columns: Vec<&str> = lines.next().unwrap_or_default().split('\t').collect();
    let (mut checked, mut failures) = (0, 0);
    for line in lines {
        let row: HashMap<&str, &str> = columns.iter().copied().zip(line.split('\t')).collect();
        let has = |names: &[&str]| names.iter().all(|name| row.contains_key(name));
        let kinds = [["vertices", "edges"], ["edges", "isolated"], ["rows", "ends"]];
        ensure!(
            has(&["file"]) && kinds.iter().any(|kind| has(kind)),
            "{}: {line:?} lacks the file, or what it holds",
            path.display()
        );
        checked += 1;
        match check_file(&folder.join(row["file"]), &row) {
            Ok(summary) => println!("ok    {}: {summary}", row["file"]),
            Err(error) => {
                failures += 1;
                println!("FAIL  {}: {error:#}", row["file"]);
            }
        }
    }
    ensure!(checked > 0, "{} lists no files", path.display());
    println!("{}: {} of {checked} match", folder.display(), checked - failures);
    Ok(failures)
}

fn check_file(path: &Path, expected: &HashMap<&str, &str>) -> Result<String> {
    let options = ReadOptions::default();
    let says = |column, value| expected.get(column) == Some(&value);
    let (graph, report) = match (read_path(path, &options), says("vertices", "error")) {
        (Ok(read), false) => read,
        (Ok(_), true) => bail!("was read, but should be refused"),
        (Err(error @ (Error::Content { .. } | Error::Unsupported { .. })), true) => {
            return Ok(format!("refused: {error}"));
        }
        (Err(error @ Error::Content { .. }), _) if says("may_refuse", "yes") => {
            ensure!(
                error.to_string().contains("give --"),
                "the refusal names no way round: {error}"
            );
            return Ok(format!("refused: {error}"));
        }
        (Err(error), _) => return Err(error.into()),
    };
    let (lines, mut facts) = describe(&graph)?;
    facts.extend([("rows", report.edges_read.to_string()), ("ends", names_of_ends(&report))]);
    if let Some(isolated) = expected.get("isolated") {
        check_listed(&lines, expected["edges"], isolated)?;
        facts.retain(|&(column, _)| column != "edges");
    }
    for (column, found) in facts {
        if let Some(&wanted) = expected.get(column) {
            // The graph is undirected, so a table may name its ends in either order.
            let is_swapped = column == "ends" && found.split(',').rev().eq(wanted.split(','));
            ensure!(found == wanted || is_swapped, "{column} is {found}, not {wanted}");
        }
    }
    if let Some(&weight) = expected.get("weight") {
        let mut weighted = options.clone();
        weighted.weight = Some(weight.into());
        ensure!(describe(&read_path(path, &weighted)?.0)?.0 == lines, "weights change its edges");
    }
    // Only its extension marks an adjacency list.
    if path.is_file() && report.format != Format::AdjacencyList {
        let (unnamed, _) = read_from(fs::File::open(path)?, "a stream with no name", &options)?;
        ensure!(unnamed == graph, "gives another graph without its name");
    }
    Ok([report.format.to_string()].into_iter().chain(report.notes).collect::<Vec<_>>().join("; "))
}

fn names_of_ends(report: &ReadReport) -> String {
    let name = |column: &usize| report.header.as_ref()?.get(column - 1).cloned();
    report.columns.iter().flatten().filter_map(name).collect::<Vec<_>>().join(",")
}

/// `edges` are `u-v` with blanks between them, and `isolated` the other labels, likewise.
fn check_listed(lines: &[String], edges: &str, isolated: &str) -> Result<()> {
    let line = |edge: &str| {
        edge.split('-').collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>().join("\t")
    };
    let (found, lone): (Vec<_>, Vec<_>) = lines.iter().partition(|line| line.contains('\t'));
    let wanted: BTreeSet<_> = edges.split_whitespace().map(line).collect();
    ensure!(wanted.iter().eq(found.iter().copied()), "the edges are {found:?}");
    // A label may have a blank in it, and then only the whole list can match.
    let words = lone.iter().flat_map(|label| label.split(' ')).collect::<BTreeSet<_>>();
    ensure!(words == isolated.split_whitespace().collect(), "the isolated vertices are {lone:?}");
    Ok(())
}

type Facts = Vec<(&'static str, String)>;

/// The sorted lines `u<TAB>v`, with `u` before `v` bytewise, and a line `v` for each isolated
/// vertex; and the counts, with the digest of those lines.
fn describe(graph: &MemoryGraph) -> Result<(Vec<String>, Facts)> {
    let vertices = 0..graph.vertex_count()?;
    let labels = vertices.clone().map(|v| label::of(graph, v)).collect::<Result<Vec<_>, _>>()?;
    let (mut lines, mut neighbors) = (Vec::new(), Vec::new());
    let (mut entries, mut max_degree) = (0, 0);
    for (v, from) in vertices.zip(&labels) {
        neighbors.clear();
        graph.neighbors(v, &mut neighbors)?;
        entries += neighbors.len();
        max_degree = max_degree.max(neighbors.len());
        if neighbors.is_empty() {
            lines.push(from.clone());
        }
        let later = neighbors.iter().map(|&u| &labels[u as usize]).filter(|&to| from < to);
        lines.extend(later.map(|to| format!("{from}\t{to}")));
    }
    lines.sort_unstable();
    let digest = lines.iter().fold(Sha256::new(), |sum, l| sum.chain_update(l).chain_update("\n"));
    let facts = vec![
        ("vertices", labels.len().to_string()),
        ("edges", (entries / 2).to_string()),
        ("max_degree", max_degree.to_string()),
        ("sha256", digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect()),
    ];
    Ok((lines, facts))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failures(row: &str) -> Result<usize> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("g"), "b a\nc c\n")?;
        fs::write(folder.path().join(TABLES[0]), format!("file\tvertices\tedges\tsha256\n{row}"))?;
        check_folder(folder.path())
    }

    #[test]
    fn only_the_right_row_passes() {
        // printf 'a\tb\nc\n' | sha256sum
        let digest = "546614062a18008e08b563073424c00f45c808b93228142eebd3dcf2ac9f63e2";
        assert_eq!(failures(&format!("g\t3\t1\t{digest}")).unwrap(), 0);
        for wrong in ["g\t3\t1\t00", "g\t3\t2", "g\t2\t1", "g\terror\terror", "gone\terror\terror"]
        {
            assert_eq!(failures(wrong).unwrap(), 1, "{wrong}");
        }
    }

    #[test]
    fn listed_edges_must_all_match() {
        let lines = ["a\tb".to_owned(), "c d".to_owned()];
        assert!(check_listed(&lines, "b-a", "c d").is_ok());
        for (edges, isolated) in [("a-c", "c d"), ("a-b a-c", "c d"), ("a-b", "c"), ("", "c d")] {
            assert!(check_listed(&lines, edges, isolated).is_err());
        }
    }

    #[test]
    fn nothing_to_check_is_a_failure() {
        assert!(failures("").is_err());
        assert!(check_folder(Path::new("no such folder")).is_err());
    }
}

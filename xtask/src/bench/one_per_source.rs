//! Clusters with one record of each source, against Splink's single best links.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};
use lca_algorithms::{Answers, Options, label};
use lca_graph_io::{ReadOptions, Source, open};

use super::report::{Target, compare, figure};
use super::timing::{best, solution};
use super::{Args, output_of, project_root};
use crate::clusters::{f1, read_truth};

const THRESHOLD: f64 = 0.05;

/// `python` has Splink.
pub fn run(args: &Args, python: &Path) -> Result<()> {
    let truth = args.real_graph("../scored/historical_50k.truth.csv.xz")?;
    let dealt = args.dir.join("pairs-of-three-sources.parquet");
    let mut splink = Command::new(python);
    splink.arg(project_root().join("xtask/src/bench/one_per_source.py"));
    splink.arg(args.real_graph(super::linkage::PAIRS)?).arg(&truth).arg(&dealt);
    let output = output_of(&mut splink)?;
    let [seconds, their_f1, their_threshold] = output.split_whitespace().collect::<Vec<_>>()[..]
    else {
        bail!("Splink printed {output:?}");
    };

    let work = "`solve average-linkage --one-per-source` on historical_50k in three sources";
    let reference = ("Splink's single best links", seconds.parse()?);
    compare(work, best(|| solve(&dealt)), reference, Target::Faster(1.0));

    // The truth goes by ids alone, so each record that has a pair gets its source there too.
    let (source, answers) = solve(&dealt)?;
    let mut truth = read_truth(&truth)?;
    for (query, _) in answers.iter() {
        let record = label::of(&**source.graph(), query.ends()[0])?;
        if let Some(entity) = record.split_once(':').and_then(|(_, id)| truth.remove(id)) {
            truth.insert(record, entity);
        }
    }
    let ours = f1(&**source.graph(), &answers, &truth, "average-linkage")?;
    let theirs: f64 = their_f1.parse()?;
    let scores = format!("{ours:.3} at {THRESHOLD}; Splink {theirs:.3} at {their_threshold}");
    figure("… and F1", &scores, None);
    Ok(())
}

/// From the Parquet file on.
fn solve(pairs: &Path) -> Result<(Source, Answers)> {
    let mut reading = ReadOptions::default();
    reading.set("columns", "source_dataset_l+unique_id_l,source_dataset_r+unique_id_r")?;
    reading.set("weight", "match_probability")?;
    let source = open(pairs, &reading)?;
    let options =
        Options::default().parameter("threshold", THRESHOLD).parameter("one-per-source", true);
    let answers = solution("average-linkage", &source, options)?.solve()?;
    Ok((source, answers))
}

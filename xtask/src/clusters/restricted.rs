//! Checks corrections and `one-per-source` on real records.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use lca_algorithms::{
    Answers, Correction, Corrections, Graph, Options, Query, Solution, Vertex, label,
};
use lca_graph_io::{GraphBuilder, ReadOptions};

use super::{f1, mean_lists, read_truth};

const THRESHOLD: f64 = 0.05;
/// Of `same`, and as many of `different`.
const CORRECTIONS: usize = 200;
/// Corrections may multiply the lists that an inquiry reads by this much.
const MOST_GROWTH: f64 = 2.0;
const SOURCES: u64 = 3;

type Truth = HashMap<String, String>;

pub fn run(folder: &Path) -> Result<()> {
    let truth = read_truth(&folder.join("historical_50k.truth.csv.xz"))?;
    let mut reading = ReadOptions::default();
    reading.weight = Some("match_probability".into());
    let source = lca_graph_io::open(folder.join("historical_50k.splink.csv.xz"), &reading)?;
    let graph = source.graph();
    let options = Options::default().parameter("threshold", THRESHOLD);
    println!("\n| historical_50k | F1 | lists |\n| --- | --- | --- |");

    let (plain, plain_lists) = row("as scored", graph, &options, &truth)?;
    let corrections = review(&**graph, &plain, &truth)?;
    let name = format!("with {CORRECTIONS} `same` and {CORRECTIONS} `different` corrections");
    let (corrected, lists) =
        row(&name, graph, &options.clone().corrections(corrections.clone()), &truth)?;
    for correction in corrections.rows() {
        let cluster = |label| anyhow::Ok(corrected.get(Query::Vertex(vertex(&**graph, label)?)));
        let [first, second] = &correction.labels;
        let is_honoured = (cluster(first)? == cluster(second)?) == correction.is_same;
        ensure!(is_honoured, "not honoured: {correction}");
    }
    ensure!(lists <= MOST_GROWTH * plain_lists, "corrections raise the lists to {lists:.1}");

    let dealt = deal(&**graph)?;
    let truth =
        truth.iter().map(|(record, entity)| (with_source(record), entity.clone())).collect();
    let one_each = options.parameter("one-per-source", true);
    let name = format!("dealt into {SOURCES} sources, with `--one-per-source`");
    let mut seen = HashSet::new();
    for (query, cluster) in row(&name, &dealt, &one_each, &truth)?.0.iter() {
        let record = label::of(&*dealt, query.ends()[0])?;
        let source = record.split(':').next().map(String::from);
        ensure!(
            seen.insert((cluster, source)),
            "{record} is the second of its source in a cluster"
        );
    }
    Ok(())
}

/// Prints a row, once the full run, the naive run, all inquiries and the checker agree. Returns the
/// answers, and the mean number of lists that an inquiry reads.
fn row(
    name: &str,
    graph: &Arc<dyn Graph>,
    options: &Options,
    truth: &Truth,
) -> Result<(Answers, f64)> {
    let solution = Solution::new("average-linkage", graph.clone(), options)?;
    let solved = solution.solve()?;
    ensure!(solved == solution.reference()?, "{name}: solve disagrees with the naive run");
    solution.check(&solved)?;
    let lists = mean_lists(&solution, &solved).context(name.to_owned())?;
    println!("| {name} | {:.3} | {lists:.1} |", f1(&**graph, &solved, truth, "average-linkage")?);
    Ok((solved, lists))
}

/// Corrects mistakes in `answers`, as a reviewer who knows the truth would.
fn review(graph: &dyn Graph, answers: &Answers, truth: &Truth) -> Result<Corrections> {
    let mut records = Vec::new();
    for (query, cluster) in answers.iter() {
        records.push((label::of(graph, query.ends()[0])?, cluster));
    }
    // The order of the keys is as good as random.
    records.sort_by_key(|(record, _)| label::key(record));

    let mut same = Vec::new();
    let mut different = Vec::new();
    let mut last_of_entity = HashMap::new();
    let mut last_of_cluster = HashMap::new();
    for (row, (record, cluster)) in (1..).zip(&records) {
        let entity = truth.get(record).with_context(|| format!("no truth for {record}"))?;
        if let Some((other, its_cluster)) = last_of_entity.insert(entity, (record, cluster))
            && its_cluster != cluster
        {
            same.push(Correction::same(row, other, record));
        }
        if let Some((other, its_entity)) = last_of_cluster.insert(cluster, (record, entity))
            && its_entity != entity
        {
            different.push(Correction::different(row, other, record));
        }
    }
    ensure!(
        same.len().min(different.len()) >= CORRECTIONS,
        "there are too few mistakes to correct"
    );
    same.truncate(CORRECTIONS);
    different.truncate(CORRECTIONS);
    Ok(Corrections::new([same, different].concat())?)
}

/// The same pairs, with each record in one of the sources.
fn deal(graph: &dyn Graph) -> Result<Arc<dyn Graph>> {
    let scores = graph.weights().context("no weights")?;
    let mut builder = GraphBuilder::new();
    for query in lca_vicinity::listing::queries(graph, false)? {
        let [v, _] = query?.ends();
        let own = with_source(&label::of(graph, v)?);
        let mut neighbors = Vec::new();
        let mut weights = Vec::new();
        scores.weighted_neighbors(v, &mut neighbors, &mut weights)?;
        for (u, weight) in neighbors.into_iter().zip(weights) {
            builder.add_weighted_edge(&*own, &*with_source(&label::of(graph, u)?), weight)?;
        }
    }
    Ok(Arc::new(builder.build()?))
}

fn with_source(record: &str) -> String {
    format!("source{}:{record}", label::key(record) % SOURCES)
}

fn vertex(graph: &dyn Graph, label: &str) -> Result<Vertex> {
    graph.find(label)?.with_context(|| format!("no record {label}"))
}

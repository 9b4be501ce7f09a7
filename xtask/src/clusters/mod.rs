//! Scores each way of clustering against the true clusters of real records.

mod restricted;

use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use lca_algorithms::{Answers, Graph, Options, Order, Query, Ranking, Solution, label, threshold};
use lca_graph_io::{LineReader, ReadOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The folder of scored pairs, each NAME with its NAME.truth.csv.xz
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

/// Each rival method gets the best of these thresholds.
const THRESHOLDS: [f64; 14] =
    [0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999];

struct Dataset {
    file: &'static str,
    /// The column of scores.
    weight: &'static str,
    /// The threshold at which the last method is held to `least_f1`.
    threshold: f64,
    least_f1: f64,
}

/// Records of one source, to be clustered.
const DUPLICATES: [Dataset; 3] = [
    Dataset {
        file: "fake_1000.splink.csv.xz",
        weight: "match_probability",
        threshold: 0.1,
        least_f1: 0.94,
    },
    Dataset {
        file: "historical_50k.splink.csv.xz",
        weight: "match_probability",
        threshold: 0.05,
        least_f1: 0.855,
    },
    Dataset { file: "cora.pairs.csv.xz", weight: "score", threshold: 0.6, least_f1: 0.84 },
];

/// Records of two sources, to be matched one to one.
const LINKS: [Dataset; 2] = [
    Dataset { file: "abt_buy.pairs.csv.xz", weight: "score", threshold: 0.0, least_f1: 0.925 },
    Dataset { file: "dblp_acm.pairs.csv.xz", weight: "score", threshold: 0.5, least_f1: 0.98 },
];

/// The most lists that an inquiry of `average-linkage` may read on historical_50k, on average.
const MOST_LISTS: f64 = 20.0;

pub fn run(args: &Args) -> Result<()> {
    let mut misses = Vec::new();
    let random = Order::Random;
    let heaviest = Order::Heaviest;
    println!(
        "| records | `components` | `clustering` | `average-linkage` | its threshold | its lists |\n|{}",
        " --- |".repeat(6)
    );
    for data in &DUPLICATES {
        let methods =
            [("components", &random), ("clustering", &random), ("average-linkage", &random)];
        misses.extend(row(&args.folder, data, &methods)?);
    }
    println!(
        "\n| records | `matching` | `--order heaviest` | its threshold | its lists |\n|{}",
        " --- |".repeat(5)
    );
    for data in &LINKS {
        misses.extend(row(&args.folder, data, &[("matching", &random), ("matching", &heaviest)])?);
    }
    ensure!(misses.is_empty(), "{}", misses.join("\n"));
    restricted::run(&args.folder)
}

/// Prints one row: the F1 score of each method but the last at its best threshold, and then that of
/// the last at the stated threshold, with what its inquiries read. Returns a complaint if the last
/// misses what is promised.
fn row(folder: &Path, data: &Dataset, methods: &[(&str, &Order)]) -> Result<Option<String>> {
    let name = data.file.split('.').next().unwrap_or_default();
    let truth = read_truth(&folder.join(format!("{name}.truth.csv.xz")))?;
    let mut options = ReadOptions::default();
    options.weight = Some(data.weight.into());
    let graph = lca_graph_io::open(folder.join(data.file), &options)?.graph().clone();
    let (last, rivals) = methods.split_last().context("no method")?;
    let mut line = format!("| {name} |");
    for rival in rivals {
        let score = |&at| f1(&*graph, &solution(rival, &graph, at)?.solve()?, &truth, rival.0);
        let scores = THRESHOLDS.iter().map(score).collect::<Result<Vec<_>>>()?;
        line += &format!(" {:.3} |", scores.into_iter().fold(0.0, f64::max));
    }
    let solution = solution(last, &graph, data.threshold)?;
    let solved = solution.solve()?;
    let lists = mean_lists(&solution, &solved).context(name.to_owned())?;
    let score = f1(&*graph, &solved, &truth, last.0)?;
    println!("{line} {score:.3} | {} | {lists:.1} |", data.threshold);
    let holds = score >= data.least_f1 && (name != "historical_50k" || lists <= MOST_LISTS);
    if holds {
        return Ok(None);
    }
    let promised = data.least_f1;
    Ok(Some(format!("{name}: F1 {score:.4} from {lists:.1} lists, where {promised} is promised")))
}

/// Asks about every vertex independently, and returns the mean number of lists that this reads.
fn mean_lists(solution: &Solution, solved: &Answers) -> Result<f64> {
    let queries: Vec<_> = solved.iter().map(|(query, _)| query).collect();
    let replies = solution.batch().independent().ask_all(&queries);
    let mut lists = 0;
    for (reply, (_, answer)) in replies.into_iter().zip(solved.iter()) {
        lists += reply.work.lists;
        ensure!(reply.answer? == answer, "an inquiry disagrees with solve");
    }
    Ok(lists as f64 / queries.len() as f64)
}

/// A method at threshold `at`. Average linkage takes that as a parameter; the others see only the
/// edges that reach it.
fn solution(
    &(algorithm, order): &(&str, &Order),
    graph: &Arc<dyn Graph>,
    at: f64,
) -> Result<Solution> {
    let options = Options::new(Ranking::builder(0).order(order.clone()).build()?);
    Ok(if algorithm == "average-linkage" {
        Solution::new(algorithm, graph.clone(), &options.parameter("threshold", at))?
    } else {
        Solution::new(
            algorithm,
            threshold(graph.clone(), at..=f64::MAX).context("no weights")?,
            &options,
        )?
    })
}

/// The true cluster of each record.
pub fn read_truth(path: &Path) -> Result<HashMap<String, String>> {
    let file = File::open(path).with_context(|| path.display().to_string())?;
    let mut lines = LineReader::new(file, &path.display().to_string())?;
    let mut truth = HashMap::new();
    // Skips the header.
    lines.next_line()?;
    while let Some((_, line)) = lines.next_line()? {
        let (record, cluster) = line.split_once(',').context("expected id,cluster")?;
        truth.insert(record.into(), cluster.into());
    }
    Ok(truth)
}

/// Pairwise F1 against all true pairs, also those that have no edge.
pub fn f1(
    graph: &dyn Graph,
    answers: &Answers,
    truth: &HashMap<String, String>,
    algorithm: &str,
) -> Result<f64> {
    let mut rows = Vec::new();
    for (query, answer) in answers.iter() {
        if let (Query::Vertex(v), Some(named)) = (query, answer.vertex()) {
            let record = label::of(graph, v)?;
            // A matching answers with the partner, so the lower of the two names the pair.
            let cluster = if algorithm == "matching" { v.min(named) } else { named };
            rows.push((
                cluster,
                truth.get(&record).with_context(|| format!("no truth for {record}"))?,
            ));
        }
    }
    let found = pairs(rows.iter().map(|row| row.0));
    let real = pairs(truth.values());
    // A pair is correct if its two rows agree in both the cluster found and the true one.
    Ok(2.0 * pairs(rows.iter()) / (found + real))
}

/// The number of pairs of equal items.
fn pairs<T: std::hash::Hash + Eq>(items: impl Iterator<Item = T>) -> f64 {
    let mut counts = HashMap::<T, f64>::new();
    for item in items {
        *counts.entry(item).or_default() += 1.0;
    }
    counts.values().map(|count| count * (count - 1.0) / 2.0).sum()
}

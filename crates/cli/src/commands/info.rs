//! `lca info`.

mod keys;

use anyhow::{Result, ensure};
use lca_algorithms::survey::{Advice, AlgorithmCost, Cost, Growth, Plan, Survey, survey};
use lca_graph_io::{ReadReport, Source, SourceKind};
use serde_json::{Value, json};

use crate::options::{Access, Common, GraphArgs, count, positive_count};
use crate::output::{self, Format};
use crate::{Status, message};
use keys::Keys;

const EXAMPLES: &str = "\
Examples:
  lca info edges.csv
  lca info graph.lcag --verify --format json

Costs are those of the lazy explorer, under the random order and under degree order.";

/// A survey reads a good share of a store up to this size.
const SMALL_STORE: u64 = 2 << 30;

/// Show counts, degrees, how the file was read, and how local each algorithm is here
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Read all of a store, and fail if any byte has changed
    #[arg(long)]
    verify: bool,
    /// Read every degree, however large the graph
    #[arg(long)]
    exact: bool,
    /// Fixes the sample and the arrival order
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = count)]
    #[arg(allow_negative_numbers = true)]
    seed: u64,
    /// The most inquiries for each algorithm and order [default: 256]
    #[arg(long, value_name = "N", value_parser = positive_count, allow_negative_numbers = true)]
    samples: Option<u64>,
    /// Stop a sampled inquiry after this many reads [default: 50000]
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    budget: Option<u64>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        let source = self.graph.open(common, Access::Near)?;
        if self.verify {
            let name = lca_graph_io::without_secrets(&self.graph.spec.to_string_lossy());
            let is_store = source.kind() == SourceKind::Store;
            ensure!(is_store, "--verify checks a .lcag store, and {name} is not one");
            source.verify()?;
        }
        if self.exact || source.store().is_some_and(|store| store.file_bytes() <= SMALL_STORE) {
            source.expect_scan();
        }
        let keys = source.graph().records().map(Keys::of).transpose()?;
        let mut text = origin(&source, self.verify);
        let mut json = json!({ "source": source.kind().to_string(), "notes": source.notes() });
        if let Some(keys) = &keys {
            text += &keys.lines();
        }
        match keys.as_ref().and_then(|keys| keys.too_many_pairs.as_ref()) {
            Some(refusal) => {
                message::note(format_args!("degrees and costs are left out, as {refusal}"))
            }
            None => {
                let survey = survey(source.graph(), &self.plan(&source, common))?;
                text += &survey.to_string();
                json = object(&source, self.verify, &survey);
            }
        }
        if let Some(keys) = &keys {
            keys.add_to(&mut json);
        }
        match common.format {
            Format::Tsv => output::print(text)?,
            Format::Json => output::print_json(&json)?,
        }
        Ok(Status::Done)
    }

    fn plan(&self, source: &Source, common: Common) -> Plan {
        let mut plan = Plan::seeded(self.seed).threads(common.threads());
        if let Some(samples) = self.samples {
            plan = plan.samples(samples);
        }
        if let Some(budget) = self.budget {
            plan = plan.budget(budget);
        }
        // These have been read into memory already.
        let is_read =
            matches!(source.kind(), SourceKind::Text | SourceKind::Sqlite | SourceKind::Postgres);
        plan.scan(self.exact || is_read)
    }
}

/// Where the graph came from, in the columns of a survey.
fn origin(source: &Source, is_verified: bool) -> String {
    let mut facts = match source.report() {
        Some(report) => reading(report, source.graph().records().is_some()),
        None => vec![("source", source.kind().to_string())],
    };
    if let Some(bytes) = source.file_bytes() {
        facts.push(("file", format!("{bytes} bytes")));
    }
    if is_verified {
        facts.push(("verified", "every byte is as it was written".into()));
    }
    if let Some(fingerprint) = source.fingerprint() {
        facts.push(("fingerprint", fingerprint.to_string()));
    }
    if source.graph().sides().is_some() {
        facts.push(("sides", "balls and bins".into()));
    }
    facts.iter().map(|(name, fact)| format!("{name:<11} {fact}\n")).collect()
}

/// How a file was read, as names and facts.
fn reading(report: &ReadReport, has_records: bool) -> Vec<(&'static str, String)> {
    let ReadReport { format, encoding, edges_read, repeats_merged, loops_dropped, .. } = report;
    let compression = report.compression.map(|name| format!(", {name}")).unwrap_or_default();
    let mut facts = vec![("source", format!("{format}, {encoding}{compression}"))];
    if let Some(delimiter) = report.delimiter {
        facts.push(("delimiter", delimiter.to_string()));
    }
    if has_records {
        facts.push(("rows read", edges_read.to_string()));
        return facts;
    }
    if let Some(columns) = report.columns {
        let [from, to] = columns.map(|column| {
            let name = report.header.as_ref().and_then(|header| header.get(column - 1));
            name.map_or(column.to_string(), |name| format!("{column} ({})", message::quoted(name)))
        });
        let header = if report.header.is_some() { "" } else { ", with no header" };
        facts.push(("columns", format!("{from} and {to}{header}")));
    }
    let changes = format!("repeats merged: {repeats_merged}, self loops dropped: {loops_dropped}");
    facts.push(("edges read", format!("{edges_read} ({changes})")));
    facts
}

fn object(source: &Source, is_verified: bool, survey: &Survey) -> Value {
    let degrees = &survey.degrees;
    json!({
        "vertices": survey.vertices,
        "edges": survey.edges.value,
        "max_degree": survey.max_degree.value,
        "exact": {
            "edges": survey.edges.exact,
            "max_degree": survey.max_degree.exact,
            "degrees": degrees.exact,
        },
        "bipartite": source.graph().sides().is_some(),
        "source": source.kind().to_string(),
        "read": source.report().map(read_object),
        "file_bytes": source.file_bytes(),
        "fingerprint": source.fingerprint().map(|fingerprint| fingerprint.to_string()),
        "verified": is_verified,
        "notes": source.notes(),
        "degrees": {
            "counted": degrees.counted,
            "mean": degrees.mean,
            "median": degrees.median,
            "p90": degrees.p90,
            "p99": degrees.p99,
            "neighbor_mean": degrees.neighbor_mean,
        },
        "growth": survey.growth.iter().map(growth).collect::<Value>(),
        "budget": survey.budget,
        "algorithms": survey.algorithms.iter().map(algorithm).collect::<Value>(),
        "advice": survey.advice.iter().map(advice).collect::<Value>(),
    })
}

fn growth(Growth { lists, mean, max, cut_short, .. }: &Growth) -> Value {
    json!({ "lists": lists, "mean": mean, "max": max, "cut_short": cut_short })
}

fn algorithm(AlgorithmCost { name, random, degree, skipped, .. }: &AlgorithmCost) -> Value {
    json!({ "name": name, "random": random.map(cost), "degree": degree.map(cost), "skipped": skipped })
}

fn advice(advice: &Advice) -> Value {
    json!({
        "algorithm": advice.algorithm,
        "try": advice.remedy.to_string(),
        "before": cost(advice.before),
        "after": cost(advice.after),
    })
}

fn cost(Cost { samples, over_budget, lists, reads, .. }: Cost) -> Value {
    json!({ "lists": lists, "reads": reads, "samples": samples, "over_budget": over_budget })
}

fn read_object(report: &ReadReport) -> Value {
    json!({
        "format": report.format.name(),
        "compression": report.compression.map(|compression| compression.to_string()),
        "encoding": report.encoding.to_string(),
        "delimiter": report.delimiter.map(|delimiter| delimiter.to_string()),
        "header": report.header,
        "columns": report.columns,
        "edges_read": report.edges_read,
        "repeats_merged": report.repeats_merged,
        "loops_dropped": report.loops_dropped,
    })
}

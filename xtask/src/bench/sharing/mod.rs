//! Many answers and many changes, against the cheaper of independent inquiries and one full run.
//!
//! Every algorithm is run on four graphs, and each row shows the pair that did worst.

mod graphs;
mod rows;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use lca_algorithms::Registration;
// A crate that is never named is not linked, and registers nothing.
use lca_plugin_example as _;

use self::graphs::{Shape, Subject};
use super::report::{Target, compare};
use super::{Args, remote};

#[derive(clap::Args)]
#[command(next_help_heading = "For the section `sharing`")]
pub struct Choice {
    /// Only these algorithms [default: all, and the example plugin]
    #[arg(long, value_delimiter = ',')]
    algorithm: Vec<String>,
    /// Only these graphs [default: all]
    #[arg(long, value_delimiter = ',')]
    graph: Vec<Shape>,
    /// Only these rows [default: all]
    #[arg(long, value_delimiter = ',')]
    row: Vec<Row>,
    /// Print each algorithm on each graph, not only the worst
    #[arg(long)]
    each: bool,
    /// The example plugin's command [default: build it]
    #[arg(long)]
    command: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Row {
    /// Batches of 1, 100 and 10,000
    Batches,
    Estimate,
    /// `query --all`
    All,
    Changes,
    /// A square of an endless torus
    Square,
    /// Cheap inquiries on G
    Cheap,
}

/// One row, for one algorithm on one graph.
struct Measurement {
    work: String,
    seconds: f64,
    reference: (&'static str, f64),
    /// The most that `seconds` may be, as a multiple of the reference.
    most: f64,
}

impl Measurement {
    fn ratio(&self) -> f64 {
        self.seconds / self.reference.1
    }

    fn print(&self, case: &str) {
        let work = format!("{}: {case}", self.work);
        compare(&work, self.seconds, self.reference, Target::AtMost(self.most));
    }
}

/// The cases of one row so far.
struct Summary {
    worst: Measurement,
    worst_case: String,
    cases: usize,
    misses: usize,
}

impl Choice {
    fn has_row(&self, row: Row) -> bool {
        self.row.is_empty() || self.row.contains(&row)
    }

    fn has_algorithm(&self, name: &str) -> bool {
        self.algorithm.is_empty() || self.algorithm.iter().any(|chosen| chosen == name)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let choice = &args.sharing;
    for name in &choice.algorithm {
        Registration::find(name)?;
    }
    if [Row::Batches, Row::Estimate, Row::All, Row::Changes].iter().any(|&it| choice.has_row(it)) {
        on_four_graphs(args)?;
    }
    if choice.has_row(Row::Square) {
        for name in ["mis", "matching", "greedy-coloring", "mis-large"] {
            if choice.has_algorithm(name) {
                rows::square(name)?.print(&format!("`{name}`"));
            }
        }
    }
    if choice.has_row(Row::Cheap) {
        let source = args.warm_store(super::G)?;
        for name in ["mis", "matching"] {
            if choice.has_algorithm(name) {
                for measurement in rows::cheap(name, &source)? {
                    measurement.print(&format!("`{name}`"));
                }
            }
        }
    }
    Ok(())
}

fn on_four_graphs(args: &Args) -> Result<()> {
    let choice = &args.sharing;
    let command = match choice.has_row(Row::All) {
        true => Some(remote::servers::command(&choice.command)?),
        false => None,
    };
    let every_shape = <Shape as clap::ValueEnum>::value_variants();
    let mut summaries = BTreeMap::<String, Summary>::new();
    for &shape in if choice.graph.is_empty() { every_shape } else { &choice.graph } {
        let plain = Subject::new(args, shape, false)?;
        let sided = Subject::new(args, shape, true)?;
        for entry in Registration::all()?.into_iter().filter(|it| choice.has_algorithm(it.name)) {
            let subject = if entry.kind.needs_sides() { &sided } else { &plain };
            let case = rows::Case::new(entry, subject)?;
            let mut measurements = Vec::new();
            if choice.has_row(Row::Batches) {
                measurements.extend(case.batches()?);
            }
            if choice.has_row(Row::Estimate) {
                measurements.push(case.estimate()?);
            }
            if let Some(command) = &command {
                measurements.push(case.query_all(command)?);
            }
            if choice.has_row(Row::Changes) {
                measurements.extend(case.changes()?);
            }
            let name = format!("`{}` on {}", entry.name, shape.name());
            for measurement in measurements {
                if choice.each {
                    measurement.print(&name);
                }
                summarise(&mut summaries, measurement, &name);
            }
        }
    }
    for Summary { worst, worst_case, cases, misses } in summaries.values() {
        worst.print(&format!("{misses} of {cases} miss, and the worst is {worst_case}"));
    }
    Ok(())
}

fn summarise(summaries: &mut BTreeMap<String, Summary>, measurement: Measurement, case: &str) {
    let misses = usize::from(measurement.ratio() > measurement.most);
    let Some(summary) = summaries.get_mut(&measurement.work) else {
        let work = measurement.work.clone();
        summaries.insert(
            work,
            Summary { worst: measurement, worst_case: case.into(), cases: 1, misses },
        );
        return;
    };
    summary.cases += 1;
    summary.misses += misses;
    if measurement.ratio() > summary.worst.ratio() {
        summary.worst = measurement;
        summary.worst_case = case.into();
    }
}

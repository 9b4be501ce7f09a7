//! `lca explain`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ArgGroup;
use lca_algorithms::ask::{Miss, Row, Sort};
use lca_algorithms::explain::{self, Limits};
use lca_algorithms::{Answer, Error, Explanation, Graph, Order, Query, Solution};
use lca_graph_io::output::LineFormat;
use lca_vicinity::Step;
use serde_json::{Value, json};

use crate::options::{Access, Common, ProblemArgs};
use crate::output::{self, Format};
use crate::{Status, labels, message};

const EXAMPLES: &str = "\
Examples:
  lca explain mis gen:regular:n=1e12,d=4 7
  lca explain matching friends.csv alice --svg alice.svg
  lca explain edge-coloring friends.csv --edge alice bob

The tree and the picture count what they leave out. JSON has every step.";

/// Show why an answer is what it is
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "lca explain [OPTIONS] <ALGORITHM> <GRAPH> <VERTEX|--edge U V>")]
#[command(group = ArgGroup::new("subject").required(true))]
pub(super) struct Args {
    /// Explain the edge between U and V
    #[arg(long, num_args = 2, value_names = ["U", "V"], action = clap::ArgAction::Set)]
    #[arg(allow_hyphen_values = true, group = "subject")]
    edge: Vec<String>,
    /// Also draw the explored vicinity to this file; `-` prints it in place of the tree
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Show about this many steps [default: 30]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Show at most this many of the neighbors that one step asked [default: 6]
    #[arg(long, value_name = "N")]
    branches: Option<usize>,
    /// Follow a chain for at most this many steps [default: 8]
    #[arg(long, value_name = "N")]
    depth: Option<u8>,
    #[command(flatten)]
    problem: ProblemArgs,
    /// The label to explain
    #[arg(allow_negative_numbers = true, group = "subject")]
    vertex: Option<String>,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        if let Some(path) = &self.svg {
            self.problem.refuse_to_overwrite(path, &[]).context("--svg")?;
        }
        let problem = self.problem.open(common, Access::Live, &[])?;
        let query = match (&self.vertex, &self.edge[..]) {
            (Some(v), _) => problem.query_as_typed(v, None)?,
            (None, [u, v]) => problem.query_as_typed(u, Some(v))?,
            (None, _) => bail!("name a vertex, or an edge with --edge U V"),
        };
        let solution = &problem.solution;
        let limits = self.limits();
        let explanation = match solution.explain(query) {
            Err(Error::Inquiry(error)) => {
                let miss = Miss::of_failure(problem.graph(), query, error);
                if miss.sort() != Sort::Budget {
                    return Err(labels::error_of(*miss));
                }
                output::print(common.format.of_lines().rows(problem.graph(), &[Row::Miss(miss)])?)?;
                message::error(problem.budget_advice());
                return Ok(Status::OutOfBudget);
            }
            explanation => explanation?,
        };
        if let Some(path) = &self.svg {
            let picture = explain::svg(solution, &explanation, limits)?;
            if path == Path::new("-") {
                return output::print(picture).map(|()| Status::Done);
            }
            std::fs::write(path, picture).with_context(|| path.display().to_string())?;
        }
        match common.format {
            Format::Tsv => output::print(explain::tree(solution, &explanation, limits)?)?,
            Format::Json => print_json(solution, &explanation)?,
        }
        Ok(Status::Done)
    }

    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        if let Some(steps) = self.steps {
            limits = limits.steps(steps);
        }
        if let Some(branches) = self.branches {
            limits = limits.branches(branches);
        }
        if let Some(depth) = self.depth {
            limits = limits.depth(depth.into());
        }
        limits
    }
}

/// The steps are printed one by one, as there may be millions.
fn print_json(solution: &Solution, explanation: &Explanation) -> Result<()> {
    let Explanation { query, answer, work, roots, steps, .. } = explanation;
    let mut head = answered(&**solution.graph(), *query, *answer)?;
    head["lists"] = work.lists.into();
    head["entries"] = work.entries.into();
    head["degrees"] = work.degrees.into();
    head["roots"] = json!(roots);
    let head = head.to_string();
    let unclosed_head = head.strip_suffix('}').unwrap_or(&head);
    output::print(format!(r#"{unclosed_head},"steps":["#))?;
    for (at, step) in steps.iter().enumerate() {
        let separator = if at > 0 { "," } else { "" };
        output::print(format!("{separator}{}", object(solution, step)?))?;
    }
    output::print("]}\n")
}

fn object(solution: &Solution, step: &Step) -> Result<Value> {
    let mut object = answered(&**solution.graph(), step.subject, step.answer)?;
    object["note"] = json!(step.note);
    if let Order::Priority(priorities) = solution.ranking().order() {
        object["priority"] = json!(match step.subject {
            Query::Vertex(v) => priorities.get(v),
            Query::Edge(u, v) => priorities.get(u) + priorities.get(v),
        });
    }
    object["level"] = step.level.into();
    object["consulted"] = json!(step.consulted);
    object["skipped"] = step.skipped_count.into();
    object["later"] = step.later_count.into();
    Ok(object)
}

/// The object that `lca query` prints, to which an explanation adds its own members.
fn answered(graph: &dyn Graph, query: Query, answer: Answer) -> Result<Value> {
    let line = LineFormat::Json.rows(graph, &[Row::Answer(query, answer, None)])?;
    Ok(serde_json::from_slice(&line)?)
}

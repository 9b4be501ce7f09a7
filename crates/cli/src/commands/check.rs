//! `lca check`.

use std::path::PathBuf;

use anyhow::Result;
use lca_algorithms::Error;
use serde_json::json;

use crate::input::Input;
use crate::options::{Access, Common, ProblemArgs};
use crate::output::{self, Format};
use crate::{Status, answer_file, message};

const EXAMPLES: &str = "\
Examples:
  lca check matching friends.csv pairs.tsv
  lca query mis graph.lcag --all | lca check mis graph.lcag -

The test is the problem's definition, so a solution from any seed or program passes. Where
colors go above the bound that our own algorithm keeps, a note says so.

ANSWERS may have a header, and tabs, commas, semicolons or blanks between its fields, or be the
lines of --format json. Flags may be 1 and 0. A set may list only its members, and a matching
only its pairs.";

/// Test that a file of answers is a feasible solution; if not, name a witness and exit 1
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// The lines of a whole solution, in any order; `-` is standard input
    answers: PathBuf,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        let file = Input::open(&self.answers, self.problem.read_options(common))?;
        let problem = self.problem.open(common, Access::Frozen, &[("ANSWERS", &self.answers)])?;
        problem.source.expect_scan();
        let answers = answer_file::read(file, problem.graph(), problem.kind())?;
        let witness = witness_of(problem.solution.check(&answers))?;
        let mut verdict = json!({ "feasible": witness.is_none(), "witness": witness });
        if witness.is_none()
            && let Some(excess) = witness_of(problem.solution.check_bound(&answers))?
        {
            let name = problem.solution.registration().name;
            message::note(format_args!(
                "`{name}` itself keeps a bound that these do not: {excess}"
            ));
            verdict["beyond_bound"] = excess.into();
        }
        let printed = match common.format {
            Format::Tsv if witness.is_none() => output::print("feasible\n"),
            Format::Tsv => Ok(()),
            Format::Json => output::print_json(&verdict),
        };
        // A closed pipe must not turn a failed check into success.
        let Some(witness) = witness else { return printed.map(|()| Status::Done) };
        message::plain(format_args!("infeasible: {witness}"));
        Ok(Status::Infeasible)
    }
}

/// What shows that the answers fail the test, if they do.
fn witness_of(outcome: Result<(), Error>) -> Result<Option<String>> {
    match outcome {
        Ok(()) => Ok(None),
        Err(Error::Infeasible(witness)) => Ok(Some(witness)),
        Err(error) => Err(error.into()),
    }
}

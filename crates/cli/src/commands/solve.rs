//! `lca solve`.

use anyhow::Result;

use crate::Status;
use crate::options::{Access, Common, ProblemArgs};
use crate::rows::Rows;

const EXAMPLES: &str = "\
Examples:
  lca solve matching friends.csv --seed 7 > pairs.tsv
  lca solve balance-weighted jobs.csv --bipartite --capacities servers.csv

A global run has no inquiries, so --explorer, --budget and --cache do nothing here.";

/// Print the whole solution: the lines of `query --all`, by one global run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        let problem = self.problem.open(common, Access::Frozen, &[])?;
        problem.source.expect_scan();
        let mut rows = Rows::new(problem.graph(), common.format);
        for (query, answer) in problem.solution.solve()?.iter() {
            rows.answer(query, answer, None)?;
            rows.print_when_full()?;
        }
        rows.print()?;
        Ok(Status::Done)
    }
}

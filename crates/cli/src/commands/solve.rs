//! `lca solve`.

use anyhow::Result;
use lca_algorithms::ask::Asker;

use crate::Status;
use crate::destination::OutputArgs;
use crate::options::{Access, Common, ProblemArgs};

const EXAMPLES: &str = "\
Examples:
  lca solve matching friends.csv --seed 7 > pairs.tsv
  lca solve components pairs.parquet --output clusters.parquet
  lca solve mis kinship.csv --only true --output unrelated.csv
  lca solve balance-weighted jobs.csv --bipartite --capacities servers.csv

A global run has no inquiries, so --explorer, --budget and --cache do nothing here.";

/// Print the whole solution: the lines of `query --all`, by one global run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    problem: ProblemArgs,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        self.output.check(&self.problem, &[], common)?;
        let problem = self.problem.open(common, Access::Frozen, &[])?;
        problem.source.expect_scan();
        let mut asker = self.output.filter(Asker::new(&problem.solution))?;
        let mut destination = self.output.open(&problem, asker.schema(), common)?;
        asker.solve(&mut destination)?;
        destination.finish()?;
        Ok(Status::Done)
    }
}

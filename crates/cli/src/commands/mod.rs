//! One file for each command, with its own arguments and examples.

mod algorithms;
mod check;
mod completions;
mod convert;
mod estimate;
mod explain;
mod follow;
mod info;
mod order;
mod query;
#[cfg(feature = "serve")]
mod serve;
mod solve;
mod sync;

use anyhow::Result;
use clap::ArgMatches;

use crate::Status;
use crate::options::Common;

const OVERVIEW: &str = "\
Examples:
  lca query mis gen:regular:n=1e12,d=4 7 123456789012
  lca convert edges.csv graph.lcag
  lca query matching graph.lcag alice --seed 7

Generators (sizes may be written 1e12, and each takes seed=):
  computed  gen:path:n=N  gen:torus:w=W,h=H  gen:tree:d=D,depth=K
            gen:regular:n=N,d=D  gen:bins:balls=N,bins=M,choices=D
  built     gen:gnp:n=N,d=D  gen:rmat:scale=S,d=D
            gen:choices:balls=N,bins=M,choices=D

Exit status: 0 done, 1 a check failed, 2 bad usage or input, 3 out of budget.";

/// Answers about one vertex of a huge graph, all from one solution that nobody computes
#[derive(clap::Parser)]
#[command(name = "lca", version, after_help = OVERVIEW, max_term_width = 100)]
#[command(args_override_self = true)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Subcommand)]
enum Command {
    Query(query::Args),
    Solve(solve::Args),
    Follow(follow::Args),
    Sync(sync::Args),
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    Check(check::Args),
    Order(order::Args),
    Estimate(estimate::Args),
    Explain(explain::Args),
    Info(info::Args),
    Convert(convert::Args),
    Algorithms(algorithms::Args),
    Completions(completions::Args),
}

impl Cli {
    pub(crate) fn run(self, matches: &ArgMatches) -> Result<Status> {
        let Self { command, common } = self;
        match command {
            Command::Query(args) => {
                args.run(common, matches.subcommand().map_or(matches, |(_, own)| own))
            }
            Command::Solve(args) => args.run(common),
            Command::Follow(args) => args.run(common),
            Command::Sync(args) => args.run(common),
            #[cfg(feature = "serve")]
            Command::Serve(args) => args.run(common),
            Command::Check(args) => args.run(common),
            Command::Order(args) => args.run(common),
            Command::Estimate(args) => args.run(common),
            Command::Explain(args) => args.run(common),
            Command::Info(args) => args.run(common),
            Command::Convert(args) => args.run(common),
            Command::Algorithms(args) => args.run(common),
            Command::Completions(args) => args.run(),
        }
    }
}

#[test]
fn the_arguments_are_consistent() {
    <Cli as clap::CommandFactory>::command().debug_assert();
}

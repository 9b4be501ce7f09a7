//! `lca serve`.

use anyhow::Result;
use lca_serve::Service;

use crate::options::{Access, Common, ProblemArgs, bytes};
use crate::{Status, message};

const EXAMPLES: &str = "\
Examples:
  lca serve matching graph.lcag --seed 7
  curl 'http://127.0.0.1:8080/answer?vertex=alice'
  curl http://127.0.0.1:8080/answers -d '[\"alice\", [\"bob\", \"carol\"]]'

/members lists a cluster, and /preview tells what some changes would do. /info, /health and
/metrics describe the server, and / is a page for reviewing an answer.
SIGTERM and Ctrl-C finish the requests in flight.";

/// Answer inquiries over HTTP; servers with the same graph and options agree
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// Where to listen; port 0 takes any that is free
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:8080")]
    listen: String,
    /// The most memory that all inquiries hold together [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory: Option<u64>,
}

/// A size this small is a forgotten unit.
fn memory(text: &str) -> Result<u64, &'static str> {
    let size = bytes(text)?;
    if size >= 1 << 20 { Ok(size) } else { Err("expected 1M or more, such as 512M") }
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        let problem = self.problem.open(common, Access::Live, &[])?;
        let server = Service::new(&problem.solution)
            .with_source(&problem.source)
            .with_name(&self.problem.graph_name())
            .with_memory(self.memory.unwrap_or(lca_serve::DEFAULT_MEMORY))
            .with_log(|cause| message::error(cause))
            .stopped_by_signals()
            .listen(&self.listen)?;
        message::note(format_args!("listening on http://{}", server.address()));
        if !server.address().ip().to_canonical().is_loopback() {
            message::note(
                "there is no authentication: whoever reaches this address can read the graph",
            );
        }
        server.wait();
        Ok(Status::Done)
    }
}

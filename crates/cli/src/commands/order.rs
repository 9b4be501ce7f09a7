//! `lca order`.

use anyhow::Result;
use lca_algorithms::Order;
use lca_vicinity::online::arrival_order;
use lca_vicinity::view::{Line, Vertices};
use lca_vicinity::{Graph, Instance, Item, Query, View, label};

use crate::options::{Access, Common, GraphArgs, RankingArgs};
use crate::output::{self, Format};
use crate::{Status, input};

/// The lines that are printed at once.
const BLOCK: usize = 4096;

const EXAMPLES: &str = "\
Examples:
  lca order friends.csv --seed 7 | head
  lca order graph.lcag --edges --order degree";

/// Print the vertices, or the edges, in arrival order
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Print edges, as u<TAB>v
    #[arg(long)]
    edges: bool,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    ranking: RankingArgs,
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        input::share_no_stdin([self.graph.file()].into_iter().chain(self.ranking.file()))?;
        let (source, mut ranking) = self.ranking.open(&self.graph, common, Access::Frozen)?;
        source.expect_scan();
        if matches!(ranking.order(), Order::Random)
            && let Some(priorities) = source.graph().priorities()?
        {
            ranking = ranking.with_order(Order::Priority(priorities));
        }
        let instance = Instance::new(source.graph().clone(), ranking);
        if self.edges {
            print(&instance, &Line, common.format)?;
        } else {
            print(&instance, &Vertices, common.format)?;
        }
        Ok(Status::Done)
    }
}

fn print(instance: &Instance, view: &impl View, format: Format) -> Result<()> {
    let graph = &**instance.graph();
    for items in instance.whole(|probe| arrival_order(probe, view))?.chunks(BLOCK) {
        let subjects = items.iter().map(|item| in_label_order(graph, item.subject()));
        let subjects = subjects.collect::<Result<Vec<_>>>()?;
        output::print(format.of_lines().subjects(graph, &subjects)?)?;
    }
    Ok(())
}

/// An edge's ends come in the order of their handles, which only arrays keep in that of labels.
fn in_label_order(graph: &dyn Graph, query: Query) -> Result<Query> {
    if let Query::Edge(u, v) = query
        && graph.csr().is_none()
        && label::natural_order(&label::of(graph, u)?, &label::of(graph, v)?).is_gt()
    {
        return Ok(Query::Edge(v, u));
    }
    Ok(query)
}

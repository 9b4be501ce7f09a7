//! An algorithm on an open graph.

use anyhow::{Result, bail};
use lca_algorithms::{Explorer, Graph, Kind, Order, Query, Shape, Solution, Vertex, ask};
use lca_graph_io::{Source, SourceKind};
use lca_vicinity::listing;

use crate::labels;

/// A solution, with the source that it was made from.
pub(crate) struct Problem {
    pub(crate) source: Source,
    pub(crate) solution: Solution,
    pub(crate) explorer: Explorer,
}

impl Problem {
    pub(crate) fn graph(&self) -> &dyn Graph {
        &**self.source.graph()
    }

    pub(crate) fn kind(&self) -> Kind {
        self.solution.registration().kind
    }

    /// The query about one vertex or two, if the algorithm answers that kind.
    pub(crate) fn query(&self, first: Vertex, second: Option<Vertex>) -> Result<Query> {
        match ask::query_of(&self.solution, first, second) {
            Err(refusal) if second.is_none() => {
                bail!("{refusal}; ask with --edge U V, or with two tab-separated labels on a line")
            }
            query => Ok(query?),
        }
    }

    /// The query that one or two labels on the command line name.
    pub(crate) fn query_as_typed(&self, first: &str, second: Option<&str>) -> Result<Query> {
        let find = |label| labels::vertex_as_typed(self.graph(), label);
        self.query(find(first)?, second.map(find).transpose()?)
    }

    /// What to try when inquiries run out of budget.
    pub(crate) fn budget_advice(&self) -> String {
        let order = self.solution.ranking().order();
        let is_cluster = self.kind() == Kind::Cluster;
        let mut remedies: Vec<String> = Vec::new();
        if is_cluster {
            remedies.push(
                "a higher --min-weight or threshold, as this cluster is too large to read".into(),
            );
        } else if self.explorer != Explorer::Lazy {
            remedies.push("--explorer lazy, which reads the least".into());
        }
        if let Some(name) = self.solution.registration().alternative {
            remedies.push(format!("`{name}`, which stays local on denser graphs"));
        }
        // Not for a colouring, in which hubs that come last take more colours.
        if matches!(order, Order::Random) && self.kind().shape() != Shape::Number && !is_cluster {
            remedies.push("--order degree, if the graph has hubs".into());
        }
        if matches!(order, Order::Priority(_)) && self.graph().points().is_some() {
            remedies.push(
                "priorities that do not follow position: a scanner's order or a time along a track \
                 makes long chains of points that wait for each other"
                    .into(),
            );
        } else if matches!(order, Order::Priority(_)) {
            remedies.push("no --priority, or fewer distinct ones, as they make long chains".into());
        }
        remedies.push("a larger --budget".into());
        if self.may_be_solved_whole() {
            remedies.push("`lca solve`, which has no budget".into());
        }
        let budget = self.solution.budget();
        format!(
            "an inquiry ran out of its budget of {budget} reads; try\n  {}",
            remedies.join("\n  ")
        )
    }

    fn may_be_solved_whole(&self) -> bool {
        match self.source.kind() {
            SourceKind::Text | SourceKind::Store | SourceKind::Generator => {
                listing::whole_size(self.graph()).is_ok()
            }
            // A live table would have to be read whole to tell its size.
            _ => true,
        }
    }
}

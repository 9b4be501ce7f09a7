//! The keywords of `solution`, as the library's options. No algorithm has code of its own here.

use std::collections::HashMap;
use std::num::NonZeroUsize;

use lca_algorithms::{Error, Explorer, Options, Order, Priorities, Ranking, Vertex};
use lca_ordering::RankingBuilder;
use lca_vicinity::Instance;
use pyo3::prelude::*;

use crate::corrections::{RawCorrection, corrections_of, raw};
use crate::error::{Raised, Result};

/// A label and a number in each row.
type Numbers = Vec<(String, f64)>;

#[derive(FromPyObject)]
pub(crate) struct Settings {
    pub(crate) algorithm: String,
    seed: u64,
    priority: Option<Numbers>,
    values: HashMap<String, String>,
    tables: HashMap<String, Numbers>,
    corrections: Vec<RawCorrection>,
    allows_unknown_records: bool,
    explorer: String,
    budget: Option<u64>,
    pub(crate) threads: Option<NonZeroUsize>,
    cache: usize,
    independent: bool,
}

impl Settings {
    /// Takes the corrections that the address of `source` names, if it names any.
    pub(crate) fn take_corrections_of(
        &mut self,
        source: Option<&lca_graph_io::Source>,
    ) -> Result<()> {
        let Some(rows) = source.and_then(|source| source.corrections()) else { return Ok(()) };
        if !self.corrections.is_empty() {
            return Err(Raised::value(
                "`corrections` and the address both name corrections; give only one",
            ));
        }
        self.corrections = rows.iter().map(raw).collect();
        Ok(())
    }

    pub(crate) fn options(&self, graph: &dyn lca_algorithms::Graph) -> Result<Options> {
        let explorer = Explorer::ALL.iter().find(|known| known.name() == self.explorer);
        let explorer = explorer.ok_or_else(|| {
            let known: Vec<_> = Explorer::ALL.iter().map(|known| known.name()).collect();
            Raised::value(format!("explorer={:?}: expected {}", self.explorer, known.join(", ")))
        })?;
        let mut corrections = corrections_of(&self.corrections)?;
        if self.allows_unknown_records {
            corrections = corrections.allowing_unknown_records();
        }
        let mut options = Options::default()
            .corrections(corrections)
            .explorer(*explorer)
            .budget(self.budget.unwrap_or(Instance::DEFAULT_BUDGET))
            .threads(self.threads.map_or(0, usize::from))
            .independent(self.independent)
            .cache(self.cache);
        let mut ranking = Ranking::builder(self.seed);
        for (name, value) in &self.values {
            if RankingBuilder::OPTIONS.contains(&name.as_str()) {
                ranking = ranking.option(name, value)?;
            } else {
                options = options.parameter(name, value);
            }
        }
        for (name, table) in &self.tables {
            options = options.table(name, resolve(graph, name, table)?);
        }
        if let Some(table) = &self.priority {
            let priorities = Priorities::new(resolve(graph, "priority", table)?)?;
            ranking = ranking.order(Order::Priority(priorities));
        }
        Ok(options.ranking(ranking.build()?))
    }
}

/// The rows of the table `name`, with each label looked up.
fn resolve(
    graph: &dyn lca_algorithms::Graph,
    name: &str,
    table: &Numbers,
) -> Result<Vec<(Vertex, f64)>> {
    let labels: Vec<&str> = table.iter().map(|(label, _)| label.as_str()).collect();
    let mut found = Vec::new();
    graph.find_all(&labels, &mut found)?;
    let row = |((label, number), v): (&(String, f64), Option<Vertex>)| {
        let unknown = || {
            let advice = "if it has no edge, add it with Graph(source, vertices=...)";
            Error::parameter(name, format!("{}; {advice}", Error::UnknownVertex(label.clone())))
        };
        Ok((v.ok_or_else(unknown)?, *number))
    };
    table.iter().zip(found).map(row).collect()
}

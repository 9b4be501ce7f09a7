//! How a solution is chosen and computed.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroUsize;
use std::sync::Arc;

use lca_vicinity::Instance;

use crate::{Corrections, Explorer, Ranking, Vertex};

/// The ranking, the parameters and the corrections choose a solution. No other option changes an answer.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) ranking: Ranking,
    pub(crate) values: BTreeMap<String, String>,
    pub(crate) tables: BTreeMap<String, Arc<HashMap<Vertex, f64>>>,
    pub(crate) corrections: Corrections,
    pub(crate) explorer: Explorer,
    /// Whether the priorities in `ranking` are those that came with a graph.
    pub(crate) has_priorities_of_graph: bool,
    pub(crate) budget: u64,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) cache_bytes: usize,
    pub(crate) independent: bool,
}

impl Options {
    /// The defaults, under [`Ranking::new`] of this seed.
    pub fn seeded(seed: u64) -> Self {
        Self::new(Ranking::new(seed))
    }

    /// The defaults, under this ranking.
    pub fn new(ranking: Ranking) -> Self {
        Self {
            ranking,
            values: BTreeMap::new(),
            tables: BTreeMap::new(),
            corrections: Corrections::default(),
            explorer: Explorer::Lazy,
            has_priorities_of_graph: false,
            budget: Instance::DEFAULT_BUDGET,
            threads: None,
            cache_bytes: 0,
            independent: false,
        }
    }

    /// Replaces the ranking.
    pub fn ranking(self, ranking: Ranking) -> Self {
        Self { ranking, has_priorities_of_graph: false, ..self }
    }

    /// Sets a [`Parameter::value`](crate::Parameter::value) of the algorithm.
    pub fn parameter(mut self, name: &str, value: impl ToString) -> Self {
        self.values.insert(name.into(), value.to_string());
        self
    }

    /// Sets a [`Parameter::table`](crate::Parameter::table) of the algorithm.
    pub fn table(mut self, name: &str, rows: impl IntoIterator<Item = (Vertex, f64)>) -> Self {
        self.tables.insert(name.into(), Arc::new(rows.into_iter().collect()));
        self
    }

    /// Sets the corrections, for an algorithm that [takes them](crate::Registration::takes_corrections).
    pub fn corrections(self, corrections: Corrections) -> Self {
        Self { corrections, ..self }
    }

    /// Sets the explorer; lazy by default.
    pub fn explorer(self, explorer: Explorer) -> Self {
        Self { explorer, ..self }
    }

    /// Limits the entries and degrees that one inquiry may read; 20,000,000 by default.
    pub fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Sets the threads for batches and full runs; 0, the default, means all cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Makes each inquiry of a [`Batch`](crate::Batch) start from nothing, with no memo and no full
    /// run. That is slower, but each reply then tells what its inquiry costs alone.
    pub fn independent(self, independent: bool) -> Self {
        Self { independent, ..self }
    }

    /// Lets lazy inquiries share a cache of this many bytes, which outlasts a batch; none by default.
    ///
    /// Inquiries then read less, so their counters depend on what was asked before. A graph that
    /// can change refuses a cache.
    pub fn cache(self, bytes: usize) -> Self {
        Self { cache_bytes: bytes, ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::seeded(0)
    }
}

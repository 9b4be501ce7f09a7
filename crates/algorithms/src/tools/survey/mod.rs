//! A graph's degrees and how fast its neighbourhoods grow, and what each algorithm will cost on
//! it, from a small sample.
//!
//! ```
//! use lca_algorithms::survey::{Plan, survey};
//! let source = lca_graph_io::open("gen:torus:w=1e6,h=1e6", &Default::default())?;
//! let survey = survey(source.graph(), &Plan::seeded(7).samples(20))?;
//! assert_eq!((survey.edges.value, survey.edges.exact), (2_000_000_000_000, true));
//! println!("{survey}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Work is bounded by counting reads, never by a clock, so a seed always gives the same survey.
//! Like all work counters, its figures may change between releases.

mod costs;
mod report;
mod shape;

use std::sync::Arc;

pub use report::{Advice, AlgorithmCost, Cost, Count, Degrees, Growth, Remedy, Survey};

use crate::{Error, Graph, Ranking};

/// A survey holds its samples in memory.
const MOST_SAMPLES: u64 = 10_000_000;

/// How much a survey may read.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plan {
    seed: u64,
    samples: u64,
    budget: u64,
    scan: bool,
    threads: usize,
}

impl Plan {
    /// The defaults, which take a fraction of a second.
    pub fn seeded(seed: u64) -> Self {
        Self { seed, samples: 256, budget: 50_000, scan: false, threads: 0 }
    }

    /// Makes up to this many inquiries for each algorithm and order; 256 by default. Costly
    /// algorithms get fewer.
    pub fn samples(self, samples: u64) -> Self {
        Self { samples, ..self }
    }

    /// Stops an inquiry after this many reads; 50,000 by default.
    pub fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Reads every degree however large the graph is, as suits one that is in memory anyway.
    pub fn scan(self, scan: bool) -> Self {
        Self { scan, ..self }
    }

    /// Sets the threads; 0, the default, means all cores.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}

impl Default for Plan {
    fn default() -> Self {
        Self::seeded(0)
    }
}

/// Surveys a graph that can list its vertices, with every registered algorithm.
///
/// # Errors
///
/// If the plan has no samples or over ten million, if the graph cannot list its vertices, or if
/// reading it fails. An algorithm that cannot run on this graph is no error: it is listed as
/// skipped.
pub fn survey(graph: &Arc<dyn Graph>, plan: &Plan) -> Result<Survey, Error> {
    if plan.samples == 0 {
        return Err(Error::parameter("samples", "a survey needs at least one"));
    }
    if plan.samples > MOST_SAMPLES {
        return Err(Error::parameter("samples", format!("a survey takes at most {MOST_SAMPLES}")));
    }
    lca_vicinity::listing::require_few_pairs(&**graph)?;
    let mut survey = shape::measure(graph, &Ranking::new(plan.seed), plan)?;
    survey.algorithms = costs::measure(graph, &survey, plan)?;
    survey.advice = costs::advise(&survey.algorithms)?;
    Ok(survey)
}

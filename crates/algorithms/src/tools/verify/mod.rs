//! Tests that an algorithm is consistent: however it is asked, it answers from one solution.
//!
//! ```
//! use lca_algorithms::{Registration, verify::Harness};
//!
//! let coverage = Harness::new(Registration::find("matching")?).run(0..128)?;
//! assert!(coverage.answers > 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each seed draws a [`Case`]: a random or awkward graph, its labels and weights, a hash family, a number of
//! levels and an order. The naive [reference run](crate::Solution::reference) gives the expected
//! answers, which must pass the checker. They are compared, by label, with
//!
//! - [`solve`](crate::Solution::solve) and [`explain`](crate::Solution::explain);
//! - every explorer, asked in shuffled order: afresh, in sequence, in batches and on threads;
//! - the same with a shared cache, and under a tight budget, which may only give a budget error;
//! - [batches](crate::Batch) that share a memo of any size, and that switch to a full run;
//! - all of these with other handles and list orders, with and without [`csr`](crate::Graph::csr),
//!   and in rounds of [batched reads](crate::Fetcher).
//!
//! An algorithm whose answers are about edges is asked about vertices too, if it answers for them.
//!
//! Without a cache, the counters of an independent inquiry must be the same however it is asked.
//!
//! On the smaller graphs, random batches of changes are [followed](crate::follow). The updates must
//! be exactly the difference of two reference runs.
//!
//! Where inquiries are costly, as on the larger graphs, a sample of them is asked.

mod case;
mod changes;
mod dice;
mod guesses;
mod labels;
mod layout;
mod review;
mod scene;
mod shapes;
mod shrink;
mod trial;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::AddAssign;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use case::{Case, ParseCaseError};

use crate::Registration;

/// Verifies one algorithm, which need not be registered.
#[derive(Clone, Debug)]
#[must_use]
pub struct Harness {
    registration: Registration,
    values: BTreeMap<String, String>,
}

impl Harness {
    /// A harness that draws the parameters: positive numbers for a table, and for a value, one of
    /// its default's type that the algorithm accepts. Those are small numbers, numbers near the
    /// default or near powers of two up to 256, and `true` or `false`.
    pub fn new(registration: &Registration) -> Self {
        Self { registration: *registration, values: BTreeMap::new() }
    }

    /// Fixes a [`Parameter::value`](crate::Parameter::value) for every case.
    pub fn parameter(mut self, name: &str, value: impl ToString) -> Self {
        self.values.insert(name.into(), value.to_string());
        self
    }

    /// Checks the [random case](Case::random) of each seed, and shrinks the first that fails.
    /// Take at least 128 consecutive seeds: fewer leave out whole families of graphs.
    pub fn run(&self, seeds: impl IntoIterator<Item = u64>) -> Result<Coverage, Failure> {
        let mut coverage = Coverage::default();
        for seed in seeds {
            let outcome = self.check(&Case::random(seed));
            coverage += outcome.map_err(|failure| shrink::shrink(self, failure))?;
        }
        Ok(coverage)
    }

    /// Checks one case as it is. A panic of the algorithm is a failure too.
    pub fn check(&self, case: &Case) -> Result<Coverage, Failure> {
        let outcome = catch_unwind(AssertUnwindSafe(|| trial::run(self, case)));
        let outcome = outcome.unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            Err(format!("it panicked: {}", text.or(panic.downcast_ref().copied()).unwrap_or("?")))
        });
        let algorithm = self.registration.name;
        outcome.map_err(|problem| Failure { algorithm, case: case.clone(), problem })
    }
}

/// How much was compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Cases that passed.
    pub cases: u64,
    /// Local answers that were compared with the reference run.
    pub answers: u64,
    /// Inquiries that ran out of budget, and so had no answer to compare.
    pub over_budget: u64,
    /// Batches of changes whose updates were compared with two reference runs.
    pub batches: u64,
    /// Batches of queries that were compared on both sides of a switch to a full run.
    pub switches: u64,
}

impl AddAssign for Coverage {
    fn add_assign(&mut self, other: Self) {
        self.cases += other.cases;
        self.answers += other.answers;
        self.over_budget += other.over_budget;
        self.batches += other.batches;
        self.switches += other.switches;
    }
}

/// A case on which an algorithm is inconsistent, infeasible or broken.
#[derive(Clone, thiserror::Error)]
#[error("`{algorithm}` fails on case {case}\n{problem}")]
#[non_exhaustive]
pub struct Failure {
    /// The algorithm's name.
    pub algorithm: &'static str,
    /// Give this to [`Harness::check`] to see the failure again.
    pub case: Case,
    /// What went wrong, and under which options.
    pub problem: String,
}

/// The message itself, as `unwrap` and `?` in a test show this form.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

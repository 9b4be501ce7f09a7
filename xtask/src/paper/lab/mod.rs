//! What the experiments share: seeds, sampling and the record of checks.
//!
//! An experiment measures something, and has the [`Lab`] check it against what theory expects. A
//! *control* is a case whose outcome is known, such as a constant hash, and shows that the check
//! can fail.

mod estimate;
mod model;
mod ranks;
mod sample;

use std::fmt::Display;

use lca_hashing::Seed;

use crate::plot::Plot;
pub use estimate::{Comparison, Estimate};
pub use model::{Model, Population, generate, legal_chance};
pub use ranks::{Hash, Ranks};
pub use sample::{Plan, relevant_size};

/// One experiment's seeds and verdicts.
pub struct Lab {
    quick: bool,
    seeds: Box<dyn Iterator<Item = u64>>,
    checks: usize,
    failures: Vec<String>,
}

impl Lab {
    /// Seeds depend on the experiment's name, so it gives the same values when run alone.
    pub fn new(seed: u64, experiment: &str, quick: bool) -> Self {
        let seeds = Box::new(Seed::new(seed).child(experiment).words());
        Self { quick, seeds, checks: 0, failures: Vec::new() }
    }

    /// Chooses a parameter by the size of the run.
    pub fn pick<T>(&self, quick: T, full: T) -> T {
        if self.quick { quick } else { full }
    }

    /// Seeds that were not given out before.
    pub fn seeds(&mut self, count: usize) -> Vec<u64> {
        self.seeds.by_ref().take(count).collect()
    }

    pub fn checks(&self) -> usize {
        self.checks
    }

    pub fn failures(&self) -> &[String] {
        &self.failures
    }

    /// Prints and records whether a claim holds.
    pub fn check(&mut self, claim: impl Display, holds: bool, evidence: impl Display) {
        println!("  {} {claim}: {evidence}", if holds { "ok  " } else { "FAIL" });
        self.checks += 1;
        if !holds {
            self.failures.push(format!("{claim}: {evidence}"));
        }
    }

    /// Checks that every comparison holds, and shows the one that comes closest to failing.
    pub fn agree(&mut self, claim: impl Display, all: impl IntoIterator<Item = Comparison>) {
        match all.into_iter().max_by(|a, b| a.tolerance_used().total_cmp(&b.tolerance_used())) {
            Some(worst) => self.check(claim, worst.holds(), worst),
            None => self.check(claim, false, "nothing was compared"),
        }
    }

    /// Checks that a control fails the comparison that the real thing must pass.
    pub fn reject(&mut self, control: impl Display, comparison: Comparison) {
        self.check(format!("{control} is rejected"), !comparison.holds(), comparison);
    }

    pub fn at_most(&mut self, claim: impl Display, value: f64, limit: f64) {
        self.check(claim, value <= limit, format!("{}, at most {}", short(value), short(limit)));
    }

    pub fn at_least(&mut self, claim: impl Display, value: f64, limit: f64) {
        self.check(claim, value >= limit, format!("{}, at least {}", short(value), short(limit)));
    }

    /// Prints measurements that no check judges.
    pub fn note(&self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        let cells = points.into_iter().map(|(x, y)| format!("{}: {}", short(x), short(y)));
        println!("       {name} | {}", cells.collect::<Vec<_>>().join(", "));
    }

    /// Prints measurements and plots them.
    pub fn line(&self, plot: &mut Plot, name: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        let points: Vec<_> = points.into_iter().collect();
        self.note(name, points.iter().copied());
        plot.line(name, points);
    }
}

/// About four significant digits.
fn short(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => "over budget".into(),
        size if size >= 1e7 || (size < 1e-3 && size > 0.0) => format!("{value:.2e}"),
        _ if value.fract() == 0.0 => format!("{value}"),
        size => {
            let decimals = (3.0 - size.log10().floor()).max(0.0) as usize;
            format!("{value:.decimals$}")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_are_recorded() {
        let mut lab = Lab::new(0, "test", true);
        let one_against = |expected| Estimate::exact(1.0).against(Estimate::exact(expected), 0.1);
        lab.agree("close", [one_against(1.05)]);
        lab.reject("far", one_against(2.0));
        assert!(lab.failures().is_empty());
        lab.agree("one is far", [one_against(1.0), one_against(2.0)]);
        lab.agree("none", []);
        lab.reject("close", one_against(1.05));
        lab.at_most("undefined", f64::NAN, 1.0);
        assert_eq!(lab.failures().len(), 4);
    }
}

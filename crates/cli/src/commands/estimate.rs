//! `lca estimate`.

use std::time::Instant;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use lca_algorithms::Shape;
use lca_algorithms::ask::Pace;
use lca_algorithms::estimate::{
    Amount, Bucket, DEFAULT_CONFIDENCE, DEFAULT_SAMPLES, Estimate, Estimator,
};
use serde_json::{Value, json};

use crate::options::{Access, Common, ProblemArgs, positive_count};
use crate::output::{self, Format};
use crate::{Status, message};

const EXAMPLES: &str = "\
Examples:
  lca estimate mis gen:regular:n=1e12,d=4
  lca estimate coloring graph.lcag --samples 1e6 --confidence 0.99 --format json

Inquiries that run out of budget widen the interval, and the exit status is 3.";

/// Estimate the solution's size, or the distribution or the mean of its answers, from a sample
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The number of inquiries
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SAMPLES, value_parser = positive_count)]
    #[arg(allow_negative_numbers = true)]
    samples: u64,
    /// The least chance that an interval holds the true value
    #[arg(long, value_name = "P", default_value_t = DEFAULT_CONFIDENCE, value_parser = chance)]
    #[arg(allow_negative_numbers = true)]
    confidence: f64,
    #[command(flatten)]
    problem: ProblemArgs,
}

fn chance(text: &str) -> Result<f64, &'static str> {
    let chance = text.parse().ok().filter(|&chance| 0.0 < chance && chance < 1.0);
    chance.ok_or("expected a number between 0 and 1, such as 0.99")
}

impl Args {
    pub(super) fn run(self, common: Common) -> Result<Status> {
        let problem = self.problem.open(common, Access::Pinned, &[])?;
        problem.source.expect_inquiries(self.samples);
        let mut estimator = Estimator::new(&problem.solution)?;
        estimator.expect(self.samples);
        let mut pace = Pace::new(&problem.solution);
        let bar = ProgressBar::new(self.samples)
            .with_style(ProgressStyle::with_template("sampling {wide_bar} {percent:>3}% {eta:>4}")?)
            .with_finish(ProgressFinish::AndClear);
        // The first batch may be slow.
        bar.tick();
        let mut left = self.samples;
        let mut is_advised = false;
        let estimate = loop {
            let batch = left.min(pace.size() as u64);
            let start = Instant::now();
            estimator.sample(batch)?;
            pace.learn(batch as usize, start.elapsed());
            left -= batch;
            bar.inc(batch);
            let estimate = estimator.estimate(self.confidence)?;
            if estimate.unanswered > 0 && !is_advised {
                bar.suspend(|| message::note(problem.budget_advice()));
                is_advised = true;
            }
            let has_run_dry = estimate.samples < self.samples - left;
            if left == 0 || has_run_dry {
                break estimate;
            }
        };
        drop(bar);
        match common.format {
            Format::Tsv => output::print(estimate.to_string())?,
            Format::Json => output::print_json(&object(&estimate))?,
        }
        Ok(if estimate.unanswered > 0 { Status::OutOfBudget } else { Status::Done })
    }
}

fn object(estimate: &Estimate) -> Value {
    let bucket = |Bucket { first, last, share, .. }: &Bucket| {
        json!({
            "first": first,
            "last": last,
            "count": share.count,
            "fraction": share.fraction,
            "low": share.low,
            "high": share.high,
        })
    };
    let mut object = json!({
        "fraction": estimate.share.map(|share| share.fraction).filter(|it| !it.is_nan()),
        "low": estimate.share.map(|share| share.low),
        "high": estimate.share.map(|share| share.high),
        "samples": estimate.samples,
        "unanswered": estimate.unanswered,
        "confidence": estimate.confidence,
        "population": estimate.population.to_string(),
        "population_size": estimate.population_size,
        "size": estimate.size.map(|size| {
            json!({ "unit": size.unit, "value": size.value, "low": size.low, "high": size.high })
        }),
        "histogram": estimate.histogram.iter().map(bucket).collect::<Value>(),
    });
    if estimate.kind.shape() == Shape::Real {
        let amount = |it: Amount| json!({ "value": it.value, "low": it.low, "high": it.high });
        object["mean"] = estimate.mean.map(amount).into();
        object["sum"] = estimate.sum.map(amount).into();
    }
    object
}

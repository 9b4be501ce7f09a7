//! Greedy solutions in random order have sizes that are known in closed form.

use anyhow::{Context, Result};
use lca_algorithms::{Answer, Options, Query, Solution};
use lca_hashing::Seed;
use rayon::prelude::*;

use crate::paper::lab::{Estimate, Lab, Model, Ranks};
use crate::plot::Plot;

const D: u32 = 4;
const GRAPHS: usize = 32;
/// The formulas hold as n grows, so a finite graph may be off by this share.
const SLACK: f64 = 0.001;
/// So many local answers are compared with each full run.
const LOCAL_SAMPLES: usize = 100;

/// The share of vertices, or of bins, whose answer `counts`.
struct Density {
    name: &'static str,
    algorithm: &'static str,
    model: Model,
    counts: fn(Answer) -> bool,
    exact: f64,
}

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let d = f64::from(D);
    let mis = |model, exact| Density {
        name: "in the independent set",
        algorithm: "mis",
        model,
        counts: Answer::is_true,
        exact,
    };
    let densities = [
        mis(Model::Gnp(D), d.ln_1p() / d),
        mis(Model::Path, (1.0 - (-2.0f64).exp()) / 2.0),
        Density {
            name: "matched",
            algorithm: "matching",
            model: Model::Gnp(D),
            counts: |answer| answer.vertex().is_some(),
            exact: d / (d + 1.0),
        },
        Density {
            name: "bins in use",
            algorithm: "balance",
            model: Model::Choices(2),
            counts: |answer| answer.number() > Some(0),
            exact: 1.0f64.tanh(),
        },
    ];
    for density in densities {
        let Density { name, model, exact, .. } = density;
        for ranks in Ranks::SOUND {
            let share = density.measure(lab, ranks)?.against(Estimate::exact(exact), SLACK);
            lab.agree(format!("{model}, {ranks}: {name}"), [share]);
        }
        if model == Model::Path {
            let share = density.measure(lab, Ranks::CONSTANT)?;
            let share = share.against(Estimate::exact(exact), SLACK);
            lab.reject(format!("{model}, constant hash"), share);
        }
    }
    Ok(Vec::new())
}

impl Density {
    /// Counts in a full run, and insists that a sample of local answers belongs to it.
    fn measure(&self, lab: &mut Lab, ranks: Ranks) -> Result<Estimate> {
        let n: u64 = lab.pick(4000, 40_000);
        // The bins are the first half.
        let vertices = if matches!(self.model, Model::Choices(_)) { 2 * n } else { n };
        let share = |seed| {
            let options = Options::new(ranks.draw(seed)?).threads(1);
            let graph = self.model.graph(vertices, seed)?;
            let solution = Solution::new(self.algorithm, graph, &options)?;
            let answers = solution.solve()?;
            let at = |v| answers.get(Query::Vertex(v)).context("a vertex has no answer");
            // Under a constant hash an inquiry may walk the whole path, so one is enough.
            let sample = if ranks == Ranks::CONSTANT { 1 } else { LOCAL_SAMPLES };
            for v in Seed::new(seed).below(vertices).take(sample) {
                let local = solution.ask(Query::Vertex(v)).answer?;
                anyhow::ensure!(local == at(v)?, "{} is inconsistent at {v}", self.algorithm);
            }
            let counted = (0..n).map(|v| Ok(f64::from((self.counts)(at(v)?))));
            Ok(counted.sum::<Result<f64>>()? / n as f64)
        };
        let shares = lab.seeds(GRAPHS).into_par_iter().map(share).collect::<Result<Vec<_>>>()?;
        Ok(Estimate::of(shares))
    }
}

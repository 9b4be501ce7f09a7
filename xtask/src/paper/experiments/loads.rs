//! Loads under one choice, two choices and always-go-left follow their fluid limits.
//!
//! A *fluid limit* is what the shares of bins with each load tend to as n grows. It is the solution
//! of differential equations for their means.

use std::sync::Arc;

use anyhow::Result;
use lca_algorithms::{Graph, Options, Solution};
use lca_graph_io::GraphBuilder;
use lca_hashing::Seed;
use rayon::prelude::*;

use crate::paper::lab::{Estimate, Lab, Model, Ranks};
use crate::plot::{Axis, Plot};

/// Loads below this are tracked.
const LOADS: usize = 20;
/// The chance that a check of the maximum fails though nothing is wrong.
const FALSE_ALARM: f64 = 1e-4;
/// The share of a load is compared only where at least this many bins are expected to reach it.
const MIN_EXPECTED_BINS: f64 = 100.0;
const STANDARD_ERRORS: f64 = 5.0;

#[derive(Clone, Copy, PartialEq)]
enum Scheme {
    OneChoice,
    TwoChoices,
    GoLeft,
}

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let sizes: Vec<u64> = (6..=lab.pick(15, 18)).step_by(3).map(|bits| 1 << bits).collect();
    let top = sizes[sizes.len() - 1];
    let x = Axis::log("balls and bins, n");
    let mut maxima = Plot::new("Maximum load", x, Axis::linear("mean maximum"));
    let title = format!("Loads at n = 2^{}", top.ilog2());
    let mut tails =
        Plot::new(&title, Axis::linear("load"), Axis::log("share with at least this load"));
    for (name, scheme) in [
        ("one choice", Scheme::OneChoice),
        ("two choices", Scheme::TwoChoices),
        ("always-go-left", Scheme::GoLeft),
    ] {
        let mut means = Vec::new();
        let mut runs = Vec::new();
        for &n in &sizes {
            runs = scheme.place(lab, Ranks::DEFAULT, n)?;
            means.push((
                n as f64,
                Estimate::of(runs.iter().map(|loads| maximum(loads) as f64)).mean,
            ));
        }
        lab.line(&mut maxima, name, means);
        let limit = scheme.fluid_limit();
        for ranks in Ranks::SOUND {
            let loads = match ranks {
                Ranks::DEFAULT => runs.concat(),
                _ => scheme.place(lab, ranks, sizes[sizes.len() - 2])?.concat(),
            };
            check(lab, &format!("{name}, {ranks}"), &loads, &limit);
        }
        let loads = runs.concat();
        let shares = (0..=maximum(&loads)).map(|load| (load as f64, share(&loads, load)));
        lab.line(&mut tails, name, shares);
    }
    Ok(vec![maxima, tails])
}

/// Checks the loads of all bins against the fluid limit.
fn check(lab: &mut Lab, name: &str, loads: &[u64], limit: &[f64; LOADS]) {
    let expected = |load: usize| limit[load] * loads.len() as f64;
    // Bins compete for balls, so a count varies no more than a Poisson count would.
    let common = (1..LOADS).filter(|&load| expected(load) >= MIN_EXPECTED_BINS).map(|load| {
        let measured = Estimate::exact(share(loads, load));
        measured.within(Estimate::exact(limit[load]), STANDARD_ERRORS / expected(load).sqrt())
    });
    lab.agree(format!("{name}: shares of each load"), common);
    // The highest load that at least `count` bins are expected to reach. The maximum is nearly sure
    // to be as high as one that many should reach, and no higher than one that hardly any should.
    let reached = |count: f64| (0..LOADS).take_while(|&load| expected(load) >= count).count() - 1;
    let range = reached(-FALSE_ALARM.ln())..=reached(FALSE_ALARM);
    let found = maximum(loads);
    lab.check(format!("{name}: maximum"), range.contains(&found), format!("{found}, in {range:?}"));
}

fn maximum(loads: &[u64]) -> usize {
    loads.iter().copied().max().unwrap_or(0) as usize
}

/// The share of bins whose load is at least `least`.
fn share(loads: &[u64], least: usize) -> f64 {
    loads.iter().filter(|&&load| load >= least as u64).count() as f64 / loads.len() as f64
}

impl Scheme {
    /// The load of each bin, in each of several runs.
    fn place(self, lab: &mut Lab, ranks: Ranks, n: u64) -> Result<Vec<Vec<u64>>> {
        let run = |seed| {
            let (algorithm, graph) = match self {
                Self::OneChoice => ("balance", Model::Choices(1).graph(2 * n, seed)?),
                Self::TwoChoices => ("balance", Model::Choices(2).graph(2 * n, seed)?),
                Self::GoLeft => ("balance-left", one_bin_in_each_half(n, seed)?),
            };
            let options = Options::new(ranks.draw(seed)?).threads(1);
            let answers = Solution::new(algorithm, graph, &options)?.solve()?;
            Ok(answers.iter().filter_map(|(_, answer)| answer.number()).collect())
        };
        let repeats = (lab.pick(1 << 15, 1 << 18) / n).clamp(2, 64);
        lab.seeds(repeats as usize).into_par_iter().map(run).collect()
    }

    /// The share of bins with at least each load, by Euler's method on the equations of the mean.
    fn fluid_limit(self) -> [f64; LOADS] {
        const STEPS: u32 = 20_000;
        let empty: [f64; LOADS] = std::array::from_fn(|load| f64::from(load == 0));
        // The shares in the two halves of the bins, which differ only under always-go-left.
        let mut left = empty;
        let mut right = empty;
        for _ in 0..STEPS {
            for i in (1..LOADS).rev() {
                // A bin gets to load i if it has exactly i - 1, and the ball's other bin is no
                // better.
                let exactly = [left[i - 1] - left[i], right[i - 1] - right[i]];
                let rates = match self {
                    Self::OneChoice => [1.0; 2],
                    Self::TwoChoices => [left[i - 1] + left[i]; 2],
                    Self::GoLeft => [2.0 * right[i - 1], 2.0 * left[i]],
                };
                left[i] += exactly[0] * rates[0] / f64::from(STEPS);
                right[i] += exactly[1] * rates[1] / f64::from(STEPS);
            }
        }
        std::array::from_fn(|i| f64::midpoint(left[i], right[i]))
    }
}

/// n bins and n balls, each with a random bin in the first half and one in the second.
fn one_bin_in_each_half(n: u64, seed: u64) -> Result<Arc<dyn Graph>> {
    let mut builder = GraphBuilder::bipartite();
    for bin in 0..n {
        builder.add_vertex_on(bin, lca_algorithms::Side::Bin)?;
    }
    for (draw, offset) in (0..2 * n).zip(Seed::new(!seed).below(n / 2)) {
        let ball = n + draw / 2;
        let half = draw % 2;
        builder.add_edge(ball, half * (n / 2) + offset)?;
    }
    Ok(Arc::new(builder.build()?))
}

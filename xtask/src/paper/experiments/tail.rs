//! The vicinity has an exponential tail, so the largest in a graph grows like log n.

use anyhow::Result;
use lca_vicinity::view::Vertices;
use lca_vicinity::{Instance, vicinity};
use rayon::prelude::*;

use crate::paper::lab::{Estimate, Lab, Model, Ranks};
use crate::plot::{Axis, Plot};

const D: u32 = 3;
/// The size from which growth is judged, and at which the hashes are compared.
const BASE: u64 = 1 << 12;
/// The chance that the check of the largest vicinity fails though nothing is wrong.
const FALSE_ALARM: f64 = 1e-4;

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let sizes: Vec<u64> = (8..=lab.pick(16, 20)).step_by(2).map(|bits| 1 << bits).collect();
    let top = sizes[sizes.len() - 1];
    let mut growth =
        Plot::new("Largest vicinity of any vertex", Axis::log("n"), Axis::linear("vertices"));
    let title = format!("The tail at n = 2^{}", top.ilog2());
    let mut tails = Plot::new(&title, Axis::linear("s"), Axis::log("share of vicinities above s"));
    for model in Model::light(D) {
        let mut maxima = Vec::new();
        let mut runs = Vec::new();
        for &n in &sizes {
            runs = all_sizes(lab, model, Ranks::DEFAULT, n)?;
            maxima.push((n, mean_maximum(&runs)));
        }
        lab.line(&mut growth, &model.to_string(), maxima.iter().map(|(n, m)| (*n as f64, m.mean)));
        let shares = (0..).step_by(10).map(|s| (f64::from(s), share_above(&runs, s)));
        tails.line(&model.to_string(), shares.take_while(|&(_, share)| share > 0.0));

        // The line in log n has a negative intercept, which the square leaves room for.
        let base = maxima[sizes.partition_point(|&n| n < BASE)].1;
        let allowed = (f64::from(top.ilog2()) / f64::from(BASE.ilog2())).powi(2) * base.high();
        lab.at_most(format!("{model}: largest at n = {top}"), mean_maximum(&runs).mean, allowed);
        let random = mean_maximum(&all_sizes(lab, model, Ranks::RANDOM, BASE)?);
        let mrrr = mean_maximum(&all_sizes(lab, model, Ranks::MRRR, BASE)?);
        let families = [base, mrrr].map(|family| family.against(random, 0.0));
        lab.agree(format!("{model}: largest at n = {BASE}, both families"), families);

        if model == Model::Gnp(D) {
            // Large vicinities overlap, so a share is noisier than a binomial would be.
            let tolerance = lab.pick(0.3, 0.15);
            let measured = |s| Estimate::exact(share_above(&runs, s));
            let points = [1, 10, 20, 40];
            let points = points.map(|s| measured(s).within(Estimate::exact(tail(s)), tolerance));
            lab.agree(format!("{model}: the tail is the formula's"), points);
            let largest = runs.iter().flatten().copied().max().unwrap_or(0);
            let limit = quantile(FALSE_ALARM / (top as f64 * runs.len() as f64));
            lab.at_most(format!("{model}: largest, by a union bound"), largest.into(), limit);
            let formula = (0..=largest).step_by(10).map(|s| (s.into(), tail(s)));
            tails.reference("exact, G(n, 3/n)", formula);
            let typical = sizes.iter().map(|&n| (n as f64, quantile(1.0 / n as f64)));
            growth.reference("exact tail = 1/n, G(n, 3/n)", typical);
        }
    }
    Ok(vec![growth, tails])
}

/// The size of every vertex's vicinity, in each of several graphs with a ranking of its own.
fn all_sizes(lab: &mut Lab, model: Model, ranks: Ranks, n: u64) -> Result<Vec<Vec<u32>>> {
    let sizes_in_one_graph = |seed: u64| {
        let instance = Instance::new(model.graph(n, seed)?, ranks.draw(seed)?);
        let size = |v| instance.inquire(|probe| Ok(vicinity::relevant(probe, &Vertices, v)?.len()));
        (0..n).into_par_iter().map(|v| Ok(size(v)? as u32)).collect()
    };
    let repeats = (lab.pick(1 << 16, 1 << 19) / n).clamp(1, 32);
    lab.seeds(repeats as usize).into_iter().map(sizes_in_one_graph).collect()
}

fn mean_maximum(runs: &[Vec<u32>]) -> Estimate {
    Estimate::of(runs.iter().map(|sizes| sizes.iter().copied().max().unwrap_or(0).into()))
}

fn share_above(runs: &[Vec<u32>], s: u32) -> f64 {
    let above = runs.iter().flatten().filter(|&&size| size > s).count();
    above as f64 / runs.iter().map(Vec::len).sum::<usize>() as f64
}

/// The chance that a vicinity in G(n, d/n) exceeds `s`. Below a root of rank x in (0, 1) it grows
/// as a Yule process, so its size is geometric with mean e^(dx).
fn tail(s: u32) -> f64 {
    const STEPS: u32 = 2000;
    // The mean over the root's rank, by the midpoint rule.
    let ranks = (0..STEPS).map(|step| (f64::from(step) + 0.5) / f64::from(STEPS));
    ranks.map(|x| (1.0 - (-f64::from(D) * x).exp()).powi(s as i32)).sum::<f64>() / f64::from(STEPS)
}

/// The least size that a vicinity exceeds with at most this chance.
fn quantile(chance: f64) -> f64 {
    (0..).take_while(|&s| tail(s) > chance).count() as f64
}

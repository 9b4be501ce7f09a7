//! Simple paths and legal paths, counted exactly and set against the paper's bounds.
//!
//! A path is *legal* if its levels never rise. Every vertex of a vicinity is at the end of one.

use anyhow::{Context, Result};
use lca_vicinity::{Error, Probe, Vertex};

use crate::paper::lab::{Estimate, Lab, Model, Plan, Ranks, legal_chance};
use crate::plot::{Axis, Plot};

const D: u32 = 4;
/// The least power of two above 24d.
const LEVELS: u64 = 128;
/// Paths of fewer edges than this are counted.
const LENGTHS: usize = 7;
/// The formulas are for infinite graphs, so a finite one may be off by this share.
const SLACK: f64 = 0.02;

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let chances = chance_of_one_path(lab);
    let mut counts = Plot::new(
        "Legal paths from a vertex, L = 128",
        Axis::linear("edges, t"),
        Axis::linear("mean number"),
    );
    for model in Model::light(D) {
        let population = model.large(lab)?;
        let simple = |t: usize| model.paths(t as u32).context("no formula for this model");
        let simple: Vec<f64> = (0..LENGTHS).map(simple).collect::<Result<_>>()?;

        // With one level, every simple path is legal.
        let plan = Plan { rankings: 64, roots: lab.pick(20, 100) };
        let all = lab.sample(&population, Ranks::CONSTANT, plan, count::<5>)?;
        let against_formula = all.iter().zip(&simple);
        let against_formula = against_formula.map(|(a, &b)| a.against(Estimate::exact(b), SLACK));
        lab.agree(format!("{model}: simple paths"), against_formula);
        let shares = (1..all.len()).map(|t| all[t].low() / f64::from(D).powi(t as i32));
        lab.at_most(format!("{model}: simple paths over d^t"), shares.fold(0.0, f64::max), 1.0);

        let expected = |t: usize| simple[t] * legal_chance(t as u32, LEVELS as f64);
        for ranks in Ranks::SOUND {
            let plan = Plan { rankings: 64, roots: lab.pick(100, 600) };
            let legal = lab.sample(&population, ranks.levels(LEVELS), plan, count::<LENGTHS>)?;
            let each = (0..LENGTHS).map(|t| legal[t].against(Estimate::exact(expected(t)), SLACK));
            lab.agree(format!("{model}, {ranks}: legal paths"), each);
            if ranks == Ranks::DEFAULT {
                let means = (0..LENGTHS).map(|t| (t as f64, legal[t].mean));
                lab.line(&mut counts, &model.to_string(), means);
            }
        }
        if model == Model::Gnp(D) {
            counts.reference("exact, G(n, 4/n)", (0..LENGTHS).map(|t| (t as f64, expected(t))));
        }
    }
    Ok(vec![chances, counts])
}

/// Checks the formula for the chance that a path is legal, and sets it against the paper's bound.
fn chance_of_one_path(lab: &mut Lab) -> Plot {
    let small = (1..=6).flat_map(|levels| (0..=5).map(move |t| (levels, t)));
    let enumerated = small.map(|(levels, t)| {
        let formula = Estimate::exact(legal_chance(t, levels.into()));
        Estimate::exact(enumerate(t, levels)).within(formula, 1e-12)
    });
    lab.agree("C(L + t, t + 1) / L^(t + 1) is the share of legal level sequences", enumerated);

    let bound = |t: u32| f64::from(D).powi(-(t as i32));
    let chance = |t| legal_chance(t, LEVELS as f64);
    let broken: Vec<u32> = (1..=100).filter(|&t| chance(t) > bound(t)).collect();
    let only_short = broken.first() == Some(&1) && broken.last() < Some(&10);
    let claim = "the paper's bound d^-t fails, and only for short paths";
    lab.check(claim, only_short, format!("at t = {broken:?}"));

    let title = "Chance that one path is legal, d = 4";
    let mut plot = Plot::new(title, Axis::linear("edges, t"), Axis::log("probability"));
    for levels in [8.0, LEVELS as f64] {
        let exact = (0..=12).map(|t| (t.into(), legal_chance(t, levels)));
        plot.line(&format!("exact, L = {levels}"), exact);
    }
    plot.reference("the paper's d^(−ct), c = 1", (0..=12).map(|t| (t.into(), bound(t))));
    plot
}

/// The share of all sequences of `t + 1` levels that never rise.
fn enumerate(t: u32, levels: u32) -> f64 {
    let digits = |sequence: u32| (0..=t).map(move |place| sequence / levels.pow(place) % levels);
    let total = levels.pow(t + 1);
    (0..total).filter(|&sequence| digits(sequence).rev().is_sorted()).count() as f64
        / f64::from(total)
}

/// The number of legal paths from `root` of each length below `N`.
fn count<const N: usize>(probe: &mut Probe, root: Vertex) -> Result<[f64; N], Error> {
    let mut counts = [0.0; N];
    extend(probe, &mut Vec::new(), root, u64::MAX, &mut counts)?;
    Ok(counts)
}

/// Adds `next` to the path if it is new and its level is at most `ceiling`, and counts that path
/// and all legal ones that continue it.
fn extend(
    probe: &mut Probe,
    path: &mut Vec<Vertex>,
    next: Vertex,
    ceiling: u64,
    counts: &mut [f64],
) -> Result<(), Error> {
    let level = probe.ranking().level(probe.key(next)?);
    if level > ceiling || path.contains(&next) {
        return Ok(());
    }
    counts[path.len()] += 1.0;
    path.push(next);
    if path.len() < counts.len() {
        let mut list = Vec::new();
        probe.neighbors(next, &mut list)?;
        for u in list {
            extend(probe, path, u, level, counts)?;
        }
    }
    path.pop();
    Ok(())
}

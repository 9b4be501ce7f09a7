//! The vicinity is exponential in d. What lazy inquiries read is not.

use std::sync::Arc;

use anyhow::Result;
use lca_algorithms::{Graph, Options, Query, Solution};
use rayon::prelude::*;

use crate::paper::lab::{Estimate, Lab, Model, Plan, Population, Ranks, generate, relevant_size};
use crate::plot::{Axis, Plot};

type Curve = fn(f64) -> f64;

/// Each algorithm, and a ceiling on the mean lists that it reads where degrees are at most d.
const LAZY: [(&str, Curve); 3] =
    [("mis", |d| 1.0 + d / 2.0), ("matching", |d| 1.0 + d), ("coloring", |d| 1.0 + d.sqrt())];
/// Ids are 64 bits wide, which cuts the trees short. That may move a mean by this share.
const SLACK: f64 = 0.01;

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    // Beyond d = 8, the largest of thousands of vicinities would exhaust the budget.
    let degrees: Vec<f64> = (1..=lab.pick(7, 8)).map(f64::from).collect();
    let tree = |&d: &f64| {
        // As deep as 64-bit ids allow.
        let depth = (63.0 / d.log2()).min(60.0) as u32 - 1;
        generate(&format!("gen:tree:d={d},depth={depth}"))
    };
    let trees: Vec<_> = degrees.iter().map(tree).collect::<Result<_>>()?;
    let curve = |f: Curve| degrees.iter().map(move |&d| (d, f(d)));
    let lists = || Axis::log("mean lists read");
    let mut on_trees = Plot::new("The root of a d-ary tree", Axis::linear("d"), lists());

    let plan = Plan { rankings: lab.pick(2000, 4000), roots: 1 };
    for ranks in Ranks::SOUND {
        let mut sizes = Vec::new();
        for (&d, tree) in degrees.iter().zip(&trees) {
            let root = Population { graphs: vec![tree.clone()], roots: 0..1 };
            sizes.push((d, lab.sample(&root, ranks, plan, relevant_size)?[0]));
        }
        let exact = sizes.iter().map(|(d, s)| s.against(Estimate::exact(d.exp_m1() / d), SLACK));
        lab.agree(format!("{ranks}: the vicinity is (e^d - 1)/d"), exact);
        let margins = sizes.iter().map(|(d, size)| size.low() / (d / 2.0).exp2());
        lab.at_least(format!("{ranks}: over 2^(d/2)"), margins.fold(f64::MAX, f64::min), 1.0);
        if ranks == Ranks::DEFAULT {
            lab.line(&mut on_trees, "whole vicinity", sizes.iter().map(|(d, s)| (*d, s.mean)));
            let (d, size) = sizes[3];
            let papers = size.against(Estimate::exact(d.exp()), SLACK);
            lab.reject("the paper's sum of d^l / l! at d = 4", papers);
        }
    }
    on_trees.reference("(e^d − 1)/d", curve(|d| d.exp_m1() / d));
    on_trees.reference("the paper's 2^(d/2)", curve(|d| (d / 2.0).exp2()));

    let mut on_regular = Plot::new("d-regular, n = 10^12", Axis::log2("d"), lists());
    let whole =
        [2, 4, 6, 8].map(|d| Some((d.into(), Model::Regular(d).vicinity(f64::INFINITY)?.mean)));
    on_regular.line("whole vicinity, by formula", whole.into_iter().flatten());
    for (algorithm, ceiling) in LAZY {
        let mut at_root = Vec::new();
        let mut at_random = Vec::new();
        let mut worst_ratio = 0.0f64;
        for (&d, tree) in degrees.iter().zip(&trees) {
            let read = lists_read(lab, algorithm, tree)?;
            worst_ratio = worst_ratio.max(read.low() / ceiling(d + 1.0));
            at_root.push((d, read.mean));
        }
        for d in [2, 4, 8, 16, 32, 64] {
            let graph = Model::Regular(d).graph(1_000_000_000_000, lab.seeds(1)[0])?;
            let read = lists_read(lab, algorithm, &graph)?;
            worst_ratio = worst_ratio.max(read.low() / ceiling(d.into()));
            at_random.push((d.into(), read.mean));
        }
        lab.line(&mut on_trees, &format!("lazy {algorithm}"), at_root);
        lab.line(&mut on_regular, &format!("lazy {algorithm}"), at_random);
        lab.at_most(format!("lazy {algorithm}: lists over their ceiling"), worst_ratio, 1.0);
    }
    Ok(vec![on_trees, on_regular])
}

/// The lists that an inquiry at vertex 0 reads, over many rankings.
fn lists_read(lab: &mut Lab, algorithm: &str, graph: &Arc<dyn Graph>) -> Result<Estimate> {
    let ask = |seed| {
        let solution = Solution::new(algorithm, graph.clone(), &Options::seeded(seed))?;
        let reply = solution.ask(Query::Vertex(0));
        reply.answer?;
        Ok(reply.work.lists as f64)
    };
    let seeds = lab.seeds(lab.pick(500, 4000));
    Ok(Estimate::of(seeds.into_par_iter().map(ask).collect::<Result<Vec<_>>>()?))
}

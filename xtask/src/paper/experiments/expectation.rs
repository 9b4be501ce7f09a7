//! The vicinity, the edges that touch it and their square have means that do not grow with n.

use anyhow::Result;
use hashbrown::HashSet;
use lca_vicinity::view::Vertices;
use lca_vicinity::{Error, Probe, Ranking, Vertex, vicinity};

use crate::paper::lab::{Lab, Model, Plan, Ranks};
use crate::plot::{Axis, Plot};

const D: u32 = 4;
/// Each quantity, and how far one finite graph may move its mean.
const QUANTITIES: [(&str, f64); 3] =
    [("vertices", 0.02), ("touching edges", 0.02), ("touching edges, squared", 0.05)];
const SIZES: [u64; 8] =
    [10, 100, 1000, 10_000, 100_000, 1_000_000, 1_000_000_000, 1_000_000_000_000];
/// The place in [`SIZES`] of the first size that is far above e^d. From there on the means must be
/// level.
const PLATEAU: usize = 3;

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let plan = Plan { rankings: 64, roots: lab.pick(120, 1000) };
    let mut plots = QUANTITIES.map(|(name, _)| {
        Plot::new(&format!("Relevant vicinity: {name}"), Axis::log("n"), Axis::linear("mean"))
    });
    for model in Model::light(D) {
        let largest = if model.is_implicit() { u64::MAX } else { lab.pick(100_000, 1_000_000) };
        let mut rows = Vec::new();
        let mut last = None;
        for n in SIZES.into_iter().filter(|&n| n <= largest) {
            let population = model.population(lab, n)?;
            rows.push(lab.sample(&population, Ranks::DEFAULT, plan, measure)?);
            last = Some((n, population));
        }
        let (n, population) = last.expect("the smallest size always runs");
        let limit = rows[rows.len() - 1];
        let random = lab.sample(&population, Ranks::RANDOM, plan, measure)?;
        let mrrr = lab.sample(&population, Ranks::MRRR, plan, measure)?;
        let short_seed = |seed| Ok(Ranking::logarithmic_seed(seed, n, D.into())?);
        let logarithmic = lab.sample_with(&population, short_seed, plan, measure)?;

        for (i, ((name, slack), plot)) in QUANTITIES.into_iter().zip(&mut plots).enumerate() {
            let means = SIZES.iter().zip(&rows).map(|(&n, row)| (n as f64, row[i].mean));
            lab.line(plot, &model.to_string(), means);
            let plateau = rows[PLATEAU..rows.len() - 1].iter();
            let level = plateau.map(|row| row[i].against(limit[i], slack));
            lab.agree(format!("{model}, {name}: level from n = 10^4 on"), level);
            let hashes = [limit, mrrr, logarithmic].map(|row| row[i].against(random[i], 0.0));
            lab.agree(format!("{model}, {name}: both families and the logarithmic seed"), hashes);
        }
        let exact = model.vicinity(f64::INFINITY);
        let against_formula = exact.map(|exact| limit[0].against(exact, QUANTITIES[0].1));
        lab.agree(format!("{model}: the limit is the formula's"), against_formula);
    }
    let closed_form = f64::from(D).exp_m1() / f64::from(D);
    plots[0].reference("(e^d − 1)/d", [10.0, 1e12].map(|n| (n, closed_form)));
    Ok(plots.into())
}

/// The [`QUANTITIES`] of the vicinity of `root`.
fn measure(probe: &mut Probe, root: Vertex) -> Result<[f64; 3], Error> {
    let members = vicinity::relevant(probe, &Vertices, root)?;
    let inside: HashSet<Vertex> = members.iter().copied().collect();
    let mut edges = 0.0;
    for &v in &members {
        // An edge with both ends inside is counted from its lower end only.
        probe.for_each_neighbor(v, |u| edges += f64::from(v < u || !inside.contains(&u)))?;
    }
    Ok([members.len() as f64, edges, edges * edges])
}

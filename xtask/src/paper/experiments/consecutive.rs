//! On consecutive ids the default hash costs what random ranks cost, under every seed tried.

use anyhow::Result;

use crate::paper::lab::{Estimate, Lab, Model, Plan, Ranks, relevant_size};
use crate::plot::Plot;

/// At least five standard errors of one seed's sample.
const TOLERANCE: f64 = 0.03;
const ONE_SEED: Plan = Plan { rankings: 1, roots: 40_000 };

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    // Sides that are powers of two, and of ten, put different patterns in the ids.
    let sizes = [1 << 20, 1_000_000_000_000];
    for (model, n) in [Model::Path, Model::Torus].into_iter().flat_map(|m| sizes.map(|n| (m, n))) {
        let population = model.population(lab, n)?;
        let control = Plan { rankings: lab.pick(4, 16), ..ONE_SEED };
        let [random] = lab.sample(&population, Ranks::RANDOM, control, relevant_size)?;
        let mut seeds = Vec::new();
        for _ in 0..lab.pick(4, 32) {
            seeds.extend(lab.sample(&population, Ranks::DEFAULT, ONE_SEED, relevant_size)?);
        }
        let name = format!("{model} of {n}");
        let mean = Estimate::of(seeds.iter().map(|s| s.mean));
        lab.agree(format!("{name}, default hash"), [mean.within(random, TOLERANCE)]);
        let each = seeds.iter().map(|seed| seed.within(random, TOLERANCE));
        lab.agree(format!("{name}, worst of {} seeds", seeds.len()), each);
        let [constant] = lab.sample(&population, Ranks::CONSTANT, ONE_SEED, relevant_size)?;
        lab.reject(format!("{name}, constant hash"), constant.within(random, TOLERANCE));
    }
    Ok(Vec::new())
}

//! How little independence will do: the relevant vicinity against k, and what the seed costs.

use anyhow::Result;

use crate::paper::lab::{Hash, Lab, Model, Plan, Ranks, relevant_size};
use crate::plot::{Axis, Plot};

const DEFAULT_K: u32 = 8;

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let ks: &[u32] = lab.pick(&[2, DEFAULT_K], &[2, 3, 4, 6, DEFAULT_K, 16, 32]);
    // A weak family fails under a few seeds, so there are many seeds with few vertices each.
    let plan = Plan { rankings: lab.pick(1000, 2000), roots: lab.pick(8, 16) };
    let mut plots = Vec::new();
    for model in Model::CONSECUTIVE.into_iter().chain(Model::light(4)) {
        let population = model.large(lab)?;
        let consecutive = Model::CONSECUTIVE.contains(&model);
        let title = format!("{model}, {} ids", if consecutive { "consecutive" } else { "random" });
        let mut plot =
            Plot::new(&title, Axis::log2("independence, k"), Axis::linear("mean vicinity"));
        let [random] = lab.sample(&population, Ranks::RANDOM, plan, relevant_size)?;
        for ranks in Ranks::VARIANTS.into_iter().filter(|ranks| ranks.mixer || consecutive) {
            let mut sizes = Vec::new();
            for &k in ks.iter().filter(|&&k| consecutive || k <= DEFAULT_K) {
                let [size] = lab.sample(&population, ranks.independence(k), plan, relevant_size)?;
                sizes.push((k, size));
            }
            let means = sizes.iter().map(|&(k, size)| (k.into(), size.mean));
            lab.line(&mut plot, &ranks.to_string(), means);
            // With the mixer even pairwise independence is enough.
            let least_sound_k = if ranks.mixer { 2 } else { DEFAULT_K };
            let sound = sizes.iter().filter(|(k, _)| *k >= least_sound_k);
            let sound = sound.map(|(_, size)| size.against(random, 0.0));
            lab.agree(format!("{model}, {ranks}: as random ranks from k = {least_sound_k}"), sound);
            if model == Model::Path && ranks.hash == Hash::Polynomial && !ranks.mixer {
                lab.reject(format!("{model}, {ranks}, k = 2"), sizes[0].1.within(random, 0.5));
            }
        }
        plot.reference("random ranks", ks.iter().map(|&k| (k.into(), random.mean)));

        let [constant] = lab.sample(&population, Ranks::CONSTANT, plan, relevant_size)?;
        if consecutive {
            lab.reject(format!("{model}, constant hash"), constant.against(random, 0.0));
            plots.push(plot);
        } else if model == Model::Gnp(4) {
            let claim = format!("{model} cannot tell a constant hash from random ranks");
            lab.agree(claim, [constant.against(random, 0.02)]);
            plots.push(plot);
        }
    }
    plots.push(seed_lengths(lab)?);
    Ok(plots)
}

/// Plots the length of a full seed against k.
fn seed_lengths(lab: &mut Lab) -> Result<Plot> {
    let mut plot = Plot::new("Full seed", Axis::log2("independence, k"), Axis::log("bits"));
    for (name, ranks) in [
        ("polynomial, any L", Ranks::DEFAULT),
        ("MRRR-style, L = 2^64", Ranks::MRRR),
        ("MRRR-style, L = 128", Ranks::MRRR.levels(128)),
    ] {
        let length =
            |k: u32| Ok((k.into(), ranks.independence(k).draw(0)?.guarantee().seed_bits as f64));
        let lengths: Vec<_> = (1..=8).map(|bits| length(1 << bits)).collect::<Result<_>>()?;
        lab.line(&mut plot, name, lengths);
    }
    Ok(plot)
}

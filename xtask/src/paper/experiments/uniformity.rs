//! The order of k vertices is within k²/L of uniform.

use anyhow::Result;
use lca_ordering::Ranking;
use rayon::prelude::*;

use crate::paper::lab::{Lab, Ranks};
use crate::plot::{Axis, Plot};

const K: usize = 4;
/// K factorial.
const ORDERS: usize = 24;
const UNIFORM: Distribution = [1.0 / ORDERS as f64; ORDERS];
/// The chance that one check fails though nothing is wrong.
const FALSE_ALARM: f64 = 1e-6;

/// The chance of each of the [`orders`].
type Distribution = [f64; ORDERS];

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let draws = lab.pick(10_000, 100_000);
    // The mean distance of a sample from its source, and McDiarmid's bound on the excess.
    let noise =
        ((ORDERS as f64).sqrt() / 2.0 + (-FALSE_ALARM.ln() / 2.0).sqrt()) / f64::from(draws).sqrt();
    let counts = [2u32, 4, 16, 64, 256];
    let title = "The order of 4 consecutive ids";
    let mut plot = Plot::new(title, Axis::log2("levels, L"), Axis::log("distance from uniform"));
    let bound = |levels: u32| (K * K) as f64 / f64::from(levels);

    // With the mixer off and k = 4, nothing but the family's own guarantee is at work.
    for ranks in Ranks::SOUND.map(Ranks::unmixed) {
        let mut points = Vec::new();
        let mut from_exact = 0.0f64;
        let mut over_bound = f64::MIN;
        for levels in counts {
            let ranks = ranks.independence(K as u32).levels(levels.into());
            let seen = observe(lab, draws, |seed| ranks.draw(seed))?;
            points.push((levels.into(), distance(&seen, &UNIFORM)));
            from_exact = from_exact.max(distance(&seen, &ideal(levels)));
            over_bound = over_bound.max(distance(&seen, &UNIFORM) - bound(levels));
        }
        lab.line(&mut plot, &ranks.to_string(), points);
        lab.at_most(format!("{ranks}: distance from the exact law"), from_exact, noise);
        lab.at_most(format!("{ranks}: distance from uniform, less k²/L"), over_bound, noise);
    }
    plot.reference("exact", counts.map(|l| (l.into(), distance(&ideal(l), &UNIFORM))));
    plot.reference("the paper's k²/L", counts.map(|l| (l.into(), bound(l))));

    let wide = observe(lab, draws, |seed| Ok(Ranking::almost_k_wise(seed, K as u32, 1e-9)?))?;
    lab.at_most("almost_k_wise: distance from uniform", distance(&wide, &UNIFORM), noise);
    let pairwise = Ranks::DEFAULT.unmixed().independence(2);
    for (name, control) in [("constant hash", Ranks::CONSTANT), ("k = 2, no mixer", pairwise)] {
        let seen = observe(lab, draws, |seed| control.draw(seed))?;
        lab.at_least(format!("{name} is rejected"), distance(&seen, &UNIFORM), noise);
    }
    Ok(vec![plot])
}

/// Every order of the ids below k, earliest first.
fn orders() -> Vec<[u64; K]> {
    let k = K as u64;
    // All sequences of k ids, as the digits of the numbers below k^k. An order is one that has each
    // id.
    let words =
        (0..k.pow(K as u32)).map(|word| std::array::from_fn(|i| word / k.pow(i as u32) % k));
    words.filter(|order: &[u64; K]| (0..k).all(|id| order.contains(&id))).collect()
}

/// How often each order comes up, under so many rankings.
fn observe(
    lab: &mut Lab,
    draws: u32,
    draw: impl Fn(u64) -> Result<Ranking> + Sync,
) -> Result<Distribution> {
    let arrival = |seed| {
        let ranking = draw(seed)?;
        let mut ids: [u64; K] = std::array::from_fn(|id| id as u64);
        ids.sort_by_cached_key(|&id| ranking.vertex_rank(ranking.level(id), id, 0));
        Ok(ids)
    };
    let seen: Vec<_> =
        lab.seeds(draws as usize).into_par_iter().map(arrival).collect::<Result<_>>()?;
    let orders = orders();
    let count = |i: usize| seen.iter().filter(|&&order| order == orders[i]).count();
    Ok(std::array::from_fn(|i| count(i) as f64 / f64::from(draws)))
}

/// The exact distribution under independent levels.
///
/// A tie goes to the lower id, so the level must rise wherever the id
/// falls: an order with j falls has C(L + k - 1 - j, k) of the L^k sequences.
fn ideal(levels: u32) -> Distribution {
    let orders = orders();
    let levels = f64::from(levels);
    std::array::from_fn(|i| {
        let falls = orders[i].windows(2).filter(|pair| pair[0] > pair[1]).count() as f64;
        let factor = |i: f64| (levels - falls + i).max(0.0) / levels / (i + 1.0);
        (0..K).map(|i| factor(i as f64)).product()
    })
}

/// The total variation distance.
fn distance(a: &Distribution, b: &Distribution) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
}

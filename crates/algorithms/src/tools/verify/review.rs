//! Corrections for a case, as a review of its clusters might make them.

use super::Case;
use crate::{Correction, Corrections, Ranking};

/// Only vertices below this are named, which keeps the naive run quick on large cases.
const NAMED_VERTICES: u32 = 100;
/// One in so many vertices is the same as another, and one in so many edges is contradicted.
const RARITY: u64 = 6;

/// Corrections that do not contradict each other. Each `review` has others, and they may name vertices
/// that the case lacks. `label` gives the label of a vertex.
pub(super) fn corrections(case: &Case, review: u64, label: impl Fn(u32) -> String) -> Corrections {
    let coins = Ranking::new(case.seed).auxiliary("verify corrections");
    // A later review draws half of the rows again, and keeps the others.
    let coin = |u: u32, v: u32| {
        let pair = u64::from(u) << 32 | u64::from(v);
        let is_drawn_again = coins.pair_level(pair, u64::MAX).is_multiple_of(2);
        coins.pair_level(pair, if is_drawn_again { review } else { 0 })
    };
    let mut same = Vec::new();
    let mut different = Vec::new();
    for &v in case.vertices.iter().filter(|&&v| v < NAMED_VERTICES) {
        let flip = coin(v, v);
        let other = v + 1 + (flip / RARITY % 4) as u32;
        match flip % RARITY {
            0 => same.push([v, other]),
            1 => different.push([v, other]),
            _ => {}
        }
    }
    let edges = case.edges.iter().filter(|&&(_, v)| v < NAMED_VERTICES);
    let edges = edges.filter(|&&(u, v)| coin(u, v).is_multiple_of(RARITY));
    different.extend(edges.take(NAMED_VERTICES as usize).map(|&(u, v)| [u, v]));

    let mut rows: Vec<_> =
        same.iter().map(|&[u, v]| Correction::same(0, label(u), label(v))).collect();
    let groups = Corrections::new(rows.clone()).unwrap_or_default();
    for labels in different.iter().map(|pair| pair.map(&label)) {
        let [first, second] = labels.each_ref().map(|text| groups.group_of(text));
        if first.is_none() || first != second {
            rows.push(Correction::different(0, &labels[0], &labels[1]));
        }
    }
    Corrections::new(rows).expect("no row is within a group").allowing_unknown_records()
}

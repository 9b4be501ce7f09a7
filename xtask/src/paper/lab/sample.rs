//! Means over random vertices and random rankings.

use anyhow::Result;
use lca_hashing::Seed;
use lca_vicinity::view::Vertices;
use lca_vicinity::{Error, Instance, Probe, Ranking, Vertex, vicinity};
use rayon::prelude::*;

use super::{Estimate, Lab, Population, Ranks};

/// Only a vicinity that has blown up takes this many reads.
const BUDGET: u64 = 400_000;

/// How many rankings to draw, and how many vertices to ask about under each.
#[derive(Clone, Copy)]
pub struct Plan {
    pub rankings: usize,
    pub roots: usize,
}

/// The size of the relevant vicinity of `root`, as a measure for [`Lab::sample`].
pub fn relevant_size(probe: &mut Probe, root: Vertex) -> Result<[f64; 1], Error> {
    Ok([vicinity::relevant(probe, &Vertices, root)?.len() as f64])
}

impl Lab {
    /// The mean of each of the `N` numbers that `measure` gives for a vertex.
    pub fn sample<const N: usize>(
        &mut self,
        population: &Population,
        ranks: Ranks,
        plan: Plan,
        measure: impl Fn(&mut Probe, Vertex) -> Result<[f64; N], Error> + Sync,
    ) -> Result<[Estimate; N]> {
        self.sample_with(population, |seed| ranks.draw(seed), plan, measure)
    }

    /// Like [`sample`](Self::sample), with any way to draw a ranking. Vertices under one ranking
    /// are not independent, so the mean under each ranking counts as one observation.
    pub fn sample_with<const N: usize>(
        &mut self,
        Population { graphs, roots }: &Population,
        draw: impl Fn(u64) -> Result<Ranking> + Sync,
        plan: Plan,
        measure: impl Fn(&mut Probe, Vertex) -> Result<[f64; N], Error> + Sync,
    ) -> Result<[Estimate; N]> {
        let observe = |(index, seed): (usize, u64)| {
            let graph = graphs[index % graphs.len()].clone();
            let instance = Instance::new(graph, draw(seed)?).with_budget(BUDGET);
            let mut sums = [0.0; N];
            // The complement of the seed keeps the choice of roots apart from the ranking.
            for offset in Seed::new(!seed).below(roots.end - roots.start).take(plan.roots) {
                let values = instance.inquire(|probe| measure(probe, roots.start + offset))?;
                for (sum, value) in sums.iter_mut().zip(values) {
                    *sum += value;
                }
            }
            anyhow::Ok(sums.map(|sum| sum / plan.roots as f64))
        };
        let seeds = self.seeds(plan.rankings);
        match seeds.into_par_iter().enumerate().map(observe).collect::<Result<Vec<_>>>() {
            Ok(rows) => Ok(std::array::from_fn(|i| Estimate::of(rows.iter().map(|row| row[i])))),
            Err(error) if matches!(error.downcast_ref(), Some(Error::Budget { .. })) => {
                Ok([Estimate::OVER_BUDGET; N])
            }
            Err(error) => Err(error),
        }
    }
}

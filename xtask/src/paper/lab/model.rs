//! The graphs that experiments run on, and what theory expects of them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result};
use lca_vicinity::Graph;
use rayon::prelude::*;

use super::{Estimate, Lab};

/// Far enough from the root and the leaves that the tree looks 4-regular.
const TREE_INTERIOR: Range<u64> = 1_000_000_000..2_000_000_000;
/// Longer paths add nothing that shows in a sum that converges.
const LONGEST_PATH: u32 = 200;
/// A population has about this many vertices in all, in at most [`MAX_GRAPHS`] graphs.
const POPULATION_VERTICES: u64 = 200_000;
const MAX_GRAPHS: u64 = 64;

/// A kind of graph. The number is its degree, or its mean degree.
#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    Regular(u32),
    Gnp(u32),
    /// As many balls as bins, each ball joined to this many random bins.
    Choices(u32),
    Path,
    Torus,
    /// The interior of a ternary tree of depth 39, whatever size is asked for.
    Tree,
}

/// Graphs of one model, and the vertices to ask about.
pub struct Population {
    pub graphs: Vec<Arc<dyn Graph>>,
    pub roots: Range<u64>,
}

pub fn generate(spec: &str) -> Result<Arc<dyn Graph>> {
    let source = lca_graph_io::open(spec, &Default::default());
    Ok(source.with_context(|| format!("generating {spec}"))?.graph().clone())
}

impl Model {
    /// The models in which neighbours have nearby ids. Only these can tell a good hash from a bad
    /// one, as the ids of a random graph are themselves random.
    pub const CONSECUTIVE: [Self; 3] = [Self::Path, Self::Torus, Self::Tree];

    /// The paper's three examples of d-light graphs.
    pub fn light(d: u32) -> [Self; 3] {
        [Self::Regular(d), Self::Gnp(d), Self::Choices(d)]
    }

    /// Whether its lists are computed when asked for, so that it can be of any size.
    pub fn is_implicit(self) -> bool {
        !matches!(self, Self::Gnp(_) | Self::Choices(_))
    }

    pub fn graph(self, n: u64, seed: u64) -> Result<Arc<dyn Graph>> {
        let seed = seed >> 32;
        generate(&match self {
            Self::Regular(d) => format!("gen:regular:n={n},d={d},seed={seed}"),
            Self::Gnp(d) => format!("gen:gnp:n={n},d={d},seed={seed}"),
            Self::Choices(d) => {
                format!("gen:choices:balls={0},bins={0},choices={d},seed={seed}", n / 2)
            }
            Self::Path => format!("gen:path:n={n}"),
            Self::Torus => format!("gen:torus:w={0},h={0}", n.isqrt()),
            Self::Tree => "gen:tree:d=3,depth=39".into(),
        })
    }

    /// Small random graphs differ from each other, so several are drawn.
    pub fn population(self, lab: &mut Lab, n: u64) -> Result<Population> {
        let seeds = lab.seeds((POPULATION_VERTICES / n).clamp(1, MAX_GRAPHS) as usize);
        let graphs = seeds.par_iter().map(|&seed| self.graph(n, seed)).collect::<Result<_>>()?;
        let roots = match self {
            Self::Tree => TREE_INTERIOR,
            Self::Torus => 0..n.isqrt().pow(2),
            _ => 0..n,
        };
        Ok(Population { graphs, roots })
    }

    /// A graph with so many vertices that a vicinity rarely holds a cycle.
    pub fn large(self, lab: &mut Lab) -> Result<Population> {
        let n = if self.is_implicit() { 1_000_000_000_000 } else { lab.pick(200_000, 1_000_000) };
        self.population(lab, n)
    }

    /// The mean number of simple paths of `t` edges from a vertex, as n grows. A torus has short
    /// cycles, and no such formula.
    pub fn paths(self, t: u32) -> Option<f64> {
        let power = |base: u32, exponent: u32| f64::from(base).powi(exponent as i32);
        Some(match self {
            Self::Torus => return None,
            _ if t == 0 => 1.0,
            Self::Path => 2.0,
            Self::Tree => return Self::Regular(4).paths(t),
            Self::Regular(d) => f64::from(d) * power(d - 1, t - 1),
            Self::Gnp(d) => power(d, t),
            // Each ball inside the path has one way fewer to go on.
            Self::Choices(d) => {
                let through = |balls| power(d - 1, balls) * power(d, t - balls);
                f64::midpoint(through((t - 1) / 2), through(t / 2))
            }
        })
    }

    /// The mean number of legal paths from a vertex: those along which levels never rise. Where
    /// there are no cycles that is the mean containing vicinity, and with infinitely many levels
    /// also the mean relevant vicinity.
    pub fn vicinity(self, levels: f64) -> Option<Estimate> {
        let terms = (0..LONGEST_PATH).map(|t| Some(self.paths(t)? * legal_chance(t, levels)));
        terms.sum::<Option<f64>>().map(Estimate::exact)
    }
}

/// The chance that random levels never rise along `t` edges: C(L + t, t + 1) / L^(t + 1).
pub fn legal_chance(t: u32, levels: f64) -> f64 {
    (1..=t).map(f64::from).map(|i| (1.0 + i / levels) / (i + 1.0)).product()
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Regular(d) => write!(f, "{d}-regular"),
            Self::Gnp(d) => write!(f, "G(n, {d}/n)"),
            Self::Choices(d) => write!(f, "{d} choices"),
            Self::Path => f.write_str("path"),
            Self::Torus => f.write_str("torus"),
            Self::Tree => f.write_str("tree"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_sum_to_their_closed_forms() {
        let e = std::f64::consts::E;
        for (model, levels, closed) in [
            (Model::Gnp(4), f64::INFINITY, (e.powi(4) - 1.0) / 4.0),
            (Model::Gnp(4), 8.0, (0.5f64.powi(-8) - 1.0) / 4.0),
            (Model::Path, f64::INFINITY, 2.0 * e - 3.0),
        ] {
            assert!((model.vicinity(levels).unwrap().mean - closed).abs() < 1e-9, "{model}");
        }
    }
}

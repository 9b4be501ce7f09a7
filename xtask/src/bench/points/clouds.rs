//! Generated points in the unit square.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use anyhow::Result;
use lca_algorithms::points::{Geometry, Points, Radius};
use lca_algorithms::{Graph, Options, Solution};
use lca_graph_io::PointsBuilder;
use lca_hashing::Seed;

/// Clustered points lie around so many towns, whose spreads go from the first figure to the second.
const TOWNS: usize = 200;
const SPREADS: [f64; 2] = [0.004, 0.04];
/// The degrees of so many points are averaged to find a radius.
const SAMPLES: u64 = 200;

#[derive(Clone, Copy)]
pub enum Cloud {
    Uniform,
    Clustered,
}

impl Cloud {
    pub const ALL: [Self; 2] = [Self::Uniform, Self::Clustered];

    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Clustered => "clustered",
        }
    }

    pub fn draw(self, count: usize) -> Vec<[f64; 2]> {
        let mut words = Seed::new(1).words();
        let mut fraction =
            move || (words.next().unwrap_or_default() >> 11) as f64 / (1u64 << 53) as f64;
        let mut towns = Vec::new();
        for _ in 0..TOWNS {
            let spread = SPREADS[0] * (SPREADS[1] / SPREADS[0]).powf(fraction());
            towns.push([fraction(), fraction(), spread]);
        }
        let point = |number: usize| match self {
            Self::Uniform => [fraction(), fraction()],
            Self::Clustered => {
                // A normal distribution around the town, by Box and Muller's method.
                let [x, y, spread] = towns[number % TOWNS];
                let distance = spread * (-2.0 * (1.0 - fraction()).ln()).sqrt();
                let (sine, cosine) = (TAU * fraction()).sin_cos();
                [x + distance * cosine, y + distance * sine].map(|value| value.rem_euclid(1.0))
            }
        };
        (0..count).map(point).collect()
    }
}

/// The graph of labelled points.
pub fn graph_of(points: impl Iterator<Item = (u64, [f64; 2])>, radius: f64) -> Result<Points> {
    let mut builder = PointsBuilder::new(Geometry::Plane);
    for (label, [x, y]) in points {
        builder.add(label, Some([x, y, 0.0]), None)?;
    }
    Ok(Points::new(Arc::new(builder.build()?), Radius::new(radius)?)?)
}

pub fn mis(points: Points) -> Result<Solution> {
    Ok(Solution::new("mis", Arc::new(points), &Options::default())?)
}

/// The same points, at the radius at which they have about so many neighbours on average.
pub fn with_neighbors(points: &Points, neighbors: f64) -> Result<Points> {
    let list = lca_vicinity::listing::vertex_list(points)?;
    let count = list.vertex_count()?;
    let mut radius = (neighbors / (PI * count as f64)).sqrt();
    // That is right for uniform points. For others, a few corrections are enough.
    for _ in 0..4 {
        let tried = points.with_radius(Radius::new(radius)?)?;
        let degrees =
            (0..SAMPLES).map(|v| tried.degree(list.vertex_at(v)?)).sum::<Result<u64, _>>()?;
        radius *= (neighbors * SAMPLES as f64 / degrees.max(1) as f64).sqrt();
    }
    Ok(points.with_radius(Radius::new(radius)?)?)
}

//! An adaptively exposed set touches few edges, and meets no level too often.
//!
//! To *expose* a vertex is to read its list. An exposure starts at one vertex, and chooses each
//! next one among the neighbours that it has met, by any strategy.

use std::collections::BinaryHeap;

use anyhow::Result;
use hashbrown::HashSet;
use lca_hashing::Seed;
use lca_vicinity::{Graph, GraphError, Vertex};
use rayon::prelude::*;

use crate::paper::lab::{Lab, Model, Ranks, generate};
use crate::plot::{Axis, Plot};

const D: u32 = 4;
/// The paper's bound on the edges that touch an exposed set S, as a multiple of d|S|.
const BOUND: f64 = 6.0;
/// Sets of c log2(n) vertices are judged.
const MULTIPLES: [usize; 5] = [1, 2, 4, 8, 16];
const LEVELS: u64 = 8;
/// The vertices that an exposure takes in the test of crowding.
const CROWDING_SIZE: usize = 500;

/// Scores a vertex that an exposure has met. The highest is exposed next, and ties go to the first
/// one met.
type Strategy<'a> = &'a (dyn Fn(&dyn Graph, Vertex) -> Result<u64, GraphError> + Sync);

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let scale = lab.pick(14, 18);
    let n = 1 << scale;
    let seed = lab.seeds(1)[0];
    let mut graphs = Vec::new();
    for model in Model::light(D) {
        graphs.push((model.to_string(), model.graph(n, seed)?, true));
    }
    let rmat = generate(&format!("gen:rmat:scale={scale},d={D},seed={}", seed >> 32))?;
    graphs.push(("R-MAT".into(), rmat, false));
    let sizes = MULTIPLES.map(|c| c * scale);

    // The second sees degrees before it exposes, which is more than the paper allows.
    let exposures: [(&str, Strategy); 2] =
        [("Breadth first", &|_, _| Ok(0)), ("Highest degree first", &|graph, v| graph.degree(v))];
    let mut plots = Vec::new();
    for (title, strategy) in exposures {
        let y = Axis::log("most touching edges / d|S|");
        let mut plot = Plot::new(title, Axis::log2("exposed vertices, |S|"), y);
        for (name, graph, light) in &graphs {
            // One start is enough to break the bound, and a hub's frontier is costly.
            let count = if *light { lab.pick(200, 2000) } else { 20 };
            let starts: Vec<_> = Seed::new(lab.seeds(1)[0]).below(n).take(count).collect();
            let run = |&start: &u64| expose(&**graph, start, sizes[sizes.len() - 1], strategy);
            let runs = starts.par_iter().map(run).collect::<Result<Vec<_>>>()?;
            let worst = sizes.map(|size| {
                let edges = runs.iter().filter_map(|run| run.touched.get(size - 1)).max();
                edges.map_or(f64::INFINITY, |&edges| edges as f64 / (D as usize * size) as f64)
            });
            lab.line(&mut plot, name, sizes.map(|size| size as f64).into_iter().zip(worst));
            let worst = worst.into_iter().fold(0.0, f64::max);
            if *light {
                lab.at_most(format!("{title}, {name}: edges over d|S|"), worst, BOUND);
            } else {
                lab.at_least(format!("{title}, {name} breaks the bound"), worst, BOUND);
            }
        }
        plot.reference("the paper's 6", sizes.map(|size| (size as f64, BOUND)));
        plots.push(plot);
    }
    check_crowding(lab)?;
    Ok(plots)
}

/// An exposure that seeks low levels still finds no level at twice its share of what it hashed.
fn check_crowding(lab: &mut Lab) -> Result<()> {
    let torus = Model::Torus.graph(1_000_000_000_000, 0)?;
    for ranks in Ranks::SOUND.into_iter().chain([Ranks::CONSTANT]) {
        let crowding = |seed: u64| {
            let ranking = ranks.levels(LEVELS).draw(seed)?;
            let met =
                expose(&*torus, seed >> 32, CROWDING_SIZE, &|_, v| Ok(!ranking.level(v)))?.met;
            // Counting in steps of `LEVELS` makes a fair share come out as 1.
            let mut counts = [0; LEVELS as usize];
            for &v in met.iter() {
                counts[ranking.level(v) as usize] += LEVELS;
            }
            Ok(counts.into_iter().max().unwrap_or(0) as f64 / met.len() as f64)
        };
        let seeds = lab.seeds(lab.pick(100, 1000));
        let runs = seeds.into_par_iter().map(crowding).collect::<Result<Vec<_>>>()?;
        let worst = runs.into_iter().fold(0.0, f64::max);
        if ranks == Ranks::CONSTANT {
            lab.at_least(format!("{ranks} is rejected"), worst, 2.0);
        } else {
            lab.at_most(format!("{ranks}: the commonest level over m/L"), worst, 2.0);
        }
    }
    Ok(())
}

struct Exposure {
    /// How many edges touch the set after each step.
    touched: Vec<usize>,
    /// The set and its neighbours.
    met: HashSet<Vertex>,
}

/// Exposes up to `size` vertices.
fn expose(graph: &dyn Graph, start: Vertex, size: usize, strategy: Strategy) -> Result<Exposure> {
    let mut exposed = HashSet::new();
    let mut met = HashSet::from([start]);
    let mut frontier = BinaryHeap::from([(0, 0, start)]);
    let mut touched = Vec::new();
    let mut edges = 0;
    let mut list = Vec::new();
    while exposed.len() < size
        && let Some((.., v)) = frontier.pop()
    {
        exposed.insert(v);
        list.clear();
        graph.neighbors(v, &mut list)?;
        for &u in list.iter().filter(|&u| !exposed.contains(u)) {
            edges += 1;
            if met.insert(u) {
                frontier.push((strategy(graph, u)?, usize::MAX - met.len(), u));
            }
        }
        touched.push(edges);
    }
    Ok(Exposure { touched, met })
}

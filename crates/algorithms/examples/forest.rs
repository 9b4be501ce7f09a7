//! Draws neighbouring chunks of an endless forest, each of which is computed by itself.
//!
//! Every square metre has one seedling, at a random place. A tree needs room, so of two seedlings
//! that are close, only one grows: the taller has the first claim. A game makes each chunk when the
//! player comes near it, in any order and on any machine, and the trees must still fit at the seams.
//!
//! Run it with `cargo run -p lca-algorithms --example forest > forest.svg`.

use std::error::Error;
use std::sync::Arc;

use lca_algorithms::points::{Points, Radius, Window};
use lca_algorithms::{Options, Ranking, Solution};
use lca_graph_io::{CellPoint, PointPlane};

const WORLD_SEED: u64 = 7;
/// In metres: the least distance between two trees, and the side of a chunk.
const ROOM: f64 = 3.0;
const CHUNK: f64 = 32.0;
/// The corner of the first chunk, far from the origin.
const START: f64 = 1e6;
const CHUNKS: [(u8, u8, &str); 4] =
    [(0, 0, "#2d6a4f"), (1, 0, "#74c69d"), (0, 1, "#95d5b2"), (1, 1, "#40916c")];

type Failure = Box<dyn Error + Send + Sync>;

/// The seedlings of the whole world. Nothing is stored: a cell's are made when they are asked for.
fn seedlings() -> Result<PointPlane, Failure> {
    let hash = Ranking::new(WORLD_SEED).auxiliary("seedlings");
    Ok(PointPlane::new(1.0, move |[column, row], points| {
        let bits = hash.pair_level(column as u64, row as u64);
        // Three fractions from 0 to 1, of 16 bits each.
        let [x, y, height] = [0, 16, 32].map(|shift| f64::from((bits >> shift) as u16) / 65536.0);
        points.push(CellPoint::new(x, y).with_priority(-height));
    })?)
}

/// The trees of one chunk, from a solution of its own.
fn trees_in(column: u8, row: u8) -> Result<Vec<[f64; 2]>, Failure> {
    let world = Points::new(Arc::new(seedlings()?), Radius::new(ROOM)?)?;
    let forest = Solution::new("mis", Arc::new(world.clone()), &Options::seeded(WORLD_SEED))?;
    let west = START + CHUNK * f64::from(column);
    let south = START + CHUNK * f64::from(row);
    let chunk = Window::new(west, south, west + CHUNK, south + CHUNK)?;
    let mut trees = Vec::new();
    for (seedling, grows) in forest.window(&chunk)?.iter() {
        if grows.is_true()
            && let Some([x, y, _]) = world.table().location(seedling.ends()[0])?
        {
            trees.push([x - START, y - START]);
        }
    }
    Ok(trees)
}

fn main() -> Result<(), Failure> {
    let side = 2.0 * CHUNK;
    let crown = ROOM / 2.0;
    let mut all: Vec<[f64; 2]> = Vec::new();
    println!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {side} {side}">"#);
    for (column, row, color) in CHUNKS {
        for [x, y] in trees_in(column, row)? {
            let is_crowded = all.iter().any(|other| (other[0] - x).hypot(other[1] - y) <= ROOM);
            assert!(!is_crowded, "two trees are too close");
            all.push([x, y]);
            println!(r#"<circle cx="{x:.2}" cy="{y:.2}" r="{crown}" fill="{color}"/>"#);
        }
    }
    println!("</svg>");
    eprintln!("{} trees in {} chunks, and no two are too close", all.len(), CHUNKS.len());
    Ok(())
}

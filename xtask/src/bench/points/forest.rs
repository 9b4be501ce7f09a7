//! A chunk of an endless forest, against what a game's programmer would write by hand.

use std::sync::Arc;

use anyhow::{Result, ensure};
use hashbrown::HashMap;
use lca_algorithms::points::{Points, Radius, Window};
use lca_graph_io::{CellPoint, PointPlane};

use super::clouds::mis;
use crate::bench::report::{Target, compare};
use crate::bench::timing::{best_in_turns, seconds};

const CHUNK: i64 = 256;
/// In cells, each of which has one seedling. That gives about seven neighbours.
const RADIUS: f64 = 1.5;

pub fn run() -> Result<()> {
    let plane = PointPlane::new(1.0, |cell, points| {
        let [x, y, priority] = seedling(cell);
        points.push(CellPoint::new(x, y).with_priority(priority));
    })?;
    let forest = mis(Points::new(Arc::new(plane), Radius::new(RADIUS)?)?)?;
    let chunk = Window::new(0.0, 0.0, CHUNK as f64, CHUNK as f64)?;
    let trees = forest.window(&chunk)?.iter().filter(|(_, grows)| grows.is_true()).count();
    ensure!(trees == by_hand(), "the recursion by hand keeps other trees");
    let [ours, reference] =
        best_in_turns([&mut || seconds(|| forest.window(&chunk)), &mut || seconds(by_hand)]);
    let work = format!("a chunk of 256 × 256 cells of an endless forest ({trees} trees)");
    compare(&work, ours, ("a recursion with a hash-map memo", reference), Target::Faster(1.0));
    Ok(())
}

/// The x and y within the cell, and the priority: fractions from one hash of the cell.
fn seedling([column, row]: [i64; 2]) -> [f64; 3] {
    let bits = xxhash_rust::xxh3::xxh3_64(&(column << 32 ^ row).to_le_bytes());
    let fraction =
        |shift: u32, width: u32| ((bits >> shift) % (1 << width)) as f64 / (1u64 << width) as f64;
    [fraction(0, 12), fraction(12, 12), fraction(24, 40)]
}

fn by_hand() -> usize {
    let mut memo = HashMap::new();
    let cells = (0..CHUNK).flat_map(|row| (0..CHUNK).map(move |column| [column, row]));
    cells.filter(|&cell| grows(cell, &mut memo)).count()
}

fn grows(cell: [i64; 2], memo: &mut HashMap<[i64; 2], bool>) -> bool {
    if let Some(&known) = memo.get(&cell) {
        return known;
    }
    let [x, y, priority] = seedling(cell);
    let reach = RADIUS.ceil() as i64;
    let mut has_room = true;
    'search: for rows in -reach..=reach {
        for columns in -reach..=reach {
            let other = [cell[0] + columns, cell[1] + rows];
            let [other_x, other_y, other_priority] = seedling(other);
            let across = columns as f64 + other_x - x;
            let along = rows as f64 + other_y - y;
            let is_close = across * across + along * along <= RADIUS * RADIUS;
            if is_close && other_priority < priority && grows(other, memo) {
                has_room = false;
                break 'search;
            }
        }
    }
    memo.insert(cell, has_room);
    has_room
}

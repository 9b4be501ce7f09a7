//! The families of graphs that cases are drawn from.

use super::dice::Dice;

type Edges = Vec<(u32, u32)>;

/// A run of so many seeds meets every family. One seed in it goes to each of the four large ones.
const CYCLE: u64 = 128;
const HUBS: u64 = 31;
const CHAIN: u64 = 63;
const CLIQUE: u64 = 95;
const LARGE: u64 = 127;
/// The other seeds take turns among so many small families.
const SMALL_FAMILIES: u64 = 12;

pub(super) fn draw(seed: u64) -> Edges {
    let dice = &mut Dice::new(seed, "shape");
    let tiny = dice.below(9);
    let small = 2 + dice.below(40);
    match seed % CYCLE {
        HUBS => hubs(dice, 300),
        CHAIN => path(2500),
        // More colours than one word has bits.
        CLIQUE => dense(dice, 70, 100),
        LARGE => sparse(dice, 34_000, 36_000),
        other => match other % SMALL_FAMILIES {
            0 => dense(dice, tiny, 0),
            1 => star(dice.below(small), 2 * small),
            2 => dense(dice, tiny + 2, 100),
            3 => path(3 * small),
            4 => torus(2 + tiny, 2 + dice.below(5)),
            5 => tree(dice, 2 * small),
            6 => hubs(dice, 52 + small),
            7 => dense(dice, 8 + tiny, 60),
            8 => dense(dice, tiny, 50),
            9 => sparse(dice, small, 2 * small),
            _ => sparse(dice, small, small),
        },
    }
}

/// Whether the graph has at most some hundred vertices and edges, as most do.
pub(super) fn is_small(seed: u64) -> bool {
    ![HUBS, CHAIN, CLIQUE, LARGE].contains(&(seed % CYCLE))
}

/// Whether the graph is a path on which an inquiry can read too much for a lane of a batch.
pub(super) fn is_chain(seed: u64) -> bool {
    seed % CYCLE == CHAIN
}

/// Whether the graph is there for code that only the plain random order reaches. That is the large
/// graph, whose vertices a full run sorts in buckets, and every other clique, which is matched in waves.
pub(super) fn needs_random_order(seed: u64) -> bool {
    seed % CYCLE == LARGE || seed % (2 * CYCLE) == CLIQUE
}

fn tree(dice: &mut Dice, n: u32) -> Edges {
    (1..n).map(|v| (dice.below(v), v)).collect()
}

fn path(n: u32) -> Edges {
    (1..n).map(|v| (v - 1, v)).collect()
}

fn star(center: u32, n: u32) -> Edges {
    (0..n).map(|v| (center, v)).collect()
}

fn torus(width: u32, height: u32) -> Edges {
    let n = width * height;
    (0..n).flat_map(|v| [(v, v - v % width + (v + 1) % width), (v, (v + width) % n)]).collect()
}

/// Has each pair with a chance of `percent`. The loops keep the vertices that get no edge.
fn dense(dice: &mut Dice, n: u32, percent: u32) -> Edges {
    let pairs = (0..n).flat_map(|v| (0..=v).map(move |u| (u, v)));
    pairs.filter(|(u, v)| u == v || dice.below(100) < percent).collect()
}

fn sparse(dice: &mut Dice, n: u32, edges: u32) -> Edges {
    (0..edges).map(|_| (dice.below(n), dice.below(n))).chain((0..n).map(|v| (v, v))).collect()
}

/// Lists too long to be sorted whole, whose first entries are often taken already.
fn hubs(dice: &mut Dice, n: u32) -> Edges {
    [star(dice.below(n), n), star(dice.below(n), n), sparse(dice, n, n)].concat()
}

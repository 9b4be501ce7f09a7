//! The families of graphs that cases are drawn from.

use super::dice::Dice;

type Edges = Vec<(u32, u32)>;

/// The seed's last bits choose the family, so that a short run of seeds meets every one.
pub(super) fn draw(seed: u64) -> Edges {
    let dice = &mut Dice::new(seed, "shape");
    let (tiny, small) = (dice.below(9), 2 + dice.below(40));
    match seed % 128 {
        31 => hubs(dice, 300),
        _ if is_chain(seed) => path(2500),
        // More colours than one word has bits.
        _ if is_clique(seed) => dense(dice, 70, 100),
        _ if is_large(seed) => sparse(dice, 34_000, 36_000),
        other => match other % 12 {
            0 => dense(dice, tiny, 0),
            1 => star(dice.below(small), 2 * small),
            2 => dense(dice, tiny + 2, 100),
            3 => path(3 * small),
            4 => torus(2 + tiny, 2 + dice.below(5)),
            5 => (1..2 * small).map(|v| (dice.below(v), v)).collect(),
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
    seed % 32 != 31
}

/// Whether the graph is a path on which an inquiry can read too much for a lane of a batch.
pub(super) fn is_chain(seed: u64) -> bool {
    seed % 128 == 63
}

/// Whether the graph has enough edges for a full matching to take its earliest ones first.
pub(super) fn is_clique(seed: u64) -> bool {
    seed % 128 == 95
}

/// Whether the graph has enough vertices for a full run to sort them in several buckets.
pub(super) fn is_large(seed: u64) -> bool {
    seed % 128 == 127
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

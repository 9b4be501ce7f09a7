//! The default hash over a slice, against Horner's rule modulo 2^61 - 1.
//!
//! That rule is the textbook way to evaluate such a hash. The rows call it the yardstick.

use std::hint::black_box;

use anyhow::Result;
use lca_hashing::{Backend, HashFunction, Polynomial, Seed};

use super::report::{Target, compare};
use super::timing::{best_in_turns, seconds};

/// The independence of both hashes, which is the number of coefficients.
const K: usize = 8;
const MERSENNE: u64 = (1 << 61) - 1;

pub fn run() -> Result<()> {
    for backend in Backend::available() {
        let hash = Polynomial::new(&Seed::new(0), K as u32, Polynomial::MAX_BITS)?
            .with_backend(backend)?;
        let [ours, reference] =
            best_in_turns([&mut || per_key(|keys| hash.hash_slice(keys)), &mut yardstick]);
        let target = Target::Faster(if backend == Backend::Portable { 1.0 } else { 3.0 });
        compare(
            &format!("the default hash, {backend:?} path, each key"),
            ours,
            ("yardstick", reference),
            target,
        );
    }
    Ok(())
}

/// Seconds for each key of the textbook hash.
pub fn yardstick() -> f64 {
    let mut draws = Seed::new(0).below(MERSENNE);
    let coefficients: [u64; K] = black_box(std::array::from_fn(|_| draws.next().unwrap_or(0)));
    // As 2^61 is 1 modulo the prime, the high bits can be added to the low ones.
    let reduce = |wide: u128| {
        let sum = (wide as u64 & MERSENNE) + (wide >> 61) as u64;
        sum.min(sum.wrapping_sub(MERSENNE))
    };
    per_key(|keys| {
        for key in keys {
            let x = u128::from(reduce((*key).into()));
            let step = |value: u64, &c: &u64| reduce(u128::from(value) * x + u128::from(c));
            *key = coefficients[1..].iter().fold(coefficients[0], step);
        }
    })
}

fn per_key(hash: impl Fn(&mut [u64])) -> f64 {
    const REPEATS: usize = 4000;
    let mut keys: Vec<u64> = Seed::new(1).words().take(1024).collect();
    seconds(|| (0..REPEATS).for_each(|_| hash(black_box(&mut keys))))
        / (REPEATS * keys.len()) as f64
}

//! The plain formula is checked exhaustively in a small field, and every path against the formula.

use std::collections::HashMap;

use super::*;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Variant {
    Right,
    NoConstantTerm,
    OneDegreeShort,
    TruncatedKey,
    AddedPair,
}

struct Formula {
    p: u128,
    split: u32,
    variant: Variant,
}

impl Formula {
    fn point(&self, r: u64, s: u64, (first, second): (u64, u64)) -> u128 {
        let r = if self.variant == Variant::TruncatedKey { 0 } else { u128::from(r) };
        let s = if self.variant == Variant::AddedPair { 1 } else { u128::from(s) };
        let fold = |w: u64| u128::from(w % (1 << self.split)) + r * u128::from(w >> self.split);
        (fold(first) + s * fold(second)) % self.p
    }

    fn value(&self, coefficients: &[u64], x: u128) -> u128 {
        let last = coefficients.len() - 1;
        coefficients.iter().enumerate().rev().fold(0, |value, (i, &c)| {
            let dropped = match self.variant {
                Variant::NoConstantTerm => i == 0,
                Variant::OneDegreeShort => i == last,
                _ => false,
            };
            (value * x + if dropped { 0 } else { u128::from(c) }) % self.p
        })
    }
}

/// Over all 7^3 seeds, every three points take each of the 7^3 patterns exactly once.
fn is_three_wise_independent(variant: Variant) -> bool {
    let formula = Formula { p: 7, split: 2, variant };
    let triples = (0..7).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
    triples.into_iter().all(|points| {
        let mut patterns = HashMap::new();
        for seed in 0..343 {
            let coefficients = [seed % 7, seed / 7 % 7, seed / 49];
            *patterns.entry(points.map(|x| formula.value(&coefficients, x))).or_insert(0) += 1;
        }
        patterns.len() == 343
    })
}

/// Over all folds, no two pairs of 4-bit words collide more often than 2^-split + 1/p.
fn fold_is_universal(variant: Variant) -> bool {
    let formula = Formula { p: 13, split: 3, variant };
    let key = |n: u64| (n % 16, n / 16);
    (0..256).all(|a| {
        (0..a).all(|b| {
            let collides = |n: &u64| {
                formula.point(n % 8, n / 8, key(a)) == formula.point(n % 8, n / 8, key(b))
            };
            (0..8 * 13).filter(collides).count() <= 13 + 8
        })
    })
}

#[test]
fn small_field_meets_the_guarantee_and_broken_variants_do_not() {
    assert!(is_three_wise_independent(Variant::Right));
    assert!(fold_is_universal(Variant::Right));
    assert!(!is_three_wise_independent(Variant::NoConstantTerm));
    assert!(!is_three_wise_independent(Variant::OneDegreeShort));
    assert!(!fold_is_universal(Variant::TruncatedKey));
    assert!(!fold_is_universal(Variant::AddedPair));
}

#[test]
fn every_path_equals_the_formula_also_at_the_extremes() {
    let formula = Formula { p: P.into(), split: SPLIT, variant: Variant::Right };
    let edges = [0, 1, P - 1, P, P + 1, P / 2, P / 2 + 1, (1 << SPLIT) - 1, 1 << 50, u64::MAX];
    for round in 0..600u64 {
        let seed = Seed::new(round);
        let mut words = seed.words();
        let mut draw = || {
            let word = words.next().unwrap();
            if word % 3 < round % 3 { edges[(word >> 8) as usize % edges.len()] } else { word }
        };
        let coefficients: Vec<u64> = (0..=round % 11).map(|_| draw() % P).collect();
        let r = draw() % (1 << SPLIT);
        let s = draw() % P;
        let bits = [50, 50, 8, 1][round as usize % 4];
        let (first, second): (Vec<_>, Vec<_>) = (0..round % 101).map(|_| (draw(), draw())).unzip();
        let expect = |a, b| {
            formula.value(&coefficients, formula.point(r, s, (a, b))) as u64 >> (FIELD_BITS - bits)
        };
        for backend in Backend::available() {
            let h = Polynomial::from_full_seed(&coefficients, r, s, bits).unwrap();
            let h = h.with_backend(backend).unwrap();
            let mut singles = first.clone();
            let mut pairs = first.clone();
            h.hash_slice(&mut singles);
            h.hash_pairs(&mut pairs, &second);
            for (i, (&a, &b)) in first.iter().zip(&second).enumerate() {
                assert_eq!([singles[i], h.hash(a)], [expect(a, 0); 2], "{backend:?}");
                assert_eq!([pairs[i], h.hash_pair(a, b)], [expect(a, b); 2], "{backend:?}");
            }
        }
    }
}

//! The shipped formula, run over every seed of a small field.

use super::*;

/// GF(2^W), for W = 4 or 6: both are taken modulo X^W + X + 1.
#[derive(Clone, Copy)]
struct Small<const W: u32>(u64);

fn unreduced(a: u64, b: u64) -> u64 {
    (0..8).filter(|bit| b >> bit & 1 == 1).fold(0, |sum, bit| sum ^ a << bit)
}

impl<const W: u32> Field for Small<W> {
    const LANES: usize = 1;
    fn splat(word: u64) -> Self {
        Self(word)
    }
    fn load(words: &[u64]) -> Self {
        Self(words[0])
    }
    fn store(self, words: &mut [u64]) {
        words[0] = self.0;
    }
    fn add(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
    fn mul(self, other: Self) -> Self {
        let product = unreduced(self.0, other.0);
        let high = product >> W;
        Self((product % (1 << W)) ^ high ^ high << 1)
    }
}

type Key = (u64, u64);
type Variant = fn(&[[u64; 3]], Key) -> u64;

fn right<const W: u32>(copies: &[[u64; 3]], (lo, hi): Key) -> u64 {
    formula(copies, 2, Small::<W>(lo), Some(Small(hi))).0
}

/// The worst bias of an XOR of output bits, and the worst statistical distance, over every four
/// of `keys` that include the first. For each seed, one word holds the low bit at every key.
fn worst(hash: Variant, seeds: &[Vec<[u64; 3]>], keys: &[Key]) -> (f64, f64) {
    let bits_at = |seed: &Vec<_>| keys.iter().fold(0, |bits, &key| bits << 1 | hash(seed, key) & 1);
    let rows: Vec<u64> = seeds.iter().map(bits_at).collect();
    let top = keys.len() - 1;
    let mut bias = 0f64;
    let mut distance = 0f64;
    for set in (0..top).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [top, a, b, c])))
    {
        let mut counts = [0u32; 16];
        for row in &rows {
            counts[set.iter().fold(0, |pattern, &i| pattern << 1 | row >> i & 1) as usize] += 1;
        }
        let share = counts.map(|count| f64::from(count) / rows.len() as f64);
        distance = distance.max(share.iter().map(|p| (p - 1.0 / 16.0).abs()).sum::<f64>() / 2.0);
        for xor in 1..16usize {
            let sign = |pattern: usize| 1.0 - 2.0 * f64::from((pattern & xor).count_ones() % 2);
            bias = bias.max((0..16).map(|y| sign(y) * share[y]).sum::<f64>().abs());
        }
    }
    (bias, distance)
}

fn one_word_keys(count: u64) -> Vec<Key> {
    (0..count).map(|lo| (lo, 0)).collect()
}

#[test]
fn one_copy_in_gf64_has_the_proved_bias() {
    let seeds: Vec<_> = (0..64 * 64).map(|n| vec![[n % 64, n / 64, 0]]).collect();
    // The offset makes a key set as good as its translates, so sets with 0 are all there are.
    let (bias, distance) = worst(right::<6>, &seeds, &one_word_keys(64));
    assert_eq!(bias, 3.0 / 64.0);
    assert!((distance - 0.0430).abs() < 5e-5, "{distance}");

    fn cube(lo: u64, a: u64) -> Small<6> {
        all_ones_power(Small(lo ^ a), 2)
    }
    let broken: [(&str, Variant); 3] = [
        ("exponent K", |c, (lo, _)| {
            cube(lo, c[0][0]).mul(Small(lo ^ c[0][0])).mul(Small(c[0][1])).0
        }),
        ("no offset", |c, (lo, _)| cube(lo, 0).mul(Small(c[0][1])).0),
        ("unreduced last product", |c, (lo, _)| unreduced(cube(lo, c[0][0]).0, c[0][1])),
    ];
    for (name, variant) in broken {
        assert!(worst(variant, &seeds, &one_word_keys(16)).0 > 3.0 / 64.0, "{name}");
    }
}

#[test]
fn copies_multiply_only_with_offsets_of_their_own() {
    let copy = |n: u64| [n % 16, n / 16 % 16, 0];
    let seeds: Vec<_> = (0..1 << 16).map(|n| vec![copy(n), copy(n >> 8)]).collect();
    let bound = (3.0f64 / 16.0).powi(2);
    assert_eq!(worst(right::<4>, &seeds, &one_word_keys(16)).0, bound);
    let shared: Variant = |c, key| right::<4>(&[c[0], [c[0][0], c[1][1], 0]], key);
    assert!(worst(shared, &seeds, &one_word_keys(16)).0 > bound);
}

#[test]
fn pairs_need_the_seeded_fold() {
    let seeds: Vec<_> = (0..1 << 12).map(|n| vec![[n % 16, n / 16 % 16, n / 256]]).collect();
    let keys: Vec<Key> = (0..32).map(|n| (n % 8, n / 8)).collect();
    assert!(worst(right::<4>, &seeds, &keys).0 <= 3.0 / 16.0);
    let xored: Variant = |c, (lo, hi)| right::<4>(c, (lo ^ hi, 0));
    assert_eq!(worst(xored, &seeds, &keys).0, 1.0);
}

//! The generators' randomness. Every value here is part of what a seed means, and must not change.

/// The SplitMix64 generator, whose constants and shifts these are.
pub(super) struct Random(u64);

impl Random {
    pub(super) fn new(seed: u64) -> Self {
        // Scrambled first, or some seeds would give shifted copies of one stream.
        Self(Self(seed).word())
    }

    #[inline]
    pub(super) fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    }

    /// A number below `bound`, uniform to within `bound / 2^64`.
    #[inline]
    pub(super) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }

    /// A uniform number in (0, 1].
    #[inline]
    pub(super) fn unit(&mut self) -> f64 {
        const BITS: u32 = f64::MANTISSA_DIGITS;
        ((self.word() >> (u64::BITS - BITS)) + 1) as f64 / (1u64 << BITS) as f64
    }
}

/// A pseudorandom permutation of `0..size` that is computed, in either direction, without a table.
///
/// It is a Feistel network. A value is seen as a cell in a grid, with a power of two of columns and
/// just enough rows. Rounds take turns to move it along its row by a hash of the row, and along its
/// column by a hash of the column; each move is easy to undo. The grid has less than a row of cells
/// beyond `size`, and a value that lands on one is sent through again. No step divides.
pub(super) struct Permutation {
    size: u64,
    column_bits: u32,
    rows: u64,
    /// The keys of each pair of rounds.
    keys: Box<[[u64; 2]]>,
}

/// A permutation of fewer values gets more rounds.
const SMALL_SIZE: u64 = 1 << 16;
impl Permutation {
    pub(super) fn new(size: u64, random: &mut Random) -> Self {
        let column_bits = size.max(1).ilog2().div_ceil(2);
        // Four rounds leave two values related with a chance of about 1 / size, which only a small
        // graph would notice.
        let round_pairs = if size < SMALL_SIZE { 5 } else { 2 };
        let keys = (0..round_pairs).map(|_| [random.word(), random.word()]).collect();
        Self { size, column_bits, rows: size.div_ceil(1 << column_bits), keys }
    }

    /// The image of `x`, which must be below the size.
    #[inline]
    pub(super) fn forward(&self, x: u64) -> u64 {
        self.walk(x, |mut row, mut column| {
            for &[first, second] in &self.keys {
                column ^= scramble(row, first, 1 << self.column_bits);
                row = self.wrap(row + scramble(column, second, self.rows));
            }
            (row, column)
        })
    }

    /// The inverse of [`forward`](Self::forward).
    #[inline]
    pub(super) fn backward(&self, x: u64) -> u64 {
        self.walk(x, |mut row, mut column| {
            for &[first, second] in self.keys.iter().rev() {
                row = self.wrap(row + self.rows - scramble(column, second, self.rows));
                column ^= scramble(row, first, 1 << self.column_bits);
            }
            (row, column)
        })
    }

    /// Follows the cycle of `x` under a permutation of the grid until it is back in range.
    #[inline]
    fn walk(&self, mut x: u64, step: impl Fn(u64, u64) -> (u64, u64)) -> u64 {
        loop {
            let (row, column) = step(x >> self.column_bits, x & ((1 << self.column_bits) - 1));
            x = (row << self.column_bits) | column;
            if x < self.size {
                return x;
            }
        }
    }

    /// `row % self.rows`, for a row below twice that, with no division and no branch.
    #[inline]
    fn wrap(&self, row: u64) -> u64 {
        row.min(row.wrapping_sub(self.rows))
    }
}

/// The round function: a keyed hash of `x` below `bound`.
#[inline]
fn scramble(x: u64, key: u64, bound: u64) -> u64 {
    let x = (x ^ key).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 32)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((u128::from(x) * u128::from(bound)) >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn permutations_invert_at_every_size() {
        let mut random = Random::new(1);
        for size in (1..200).chain([1 << 32, (1 << 63) - 1, 1 << 63, u64::MAX]) {
            let permutation = Permutation::new(size, &mut random);
            for x in (0..size.min(200)).flat_map(|x| [x, size - 1 - x]) {
                let image = permutation.forward(x);
                assert!(image < size);
                assert_eq!(permutation.backward(image), x, "size {size}");
            }
        }
    }

    #[test]
    fn the_images_of_neighbouring_values_are_independent() {
        let size = 1000;
        let trials = 100_000;
        let mut random = Random::new(2);
        let mut gaps = vec![0.0; size as usize];
        for _ in 0..trials {
            let permutation = Permutation::new(size, &mut random);
            gaps[((permutation.forward(0) + size - permutation.forward(1)) % size) as usize] += 1.0;
        }
        let mean = f64::from(trials) / 999.0;
        let chi_squared: f64 = gaps[1..].iter().map(|n| (n - mean) * (n - mean) / mean).sum();
        // 998 degrees of freedom, so a standard deviation of 45.
        assert!((800.0..1200.0).contains(&chi_squared), "{chi_squared}");
    }
}

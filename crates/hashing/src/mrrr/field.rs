//! Binary fields, so that one formula serves every instruction set and the small-field tests.

/// `LANES` elements of a field of characteristic two.
pub(super) trait Field: Copy {
    const LANES: usize;
    /// The same element in every lane.
    fn splat(word: u64) -> Self;
    /// Reads the first words of a slice that is not empty.
    fn load(words: &[u64]) -> Self;
    /// Writes as many lanes as `words` holds, which is from 1 to `LANES`.
    fn store(self, words: &mut [u64]);
    fn add(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
}

/// A carry-less product of two words.
pub(super) trait Multiplier: Copy {
    fn product(a: u64, b: u64) -> u128;
}

/// One element of GF(2^64).
#[derive(Clone, Copy)]
pub(super) struct Word<M = Integers>(u64, std::marker::PhantomData<M>);

impl<M: Multiplier> Field for Word<M> {
    const LANES: usize = 1;

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(word, std::marker::PhantomData)
    }

    #[inline(always)]
    fn load(words: &[u64]) -> Self {
        Self::splat(words[0])
    }

    #[inline(always)]
    fn store(self, words: &mut [u64]) {
        words[0] = self.0;
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::splat(self.0 ^ other.0)
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = M::product(self.0, other.0);
        // X^64 is X^4 + X^3 + X + 1, so the high word is multiplied by that and added to the low.
        // The shifts by 3 and 4 push bits out at the top. Those count as high again, and are added
        // to it beforehand.
        let low = product as u64;
        let high = (product >> 64) as u64;
        let high = high ^ (high >> 61) ^ (high >> 60);
        Self::splat(low ^ high ^ (high << 1) ^ (high << 3) ^ (high << 4))
    }
}

/// A carry-less product from ordinary ones, for CPUs that have no instruction for it.
///
/// Each factor is split into five parts, each with every fifth bit. In the product of two parts, at
/// most 13 ones add up in any place, so the carries stay within the four-bit gap above it, and the
/// place itself holds their parity.
#[derive(Clone, Copy)]
pub(super) struct Integers;

impl Multiplier for Integers {
    #[inline]
    fn product(a: u64, b: u64) -> u128 {
        const PARTS: usize = 5;
        const EVERY_FIFTH_BIT: u128 = 0x2108_4210_8421_0842_1084_2108_4210_8421;
        let part = |word: u64, i: usize| u128::from(word & ((EVERY_FIFTH_BIT as u64) << i));
        let mut product = 0;
        for class in 0..PARTS {
            // The pairs of parts whose bits land in the places that are `class` modulo five.
            let mut sum = 0;
            for i in 0..PARTS {
                sum ^= part(a, i) * part(b, (class + PARTS - i) % PARTS);
            }
            product |= sum & (EVERY_FIFTH_BIT << class);
        }
        product
    }
}

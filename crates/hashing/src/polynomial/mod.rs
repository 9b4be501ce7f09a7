//! A random polynomial over a prime field.
//!
//! There are three implementations, for different instructions. Each keeps its intermediate values
//! only partly reduced, in its own way, and reduces the result fully, so all give the same values.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
#[cfg(test)]
mod tests;

use crate::{Backend, Error, Guarantee, HashFunction, MAX_INDEPENDENCE, Seed, check_range};

const FIELD_BITS: u32 = 50;
/// 2^50 is this, modulo `P`.
const GAP: u64 = 27;
/// The prime.
const P: u64 = (1 << FIELD_BITS) - GAP;
/// A 64-bit key is too large for the field, so it is *folded*: split at this bit, and the parts
/// combined. Both parts are then field elements, and their combination fits a word.
const SPLIT: u32 = 49;

/// A random polynomial of degree k - 1 modulo p = 2^50 - 27: the default family.
///
/// A word `w` enters the field as `fold(w) = (w mod 2^49) + r * (w >> 49)`, and a pair as
/// `fold(first) + s * fold(second)`. The output is the top `bits` of the 50-bit value. On field
/// elements the values are exactly k-wise independent; epsilon covers collisions in the fold and
/// the 27 values that p lacks.
#[derive(Clone, Debug)]
pub struct Polynomial {
    /// The coefficient of the highest power.
    leading: u64,
    /// The other coefficients, in Horner's order: the constant term is last.
    lower: Box<[u64]>,
    /// The multiplier of a key's high part.
    r: u64,
    /// The multiplier of a pair's second key.
    s: u64,
    /// The low bits that the output drops.
    shift: u32,
    backend: Backend,
}

impl Polynomial {
    /// The widest output.
    pub const MAX_BITS: u32 = FIELD_BITS;
    /// The field's size.
    pub const MODULUS: u64 = P;

    /// Draws a `k`-wise independent function with `bits` output bits.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `k` is from 1 to [`MAX_INDEPENDENCE`] and `bits` from 1 to
    /// [`Self::MAX_BITS`].
    pub fn new(seed: &Seed, k: u32, bits: u32) -> Result<Self, Error> {
        check_range("the independence", k.into(), MAX_INDEPENDENCE)?;
        let words: Vec<u64> = seed.below(P).take(k as usize + 2).collect();
        let r = words[0] % (1 << SPLIT);
        let s = words[1];
        Self::from_full_seed(&words[2..], r, s, bits)
    }

    /// Builds the function with these `coefficients` (constant term first) and fold multipliers.
    ///
    /// The guarantee needs `r` uniform below 2^49 and all else uniform below [`Self::MODULUS`].
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if the number of coefficients or `bits` is outside what
    /// [`new`](Self::new) allows, and [`Error::SeedWord`] if a number is not below its bound.
    pub fn from_full_seed(coefficients: &[u64], r: u64, s: u64, bits: u32) -> Result<Self, Error> {
        check_range("the independence", coefficients.len() as u64, MAX_INDEPENDENCE)?;
        check_range("the number of output bits", bits.into(), FIELD_BITS)?;
        let bounded = coefficients.iter().map(|&word| (word, P)).chain([(r, 1 << SPLIT), (s, P)]);
        for (word, bound) in bounded {
            if word >= bound {
                return Err(Error::SeedWord(word));
            }
        }
        let mut falling = coefficients.iter().rev().copied();
        let leading = falling.next().unwrap_or(0);
        let shift = FIELD_BITS - bits;
        let backend = Backend::fastest();
        Ok(Self { leading, lower: falling.collect(), r, s, shift, backend })
    }

    /// The same function, evaluated on slices by the given path.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if this CPU lacks the instructions.
    pub fn with_backend(self, backend: Backend) -> Result<Self, Error> {
        Ok(Self { backend: backend.checked()?, ..self })
    }

    /// Replaces each of `first` by its hash. If `PAIRS`, `second` is as long and has the other half
    /// of each pair. Otherwise it is not read.
    #[inline]
    fn evaluate<const PAIRS: bool>(&self, first: &mut [u64], second: &[u64]) {
        match self.backend {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `backend` only ever holds a path whose CPU features were detected.
            Backend::Avx512 => unsafe { avx512::evaluate::<PAIRS>(self, first, second) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Backend::Avx2 => unsafe { avx2::evaluate::<PAIRS>(self, first, second) },
            _ => portable::evaluate::<PAIRS>(self, first, second),
        }
    }
}

impl HashFunction for Polynomial {
    #[inline]
    fn hash(&self, key: u64) -> u64 {
        portable::lanes::<false, 1>(self, [key], [0])[0]
    }

    #[inline]
    fn hash_pair(&self, first: u64, second: u64) -> u64 {
        portable::lanes::<true, 1>(self, [first], [second])[0]
    }

    #[inline]
    fn hash_slice(&self, keys: &mut [u64]) {
        self.evaluate::<false>(keys, &[]);
    }

    #[inline]
    fn hash_pairs(&self, first: &mut [u64], second: &[u64]) {
        let len = first.len().min(second.len());
        self.evaluate::<true>(&mut first[..len], &second[..len]);
    }

    fn bits(&self) -> u32 {
        FIELD_BITS - self.shift
    }

    fn guarantee(&self) -> Guarantee {
        let k = self.lower.len() as u32 + 1;
        // The chance that two given inputs fold to the same field element.
        let collision = 1.0 / (1u64 << SPLIT) as f64 + 1.0 / P as f64;
        let pairs = f64::from(k) * f64::from(k - 1) / 2.0;
        let epsilon = pairs * collision + f64::from(k) * GAP as f64 / P as f64;
        // A full seed is k coefficients, `s` and `r`.
        Guarantee::new(k, epsilon, ((k + 1) * FIELD_BITS + SPLIT).into())
    }
}

/// Runs `block` over `N` keys at a time, padding the last block with zeros.
#[inline(always)]
fn in_blocks<const PAIRS: bool, const N: usize>(
    first: &mut [u64],
    second: &[u64],
    block: impl Fn([u64; N], [u64; N]) -> [u64; N],
) {
    let padded = |part: &[u64]| std::array::from_fn(|i| part.get(i).copied().unwrap_or(0));
    let (blocks, tail) = first.as_chunks_mut::<N>();
    let (second_blocks, second_tail) = second.as_chunks::<N>();
    for (i, keys) in blocks.iter_mut().enumerate() {
        *keys = block(*keys, if PAIRS { second_blocks[i] } else { [0; N] });
    }
    if !tail.is_empty() {
        let values = block(padded(tail), padded(second_tail));
        for (slot, value) in tail.iter_mut().zip(values) {
            *slot = value;
        }
    }
}

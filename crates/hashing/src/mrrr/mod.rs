//! An almost k-wise independent family with a short seed.

mod field;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use crate::{Backend, Error, Guarantee, HashFunction, MAX_INDEPENDENCE, Seed, check_range};
use field::{Field, Word};

/// The largest log2(1/epsilon), at which epsilon is still a normal `f64`.
const MAX_EPSILON_BITS: u32 = 1000;
/// The seed of one copy: `a`, `beta` and `gamma`.
const WORDS_PER_COPY: usize = 3;

/// A family that meets the bounds of Meka, Reingold, Rothblum and Rothblum: a logarithmic seed
/// and O(log k) operations when `k * bits` is O(log n).
///
/// In GF(2^64), modulo X^64 + X^4 + X^3 + X + 1, the hash of `(lo, hi)` is the low `bits` of the
/// sum over r copies of `beta * (lo + a + gamma * hi)^(K - 1)`, where K is k rounded up to a
/// power of two, at least 2.
///
/// Why it works: any XOR of output bits of at most K keys is a fair coin unless, in every copy, a
/// fixed nonzero polynomial of degree below K vanishes at `(a, gamma)`. So its bias is at most
/// `delta = ((K - 1) / 2^64)^r`, each output pattern is within `delta` of its ideal probability,
/// and an adaptive observer of k values gains at most `2^(k * bits - 1) * delta`.
///
/// It is faster than [`Polynomial`](crate::Polynomial) only for large k and narrow outputs.
#[derive(Clone, Debug)]
pub struct Mrrr {
    copies: Box<[[u64; 3]]>,
    k: u32,
    bits: u32,
    backend: Backend,
}

impl Mrrr {
    /// The widest output.
    pub const MAX_BITS: u32 = 64;

    /// Draws a function with `bits` output bits, adaptively `k`-wise independent up to
    /// epsilon = `2^-epsilon_bits`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `k` is from 1 to [`MAX_INDEPENDENCE`], `bits` from 1 to
    /// [`Self::MAX_BITS`], and `epsilon_bits` from 1 to 1000.
    pub fn new(seed: &Seed, k: u32, bits: u32, epsilon_bits: u32) -> Result<Self, Error> {
        check_shape(k, bits)?;
        check_range("log2(1/epsilon)", epsilon_bits.into(), MAX_EPSILON_BITS)?;
        // Each copy divides the observer's advantage by 2^64 / K. Take enough to reach epsilon.
        let count = (k * bits + epsilon_bits - 1).div_ceil(64 - log_order(k)) as usize;
        let words: Vec<u64> = seed.words().take(WORDS_PER_COPY * count).collect();
        Self::from_full_seed(words.as_chunks().0, k, bits)
    }

    /// Builds the function with these copies, each `[a, beta, gamma]`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if there is no copy, or if `k` or `bits` is outside what
    /// [`new`](Self::new) allows.
    pub fn from_full_seed(copies: &[[u64; 3]], k: u32, bits: u32) -> Result<Self, Error> {
        check_shape(k, bits)?;
        check_range("the number of copies", copies.len() as u64, u32::MAX)?;
        Ok(Self { copies: copies.into(), k, bits, backend: Backend::fastest() })
    }

    /// The same function, evaluated by the given path.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if this CPU lacks the instructions.
    pub fn with_backend(self, backend: Backend) -> Result<Self, Error> {
        Ok(Self { backend: backend.checked()?, ..self })
    }

    /// `second`, if given, is as long as `first`.
    fn evaluate(&self, first: &mut [u64], second: Option<&[u64]>) {
        match self.backend {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `backend` only ever holds a path whose CPU features were detected.
            Backend::Avx512 => unsafe { x86::evaluate_wide(self, first, second) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Backend::Avx2 => unsafe { x86::evaluate_narrow(self, first, second) },
            _ => self.evaluate_in::<Word>(first, second),
        }
    }

    #[inline(always)]
    fn evaluate_in<F: Field>(&self, first: &mut [u64], second: Option<&[u64]>) {
        for (i, keys) in first.chunks_mut(F::LANES).enumerate() {
            // A closure would be compiled without the caller's vector instructions, so this is a
            // `match`.
            let hi = match second {
                Some(second) => F::load(&second[i * F::LANES..]),
                None => F::splat(0),
            };
            let hi = second.and(Some(hi));
            formula(&self.copies, log_order(self.k), F::load(keys), hi).store(keys);
            for value in keys.iter_mut() {
                *value &= u64::MAX >> (64 - self.bits);
            }
        }
    }
}

fn check_shape(k: u32, bits: u32) -> Result<(), Error> {
    check_range("the independence", k.into(), MAX_INDEPENDENCE)?;
    check_range("the number of output bits", bits.into(), Mrrr::MAX_BITS)
}

/// log2 of K, which is `k` rounded up to a power of two, and at least 2.
fn log_order(k: u32) -> u32 {
    k.next_power_of_two().ilog2().max(1)
}

/// The sum in the description of [`Mrrr`], with K = 2^t. No `hi` means zero, and saves a product.
#[inline(always)]
fn formula<F: Field>(copies: &[[u64; 3]], t: u32, lo: F, hi: Option<F>) -> F {
    let mut sum = F::splat(0);
    for &[a, beta, gamma] in copies {
        let mut u = lo.add(F::splat(a));
        if let Some(hi) = hi {
            u = u.add(hi.mul(F::splat(gamma)));
        }
        sum = sum.add(all_ones_power(u, t).mul(F::splat(beta)));
    }
    sum
}

/// `u^(2^t - 1)`, by Itoh and Tsujii's addition chain. It goes through the bits of `t` from the
/// top, and keeps `power = u^(2^ones - 1)`. Each bit doubles `ones`, and adds one if it is set.
#[inline(always)]
fn all_ones_power<F: Field>(u: F, t: u32) -> F {
    let mut power = u;
    let mut ones = 1;
    for bit in (0..t.ilog2()).rev() {
        let mut shifted = power;
        for _ in 0..ones {
            shifted = shifted.mul(shifted);
        }
        power = shifted.mul(power);
        ones *= 2;
        if (t >> bit) & 1 == 1 {
            power = power.mul(power).mul(u);
            ones += 1;
        }
    }
    power
}

impl HashFunction for Mrrr {
    fn hash_pair(&self, first: u64, second: u64) -> u64 {
        let mut value = [first];
        self.evaluate(&mut value, (second != 0).then_some(&[second]));
        value[0]
    }

    fn hash_slice(&self, keys: &mut [u64]) {
        self.evaluate(keys, None);
    }

    fn hash_pairs(&self, first: &mut [u64], second: &[u64]) {
        let len = first.len().min(second.len());
        self.evaluate(&mut first[..len], Some(&second[..len]));
    }

    fn bits(&self) -> u32 {
        self.bits
    }

    fn guarantee(&self) -> Guarantee {
        let copies = self.copies.len() as u64;
        let log_delta = -f64::from(64 - log_order(self.k)) * copies as f64;
        let epsilon = (f64::from(self.k * self.bits - 1) + log_delta).exp2().min(1.0);
        Guarantee::new(self.k, epsilon, WORDS_PER_COPY as u64 * u64::from(u64::BITS) * copies)
    }
}

//! The polynomial in plain integer arithmetic, by Horner's rule.
//!
//! Since 2^50 is 27 modulo p, the bits of a number above the 50th can be multiplied by 27 and added
//! to the rest. That gives a smaller number with the same residue, with no division. Only the last
//! step reduces all the way. Four keys go side by side, to hide the multiplier's latency.

use super::{FIELD_BITS, GAP, P, Polynomial, SPLIT, in_blocks};

/// The bits of a word that a field element leaves free.
const SPARE_BITS: u32 = 64 - FIELD_BITS;

pub(super) fn evaluate<const PAIRS: bool>(h: &Polynomial, first: &mut [u64], second: &[u64]) {
    in_blocks::<PAIRS, 4>(first, second, |a, b| lanes::<PAIRS, 4>(h, a, b));
}

/// The hashes of `N` keys, or of `N` pairs.
#[inline(always)]
pub(super) fn lanes<const PAIRS: bool, const N: usize>(
    h: &Polynomial,
    first: [u64; N],
    second: [u64; N],
) -> [u64; N] {
    let fold = |word: u64| shrink(word % (1 << SPLIT) + (word >> SPLIT) * h.r);
    // The points at which the polynomial is evaluated, shifted as `multiply` needs them.
    let x: [u64; N] = std::array::from_fn(|i| {
        let extra = if PAIRS { multiply(fold(second[i]), h.s << SPARE_BITS) } else { 0 };
        canonical(fold(first[i]) + extra) << SPARE_BITS
    });
    let mut value = [h.leading; N];
    // A product grows by under five bits, so two fit in the spare bits between shrinks.
    let (twos, odd) = h.lower.as_chunks::<2>();
    for [c, d] in twos {
        for i in 0..N {
            value[i] = shrink(multiply(multiply(value[i], x[i]) + c, x[i]) + d);
        }
    }
    if let [c] = odd {
        for i in 0..N {
            value[i] = multiply(value[i], x[i]) + c;
        }
    }
    value.map(|value| canonical(value) >> h.shift)
}

/// `a * x` modulo p, partly reduced. With `x` shifted to the top of its word, the two halves of
/// the product split at bit 50 for free.
#[inline(always)]
fn multiply(a: u64, shifted_x: u64) -> u64 {
    let product = u128::from(a) * u128::from(shifted_x);
    let low = product as u64 >> SPARE_BITS;
    let high = (product >> 64) as u64;
    low + high * GAP
}

/// The same residue, below 2^50 + 2^19.
#[inline(always)]
fn shrink(value: u64) -> u64 {
    value % (1 << FIELD_BITS) + (value >> FIELD_BITS) * GAP
}

/// The same residue, below p.
#[inline(always)]
fn canonical(value: u64) -> u64 {
    let value = shrink(value);
    // Subtracts p if that does not wrap round, without a branch.
    value.min(value.wrapping_sub(P))
}

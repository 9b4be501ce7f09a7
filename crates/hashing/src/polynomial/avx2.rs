//! The polynomial on AVX2, in exact floating-point arithmetic.
//!
//! AVX2 cannot multiply 50-bit integers, but it can multiply doubles. A product is rounded, and a
//! fused multiply-add then gives exactly what the rounding lost. So no bit is ever dropped, and the
//! values are those of integer arithmetic. Residues are kept as signed whole numbers of magnitude
//! below 2p.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::{P, Polynomial, SPLIT, in_blocks};

/// Converts between words and doubles, for which AVX2 has no instruction: the bits of 2^52, ORed
/// with a smaller integer, are the double of that integer plus 2^52.
const INTEGER: f64 = (1u64 << 52) as f64;
/// Adding this rounds to an integer anything of magnitude below 2^51.
const ROUND: f64 = 1.5 * INTEGER;

#[target_feature(enable = "avx2,fma")]
pub(super) fn evaluate<const PAIRS: bool>(h: &Polynomial, first: &mut [u64], second: &[u64]) {
    // Sixteen keys at a time keep the multipliers busy. The rest go eight at a time, to waste less.
    let (first, first_tail) = first.split_at_mut(first.len() / 16 * 16);
    let (second, second_tail) = second.split_at(second.len() / 16 * 16);
    in_blocks::<PAIRS, 16>(first, second, |a, b| block::<PAIRS, 16, 4>(h, a, b));
    in_blocks::<PAIRS, 8>(first_tail, second_tail, |a, b| block::<PAIRS, 8, 2>(h, a, b));
}

/// Hashes `N` keys in `V = N / 4` vectors.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn block<const PAIRS: bool, const N: usize, const V: usize>(
    h: &Polynomial,
    first: [u64; N],
    second: [u64; N],
) -> [u64; N] {
    let mut x = [_mm256_setzero_pd(); V];
    for (i, x) in x.iter_mut().enumerate() {
        *x = fold(h, from_fn(|lane| first[4 * i + lane]));
        if PAIRS {
            let other = reduce(fold(h, from_fn(|lane| second[4 * i + lane])));
            *x = multiply_add(splat(h.s), other, *x);
        }
        *x = reduce(*x);
    }
    let mut value = [splat(h.leading); V];
    for &c in &h.lower {
        for i in 0..V {
            value[i] = multiply_add(value[i], x[i], splat(c));
        }
    }
    let mut out = [0; N];
    for (value, out) in value.into_iter().zip(out.as_chunks_mut::<4>().0) {
        // Bring the residue into `0..p`, and turn it back into a word.
        let value = reduce(value);
        let negative = _mm256_cmp_pd::<_CMP_LT_OQ>(value, _mm256_setzero_pd());
        let value = _mm256_add_pd(value, _mm256_and_pd(negative, splat(P)));
        let integer = _mm256_set1_pd(INTEGER);
        let word = _mm256_castpd_si256(_mm256_xor_pd(_mm256_add_pd(value, integer), integer));
        let word = _mm256_srl_epi64(word, _mm_cvtsi32_si128(h.shift as i32));
        // SAFETY: `out` is four words, and the store needs no alignment.
        unsafe { _mm256_storeu_si256(out.as_mut_ptr().cast(), word) };
    }
    out
}

/// The number in all four lanes.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn splat(value: u64) -> __m256d {
    _mm256_set1_pd(value as i64 as f64)
}

/// Four keys as field elements, partly reduced.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn fold(h: &Polynomial, [a, b, c, d]: [u64; 4]) -> __m256d {
    let integer = _mm256_set1_pd(INTEGER);
    let float = |word| _mm256_sub_pd(_mm256_or_pd(_mm256_castsi256_pd(word), integer), integer);
    let words = _mm256_setr_epi64x(a as i64, b as i64, c as i64, d as i64);
    let low = _mm256_and_si256(words, _mm256_set1_epi64x((1 << SPLIT) - 1));
    multiply_add(float(_mm256_srli_epi64::<{ SPLIT as i32 }>(words)), splat(h.r), float(low))
}

/// `a * x + c` modulo p. For |a| < 2p and |x| < 0.6p, the result is within 0.8p of `c`.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn multiply_add(a: __m256d, x: __m256d, c: __m256d) -> __m256d {
    let rounded = _mm256_mul_pd(a, x);
    let lost = _mm256_fmsub_pd(a, x, rounded);
    _mm256_add_pd(reduce(rounded), _mm256_add_pd(lost, c))
}

/// Subtracts the nearest multiple of p.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn reduce(value: __m256d) -> __m256d {
    let round = _mm256_set1_pd(ROUND);
    let quotient = _mm256_fmadd_pd(value, _mm256_set1_pd(1.0 / P as f64), round);
    _mm256_fnmadd_pd(_mm256_sub_pd(quotient, round), splat(P), value)
}

//! The polynomial on AVX-512 IFMA, which multiplies 52-bit integers.
//!
//! Horner's rule multiplies by the same x again and again, which suits Shoup's method. It works out
//! `x * 2^52 / p` once. One multiplication by that gives the quotient of `a * x` by p, to within
//! one, and two more give `a * x - quotient * p`. So each coefficient takes three instructions.
//!
//! IFMA reads only the low 52 bits of a factor. Values are therefore kept below 4p, which is below
//! 2^52, and what overflows into the higher bits of a lane is ignored.

use std::arch::x86_64::*;

use super::{FIELD_BITS, GAP, P, Polynomial, SPLIT};

#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
pub(super) fn evaluate<const PAIRS: bool>(h: &Polynomial, first: &mut [u64], second: &[u64]) {
    let mut at = 0;
    while at < first.len() {
        let second = if PAIRS { &second[at..] } else { second };
        let first = &mut first[at..];
        at += match first.len() {
            ..=8 => block::<PAIRS, 1>(h, first, second),
            9..32 => block::<PAIRS, 2>(h, first, second),
            32.. => block::<PAIRS, 4>(h, first, second),
        };
    }
}

/// Hashes up to `8 * V` keys, in `V` vectors, and returns `8 * V`.
#[inline]
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
fn block<const PAIRS: bool, const V: usize>(
    h: &Polynomial,
    first: &mut [u64],
    second: &[u64],
) -> usize {
    let mut x = [(splat(0), splat(0)); V];
    for (i, x) in x.iter_mut().enumerate() {
        let mut point = fold(h, load(&first[8 * i..]));
        if PAIRS {
            let other = fold(h, load(&second[8 * i..]));
            point = canonical(multiply_add(other, with_quotient(splat(h.s)), point));
        }
        *x = with_quotient(point);
    }
    let mut value = [splat(h.leading); V];
    for &c in &h.lower {
        for i in 0..V {
            value[i] = multiply_add(value[i], x[i], splat(c));
        }
    }
    for (i, value) in value.into_iter().enumerate() {
        let value = _mm512_srlv_epi64(canonical(value), splat(h.shift.into()));
        let out = &mut first[8 * i..];
        match out.first_chunk_mut::<8>() {
            // SAFETY: these are 64 bytes. The caller's next load would stall on a masked store.
            Some(whole) => unsafe { _mm512_storeu_epi64(whole.as_mut_ptr().cast(), value) },
            // SAFETY: the mask covers only words of `out`.
            None => unsafe {
                _mm512_mask_storeu_epi64(out.as_mut_ptr().cast(), lane_mask(out), value)
            },
        }
    }
    8 * V
}

/// A bit for each of the first eight words that the slice has.
#[inline]
fn lane_mask(words: &[u64]) -> __mmask8 {
    ((1u32 << words.len().min(8)) - 1) as __mmask8
}

/// The first eight words, with zeros for any that the slice lacks.
#[inline]
#[target_feature(enable = "avx512f")]
fn load(words: &[u64]) -> __m512i {
    match words.first_chunk::<8>() {
        // SAFETY: these are 64 bytes.
        Some(whole) => unsafe { _mm512_loadu_epi64(whole.as_ptr().cast()) },
        // SAFETY: the mask covers only words of the slice.
        None => unsafe { _mm512_maskz_loadu_epi64(lane_mask(words), words.as_ptr().cast()) },
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(word: u64) -> __m512i {
    _mm512_set1_epi64(word as i64)
}

/// Eight keys as field elements, below p.
#[inline]
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
fn fold(h: &Polynomial, words: __m512i) -> __m512i {
    let high = _mm512_mullo_epi64(_mm512_srli_epi64::<SPLIT>(words), splat(h.r));
    let sum = _mm512_add_epi64(_mm512_and_si512(words, splat((1 << SPLIT) - 1)), high);
    let low = _mm512_and_si512(sum, splat((1 << FIELD_BITS) - 1));
    subtract_if_above(
        _mm512_madd52lo_epu64(low, _mm512_srli_epi64::<FIELD_BITS>(sum), splat(GAP)),
        P,
    )
}

/// Pairs `x`, which is below p, with `x * 2^52 / p` rounded down by little more than 1.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn with_quotient(x: __m512i) -> (__m512i, __m512i) {
    // 2^52 / p is very nearly 4 + 16 * GAP / 2^52.
    (x, _mm512_madd52hi_epu64(_mm512_slli_epi64::<2>(x), x, splat(16 * GAP)))
}

/// `a * x + c` modulo p, below `2p + c`.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn multiply_add(a: __m512i, (x, scaled): (__m512i, __m512i), c: __m512i) -> __m512i {
    let quotient = _mm512_madd52hi_epu64(splat(0), a, scaled);
    // Modulo 2^52, adding `quotient * (2^52 - p)` subtracts `quotient * p`.
    _mm512_madd52lo_epu64(_mm512_madd52lo_epu64(c, a, x), quotient, splat((1 << 52) - P))
}

/// The same residue, below p.
#[inline]
#[target_feature(enable = "avx512f")]
fn canonical(value: __m512i) -> __m512i {
    let value = _mm512_and_si512(value, splat((1 << 52) - 1));
    subtract_if_above(subtract_if_above(value, 2 * P), P)
}

/// Subtracts `bound` from each lane that is at least that.
#[inline]
#[target_feature(enable = "avx512f")]
fn subtract_if_above(value: __m512i, bound: u64) -> __m512i {
    _mm512_min_epu64(value, _mm512_sub_epi64(value, splat(bound)))
}

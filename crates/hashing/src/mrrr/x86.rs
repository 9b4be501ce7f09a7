//! GF(2^64) on the carry-less multiplier.
//!
//! The types here are private, and are used only by the two functions that require their CPU
//! features. That is what makes their safe methods sound.

use std::arch::x86_64::*;

use super::Mrrr;
use super::field::{Field, Multiplier, Word};

#[target_feature(enable = "pclmulqdq")]
pub(super) fn evaluate_narrow(h: &Mrrr, first: &mut [u64], second: Option<&[u64]>) {
    h.evaluate_in::<Word<Pclmul>>(first, second);
}

#[target_feature(enable = "avx512f,vpclmulqdq")]
pub(super) fn evaluate_wide(h: &Mrrr, first: &mut [u64], second: Option<&[u64]>) {
    h.evaluate_in::<Wide>(first, second);
}

#[derive(Clone, Copy)]
struct Pclmul;

impl Multiplier for Pclmul {
    #[inline(always)]
    fn product(a: u64, b: u64) -> u128 {
        // SAFETY: reached only from `evaluate_narrow`; both types are 16 plain bytes.
        unsafe {
            let a = _mm_cvtsi64_si128(a as i64);
            let b = _mm_cvtsi64_si128(b as i64);
            std::mem::transmute::<__m128i, u128>(_mm_clmulepi64_si128::<0>(a, b))
        }
    }
}

/// Eight elements of GF(2^64).
#[derive(Clone, Copy)]
struct Wide(__m512i);

/// A bit for each of the first eight words that the slice has.
fn lane_mask(words: &[u64]) -> __mmask8 {
    ((1u32 << words.len().min(8)) - 1) as __mmask8
}

impl Field for Wide {
    const LANES: usize = 8;

    #[inline(always)]
    fn splat(word: u64) -> Self {
        // SAFETY: reached only from `evaluate_wide`.
        Self(unsafe { _mm512_set1_epi64(word as i64) })
    }

    #[inline(always)]
    fn load(words: &[u64]) -> Self {
        // SAFETY: reached only from `evaluate_wide`; the mask covers only words of the slice.
        Self(unsafe { _mm512_maskz_loadu_epi64(lane_mask(words), words.as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, words: &mut [u64]) {
        // SAFETY: reached only from `evaluate_wide`; the mask covers only words of the slice.
        unsafe { _mm512_mask_storeu_epi64(words.as_mut_ptr().cast(), lane_mask(words), self.0) }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: reached only from `evaluate_wide`.
        Self(unsafe { _mm512_xor_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: reached only from `evaluate_wide`.
        unsafe {
            // One instruction multiplies every other lane, to a product two lanes wide.
            let even = _mm512_clmulepi64_epi128::<0x00>(self.0, other.0);
            let odd = _mm512_clmulepi64_epi128::<0x11>(self.0, other.0);
            let low = Self(_mm512_unpacklo_epi64(even, odd));
            let high = _mm512_unpackhi_epi64(even, odd);
            // The same reduction as in `Word::mul`.
            let folded = Self(high)
                .add(Self(_mm512_srli_epi64::<61>(high)))
                .add(Self(_mm512_srli_epi64::<60>(high)));
            low.add(folded)
                .add(Self(_mm512_slli_epi64::<1>(folded.0)))
                .add(Self(_mm512_slli_epi64::<3>(folded.0)))
                .add(Self(_mm512_slli_epi64::<4>(folded.0)))
        }
    }
}

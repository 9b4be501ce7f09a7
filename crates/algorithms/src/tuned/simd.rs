//! Vector operations on blocks of sixteen marks.
//!
//! A *mark* is a 31-bit number that stands in for a rank: of two different marks, the smaller
//! belongs to the earlier rank. Sixteen marks fill one cache line, and the earliest of them can be
//! found without a branch.
//!
//! There are two implementations, which give the same results: `Portable`, and `Avx2` for x86-64.
//! The second is written with intrinsics, because the compiler's own vector code stalls when it
//! loads what it has just stored.

/// The number of marks in a [`Block`].
pub(crate) const LANES: usize = 16;
/// One bit less than a `u32` has, which leaves room for [`NEVER`].
pub(crate) const MARK_BITS: u32 = 31;
/// Later than every mark.
pub(crate) const NEVER: u32 = 1 << MARK_BITS;

/// One cache line of marks. Unused lanes hold [`NEVER`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub(crate) struct Block(pub(crate) [u32; LANES]);

/// An instruction set. Holding a value of it shows that the CPU has it.
pub(crate) trait Simd: Copy {
    /// The first `len` of `words >> shift`, and [`NEVER`] in the other lanes.
    fn narrow(self, words: &[u64; LANES], shift: u32, len: u32) -> Block;

    /// The least mark from `floor` up, or [`NEVER`].
    fn least(self, blocks: &[Block], floor: u32) -> u32;

    /// A bit for each lane that holds `mark`.
    fn equal(self, block: &Block, mark: u32) -> u32;
}

/// Plain Rust, for every CPU.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Simd for Portable {
    #[inline(always)]
    fn narrow(self, words: &[u64; LANES], shift: u32, len: u32) -> Block {
        Block(std::array::from_fn(|lane| {
            if (lane as u32) < len { (words[lane] >> shift) as u32 } else { NEVER }
        }))
    }

    #[inline(always)]
    fn least(self, blocks: &[Block], floor: u32) -> u32 {
        // Subtracting the floor wraps the marks below it round to huge numbers, so that the minimum
        // passes them over.
        let gaps = blocks.iter().flat_map(|block| block.0).map(|mark| mark.wrapping_sub(floor));
        floor + gaps.fold(NEVER - floor, u32::min)
    }

    #[inline(always)]
    fn equal(self, block: &Block, mark: u32) -> u32 {
        let mut lanes = 0;
        for lane in 0..LANES {
            lanes |= u32::from(block.0[lane] == mark) << lane;
        }
        lanes
    }
}

/// Evaluates the body with the best [`Simd`] that this CPU has.
///
/// The body is compiled once for each instruction set. Only the functions that are inlined into it
/// get the wider instructions, which is why its callers are so often `#[inline(always)]`.
#[cfg(target_arch = "x86_64")]
macro_rules! with_simd {
    (|$simd:ident| $body:expr) => {
        if let Some($simd) = $crate::tuned::simd::Avx2::detect() {
            $simd.run(
                #[inline(always)]
                || $body,
            )
        } else {
            let $simd = $crate::tuned::simd::Portable;
            $body
        }
    };
}

/// Evaluates the body with [`Portable`], the only [`Simd`] of this target.
#[cfg(not(target_arch = "x86_64"))]
macro_rules! with_simd {
    (|$simd:ident| $body:expr) => {{
        let $simd = $crate::tuned::simd::Portable;
        $body
    }};
}

#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2;
pub(crate) use with_simd;

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Block, LANES, NEVER, Simd};

    #[derive(Clone, Copy)]
    pub(crate) struct Avx2(());

    impl Avx2 {
        #[inline]
        pub(crate) fn detect() -> Option<Self> {
            use std::is_x86_feature_detected as has;
            (has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt")).then_some(Self(()))
        }

        /// Runs `work`, which should be inlined, compiled for this instruction set.
        #[inline(always)]
        pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
            #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
            fn enabled<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `self` exists only if these features were detected.
            unsafe { enabled(work) }
        }
    }

    /// A block as two vectors of eight marks.
    #[inline(always)]
    fn halves(block: &Block) -> [__m256i; 2] {
        // SAFETY: both are 64 bytes of plain integers.
        unsafe { transmute(block.0) }
    }

    impl Simd for Avx2 {
        #[inline(always)]
        fn narrow(self, words: &[u64; LANES], shift: u32, len: u32) -> Block {
            // SAFETY: `self` shows that the CPU has AVX2, and the casts are between plain integers.
            unsafe {
                let words: [__m256i; 4] = transmute(*words);
                let shift = _mm256_set1_epi64x(shift.into());
                let len = _mm256_set1_epi32(len.min(LANES as u32) as i32);
                let mut marks = [_mm256_set1_epi32(NEVER as i32); 2];
                for (half, marks) in marks.iter_mut().enumerate() {
                    let a = _mm256_castsi256_ps(_mm256_srlv_epi64(words[2 * half], shift));
                    let b = _mm256_castsi256_ps(_mm256_srlv_epi64(words[2 * half + 1], shift));
                    // Keep the low 32 bits of each of the eight words. The shuffle works within
                    // each 128-bit half of a vector, so a permutation has to restore the order.
                    let low_halves = _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(a, b));
                    let in_order = _mm256_permute4x64_epi64::<0b11_01_10_00>(low_halves);
                    // Lanes from `len` on keep `NEVER`.
                    let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
                    let lanes = _mm256_add_epi32(lanes, _mm256_set1_epi32(8 * half as i32));
                    *marks = _mm256_blendv_epi8(*marks, in_order, _mm256_cmpgt_epi32(len, lanes));
                }
                Block(transmute::<[__m256i; 2], [u32; LANES]>(marks))
            }
        }

        #[inline(always)]
        fn least(self, blocks: &[Block], floor: u32) -> u32 {
            // SAFETY: `self` shows that the CPU has AVX2.
            unsafe {
                // As in the portable code, take the minimum of `mark - floor`, which wraps.
                let floors = _mm256_set1_epi32(floor as i32);
                let mut gaps = _mm256_set1_epi32((NEVER - floor) as i32);
                for block in blocks {
                    let [a, b] = halves(block);
                    let both =
                        _mm256_min_epu32(_mm256_sub_epi32(a, floors), _mm256_sub_epi32(b, floors));
                    gaps = _mm256_min_epu32(gaps, both);
                }
                // Halve the eight lanes three times, keeping the smaller of each pair.
                let four = _mm_min_epu32(
                    _mm256_castsi256_si128(gaps),
                    _mm256_extracti128_si256::<1>(gaps),
                );
                let two = _mm_min_epu32(four, _mm_shuffle_epi32::<0b11_10>(four));
                let one = _mm_min_epu32(two, _mm_shuffle_epi32::<1>(two));
                floor + _mm_cvtsi128_si32(one) as u32
            }
        }

        #[inline(always)]
        fn equal(self, block: &Block, mark: u32) -> u32 {
            let mut lanes = 0;
            for (half, marks) in halves(block).into_iter().enumerate() {
                // SAFETY: `self` shows that the CPU has AVX2.
                let eight_bits = unsafe {
                    let equal = _mm256_cmpeq_epi32(marks, _mm256_set1_epi32(mark as i32));
                    _mm256_movemask_ps(_mm256_castsi256_ps(equal))
                };
                lanes |= eight_bits << (8 * half);
            }
            lanes as u32
        }
    }

    #[test]
    fn agrees_with_the_portable_path() {
        use super::Portable;

        let Some(avx2) = Avx2::detect() else { return };
        let mut random = lca_hashing::Seed::new(0).below(1 << 50);
        for len in (0..20).chain([u32::MAX]) {
            let words = std::array::from_fn(|_| random.next().unwrap());
            let block = Portable.narrow(&words, 19, len);
            assert_eq!(avx2.narrow(&words, 19, len), block);
            for floor in block.0.into_iter().chain([0, NEVER]) {
                let blocks = [block, Portable.narrow(&words, 20, 3)];
                assert_eq!(avx2.least(&blocks, floor), Portable.least(&blocks, floor));
                assert_eq!(avx2.equal(&block, floor), Portable.equal(&block, floor));
            }
        }
    }
}

//! Operations on a block of sixteen marks. The compiler's own vector code stalls on its stores.

pub(crate) const LANES: usize = 16;
pub(crate) const MARK_BITS: u32 = 31;
/// Later than every mark.
pub(crate) const NEVER: u32 = 1 << MARK_BITS;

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

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Simd for Portable {
    #[inline(always)]
    fn narrow(self, words: &[u64; LANES], shift: u32, len: u32) -> Block {
        Block(std::array::from_fn(|i| {
            if (i as u32) < len { (words[i] >> shift) as u32 } else { NEVER }
        }))
    }

    #[inline(always)]
    fn least(self, blocks: &[Block], floor: u32) -> u32 {
        // Marks below the floor wrap round to the top.
        let gaps = blocks.iter().flat_map(|block| block.0).map(|mark| mark.wrapping_sub(floor));
        floor + gaps.fold(NEVER - floor, u32::min)
    }

    #[inline(always)]
    fn equal(self, block: &Block, mark: u32) -> u32 {
        (0..LANES).fold(0, |lanes, i| lanes | u32::from(block.0[i] == mark) << i)
    }
}

/// Evaluates the body with the best [`Simd`] that this CPU has.
macro_rules! with_simd {
    (|$simd:ident| $body:expr) => {
        'found: {
            #[cfg(target_arch = "x86_64")]
            if let Some($simd) = $crate::tuned::simd::Avx2::detect() {
                break 'found $simd.run(
                    #[inline(always)]
                    || $body,
                );
            }
            let $simd = $crate::tuned::simd::Portable;
            $body
        }
    };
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
                let (shift, len) =
                    (_mm256_set1_epi64x(shift.into()), _mm256_set1_epi32(len.min(16) as i32));
                let mut marks = [_mm256_set1_epi32(NEVER as i32); 2];
                for (half, marks) in marks.iter_mut().enumerate() {
                    let a = _mm256_castsi256_ps(_mm256_srlv_epi64(words[2 * half], shift));
                    let b = _mm256_castsi256_ps(_mm256_srlv_epi64(words[2 * half + 1], shift));
                    let low_halves = _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(a, b));
                    let in_order = _mm256_permute4x64_epi64::<0b11_01_10_00>(low_halves);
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
                let (floors, mut gaps) =
                    (_mm256_set1_epi32(floor as i32), _mm256_set1_epi32((NEVER - floor) as i32));
                for block in blocks {
                    let [a, b] = halves(block);
                    let both =
                        _mm256_min_epu32(_mm256_sub_epi32(a, floors), _mm256_sub_epi32(b, floors));
                    gaps = _mm256_min_epu32(gaps, both);
                }
                let four = _mm_min_epu32(
                    _mm256_castsi256_si128(gaps),
                    _mm256_extracti128_si256::<1>(gaps),
                );
                let two = _mm_min_epu32(four, _mm_shuffle_epi32::<0b11_10>(four));
                floor + _mm_cvtsi128_si32(_mm_min_epu32(two, _mm_shuffle_epi32::<1>(two))) as u32
            }
        }

        #[inline(always)]
        fn equal(self, block: &Block, mark: u32) -> u32 {
            let mut lanes = 0;
            for (half, marks) in halves(block).into_iter().enumerate() {
                // SAFETY: `self` shows that the CPU has AVX2.
                lanes |= unsafe {
                    let equal = _mm256_cmpeq_epi32(marks, _mm256_set1_epi32(mark as i32));
                    _mm256_movemask_ps(_mm256_castsi256_ps(equal))
                } << (8 * half);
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

//! The fixed bijection that keys pass through.

/// The finaliser of SplitMix64.
#[inline(always)]
pub(crate) fn mix(key: u64) -> u64 {
    let key = (key ^ (key >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let key = (key ^ (key >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    key ^ (key >> 31)
}

/// Defines a function whose body is compiled three times: for AVX-512, which has 64-bit vector
/// products, for AVX2, and for any CPU. Each call runs the best one that the CPU has.
macro_rules! vectorised {
    (fn $name:ident($($argument:ident: $type:ty),*) $body:block) => {
        #[inline]
        pub(crate) fn $name($($argument: $type),*) {
            #[cfg(target_arch = "x86_64")]
            if std::is_x86_feature_detected!("avx512dq") && std::is_x86_feature_detected!("avx512vl") {
                #[target_feature(enable = "avx512dq,avx512vl")]
                fn wide($($argument: $type),*) $body
                // SAFETY: the features were just detected.
                return unsafe { wide($($argument),*) };
            }
            #[cfg(target_arch = "x86_64")]
            if std::is_x86_feature_detected!("avx2") {
                #[target_feature(enable = "avx2")]
                fn narrow($($argument: $type),*) $body
                // SAFETY: the feature was just detected.
                return unsafe { narrow($($argument),*) };
            }
            $body
        }
    };
}

vectorised! {
    fn mix_keys(keys: &mut [u64]) {
        for key in keys {
            *key = mix(*key);
        }
    }
}

vectorised! {
    fn sort_and_mix_pairs(first: &mut [u64], second: &mut [u64], mixing: bool) {
        for (a, b) in first.iter_mut().zip(second) {
let low = (*a).min(*b);
let high = (*a).max(*b);
            (*a, *b) = if mixing { (mix(low), mix(high)) } else { (low, high) };
        }
    }
}

//! Asks the CPU to load memory before it is needed.
//!
//! Graph algorithms jump between far-apart addresses, and spend most of their time waiting for
//! them. A prefetch starts such a load and returns at once, so that several loads can be under way
//! together. It is only a hint, and cannot change an answer.

/// Starts loading the cache line of `words[index]`. An index out of range is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(words: &[T], index: usize) {
    let address = words.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and reads nothing, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    // Other targets have no prefetch instruction, and would warn of an unused variable.
    let _ = address;
}

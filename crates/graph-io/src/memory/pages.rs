//! Hints that make large arrays quicker to fill, and to read at random.

/// Asks for huge pages under all of `array`'s capacity, which saves most page faults.
#[cfg(target_os = "linux")]
fn prefer_huge<T>(array: &mut Vec<T>) {
    const PAGE: usize = 4096;
    /// Two huge pages, so that one fits however the array is aligned.
    const WORTHWHILE: usize = 4 << 20;
    let start = array.as_mut_ptr();
    let bytes = array.capacity() * size_of::<T>();
    if bytes >= WORTHWHILE {
        // Rounding outwards keeps the allocator's mapping in one piece, so it can still be grown.
        let slack = start.addr() % PAGE;
        let page = start.wrapping_byte_sub(slack).cast();
        // SAFETY: every page in the range holds part of `array`, and this advice changes no content.
        let _ =
            unsafe { rustix::mm::madvise(page, bytes + slack, rustix::mm::Advice::LinuxHugepage) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge<T>(_: &mut Vec<T>) {}

/// An array of zeros, whose pages have not been touched yet.
pub(super) fn zeros<T: Clone + Default>(length: usize) -> Vec<T> {
    let mut array = vec![T::default(); length];
    prefer_huge(&mut array);
    array
}

/// An empty array with room for `capacity` items.
pub(super) fn room_for<T>(capacity: usize) -> Vec<T> {
    let mut array = Vec::new();
    reserve(&mut array, capacity);
    array
}

/// Like [`Vec::reserve`].
#[inline]
pub(super) fn reserve<T>(array: &mut Vec<T>, more: usize) {
    if array.capacity() - array.len() < more {
        array.reserve(more);
        prefer_huge(array);
    }
}

/// Starts to load `array[index]` into the cache. An index out of range is harmless.
#[inline(always)]
pub(super) fn prefetch<T>(array: &[T], index: usize) {
    let address = array.as_ptr().wrapping_add(index);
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
    let _ = address;
}

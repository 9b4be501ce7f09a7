//! Maps a file for a few scattered reads, and again if many are announced.
//!
//! Linux caches files in pieces of up to 2 MB, and maps a whole piece at one touch if the mapping
//! is aligned to it. That makes many reads faster, but would make one inquiry hold tens of
//! megabytes. So the first mapping, the *sparse* one, is deliberately not aligned to 2 MB. The
//! *dense* one, which is made only for a scan, is.

use std::fs::File;
use std::io;
use std::sync::OnceLock;

use memmap2::Mmap;

#[cfg(target_os = "linux")]
use shifted::Shifted as Sparse;
#[cfg(not(target_os = "linux"))]
type Sparse = Mmap;

/// Nobody may change the file in place while it is mapped: the store's documented condition of use.
#[derive(Debug)]
pub(in crate::store) struct Mapping {
    sparse: Sparse,
    dense: OnceLock<Mmap>,
}

impl Mapping {
    /// Maps `file`, which must not be empty.
    pub(in crate::store) fn new(file: &File) -> io::Result<Self> {
        // SAFETY: the mapping is read-only, and the file does not change.
        let sparse = unsafe { Sparse::map(file) }?;
        // Otherwise each page that an inquiry touches would bring megabytes of its neighbours.
        #[cfg(unix)]
        let _ = sparse.advise(memmap2::Advice::Random);
        Ok(Self { sparse, dense: OnceLock::new() })
    }

    #[inline]
    pub(in crate::store) fn bytes(&self) -> &[u8] {
        self.dense.get().map_or(&self.sparse, |dense| dense)
    }

    /// Turns read-ahead on, and lets later borrowers use huge pages. `file` is the mapped one.
    pub(in crate::store) fn expect_scan(&self, file: &File) {
        #[cfg(unix)]
        let _ = self.sparse.advise(memmap2::Advice::Normal);
        if self.dense.get().is_none()
            // SAFETY: as in `new`.
            && let Ok(dense) = unsafe { Mmap::map(file) }
            && dense.len() == self.sparse.len()
        {
            // Pages that are not cached yet are then read in as huge ones.
            #[cfg(target_os = "linux")]
            let _ = dense.advise(memmap2::Advice::HugePage);
            let _ = self.dense.set(dense);
        }
    }

    /// Takes the pages of a scan out of this process's resident set. They stay cached.
    pub(super) fn release_pages(&self) {
        #[cfg(unix)]
        if let Some(dense) = self.dense.get() {
            // SAFETY: the mapping is shared and read-only, so a dropped page comes back unchanged.
            let _ = unsafe { dense.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }
}

#[cfg(target_os = "linux")]
mod shifted {
    use std::ops::Deref;

    use memmap2::{Advice, MmapOptions, MmapRaw};
    use rustix::mm::{MapFlags, ProtFlags, mmap};

    use super::{File, io};

    const HUGE_PAGE: usize = 2 << 20;
    /// A whole number of pages on every processor.
    const SHIFT: usize = 1 << 16;

    /// A file mapped at an address that is not a multiple of a huge page. It reserves a little more
    /// than the file's length, and maps the file again at a suitable place in that reservation.
    #[derive(Debug)]
    pub(super) struct Shifted {
        /// Owns the addresses, and so unmaps the file. Its pages past the file are never touched.
        reservation: MmapRaw,
        start: usize,
        length: usize,
    }

    impl Shifted {
        /// # Safety
        /// The file must not change while it is mapped.
        pub(super) unsafe fn map(file: &File) -> io::Result<Self> {
            let room = usize::try_from(file.metadata()?.len().saturating_add(SHIFT as u64));
            let room = room.map_err(|_| io::ErrorKind::FileTooLarge)?;
            // The reservation maps the file too, because anonymous memory of this size could be
            // refused.
            let reservation = MmapOptions::new().len(room).map_raw_read_only(file)?;
            let start =
                if reservation.as_ptr().addr().is_multiple_of(HUGE_PAGE) { SHIFT } else { 0 };
            let at = reservation.as_ptr().wrapping_add(start);
            let length = room - SHIFT;
            let flags = MapFlags::SHARED | MapFlags::FIXED;
            // SAFETY: this replaces only pages of the reservation, which nothing has read yet.
            unsafe { mmap(at.cast_mut().cast(), length, ProtFlags::READ, flags, file, 0) }?;
            Ok(Self { reservation, start, length })
        }

        pub(super) fn advise(&self, advice: Advice) -> io::Result<()> {
            self.reservation.advise(advice)
        }
    }

    impl Deref for Shifted {
        type Target = [u8];

        #[inline]
        fn deref(&self) -> &[u8] {
            // SAFETY: these bytes are the file, which is mapped and unchanged while `self` lives.
            unsafe {
                std::slice::from_raw_parts(self.reservation.as_ptr().add(self.start), self.length)
            }
        }
    }
}

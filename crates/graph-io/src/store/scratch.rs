//! Temporary files. They have no name, so not even a kill leaves one behind.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use bytemuck::Pod;

use crate::Error;

/// The memory that a spool, or a reader of one, uses as its buffer.
pub(crate) const BUFFER: usize = 1 << 15;

/// The unit in which what has been read for the last time is given back to the disk.
const HOLE: u64 = 2 << 20;

/// A directory for temporary files.
#[derive(Clone)]
pub(crate) struct Scratch(pub(crate) PathBuf);

impl Scratch {
    /// The system's directory for temporary files.
    pub(crate) fn of_system() -> Self {
        // WebAssembly has none, and asking for it panics. Making a file there is only an error.
        if cfg!(target_family = "wasm") { Self(PathBuf::new()) } else { Self(std::env::temp_dir()) }
    }

    pub(crate) fn file(&self) -> Result<File, Error> {
        tempfile::tempfile_in(&self.0).map_err(|error| self.failed(error))
    }

    pub(crate) fn spool(&self) -> Result<Spool, Error> {
        let shared = Rc::new(Shared { file: self.file()?, scratch: self.clone() });
        Ok(Spool { shared, pending: Vec::new(), flushed: 0 })
    }

    pub(crate) fn name(&self) -> String {
        format!("a temporary file in {}", self.0.display())
    }

    pub(crate) fn failed(&self, error: io::Error) -> Error {
        Error::io(self.name(), error)
    }
}

/// Each user seeks before it reads or writes, so that many readers need only one descriptor.
struct Shared {
    file: File,
    scratch: Scratch,
}

impl Shared {
    fn at(&self, at: u64, work: impl FnOnce(&File) -> io::Result<()>) -> Result<(), Error> {
        let done = (&self.file).seek(SeekFrom::Start(at)).and_then(|_| work(&self.file));
        done.map_err(|error| self.scratch.failed(error))
    }

    /// Frees the disk and the cache behind `bytes`, where the file system can.
    #[cfg(target_os = "linux")]
    fn discard(&self, bytes: Range<u64>) {
        use rustix::fs::{FallocateFlags as Flags, fallocate};
        let flags = Flags::PUNCH_HOLE | Flags::KEEP_SIZE;
        let _ = fallocate(&self.file, flags, bytes.start, bytes.end - bytes.start);
    }

    #[cfg(not(target_os = "linux"))]
    fn discard(&self, _: Range<u64>) {}
}

/// A temporary file that is appended to, and read back in ranges.
pub(crate) struct Spool {
    shared: Rc<Shared>,
    pending: Vec<u8>,
    flushed: u64,
}

impl Spool {
    /// The number of bytes so far.
    pub(crate) fn len(&self) -> u64 {
        self.flushed + self.pending.len() as u64
    }

    #[inline]
    pub(crate) fn put<T: Pod>(&mut self, item: T) -> Result<(), Error> {
        self.pending.extend_from_slice(bytemuck::bytes_of(&item));
        if self.pending.len() < BUFFER { Ok(()) } else { self.flush() }
    }

    pub(crate) fn put_all<T: Pod>(&mut self, items: &[T]) -> Result<(), Error> {
        bytemuck::cast_slice(items).chunks(8 * BUFFER).try_for_each(|bytes| {
            self.pending.extend_from_slice(bytes);
            if self.pending.len() < BUFFER { Ok(()) } else { self.flush() }
        })
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.shared.at(self.flushed, |mut file| file.write_all(&self.pending))?;
        self.flushed = self.len();
        self.pending.clear();
        Ok(())
    }

    /// Reads `bytes` for the last time, freeing their space on the way.
    pub(crate) fn take(&mut self, bytes: Range<u64>) -> Result<SpoolReader, Error> {
        self.flush()?;
        let (shared, discard_from) = (self.shared.clone(), bytes.start.next_multiple_of(HOLE));
        Ok(SpoolReader { shared, unread: bytes, discard_from, buffer: Vec::new(), taken: 0 })
    }

    pub(crate) fn take_all(&mut self) -> Result<SpoolReader, Error> {
        self.take(0..self.len())
    }

    /// Reads everything so far, and keeps it.
    pub(crate) fn read_all(&mut self) -> Result<SpoolReader, Error> {
        Ok(SpoolReader { discard_from: u64::MAX, ..self.take_all()? })
    }
}

/// Reads a range of a spool, either by [`refill`](Self::refill) or by the other methods.
pub(crate) struct SpoolReader {
    shared: Rc<Shared>,
    unread: Range<u64>,
    discard_from: u64,
    buffer: Vec<u8>,
    taken: usize,
}

impl SpoolReader {
    /// Replaces `block` by up to `most` further items, and says whether there were any.
    pub(crate) fn refill<T: Pod>(
        &mut self,
        block: &mut Vec<T>,
        most: usize,
    ) -> Result<bool, Error> {
        block.clear();
        self.append(block, most)?;
        Ok(!block.is_empty())
    }

    /// Appends up to `most` further items to `block`.
    pub(crate) fn append<T: Pod>(&mut self, block: &mut Vec<T>, most: usize) -> Result<(), Error> {
        let left = (self.unread.end - self.unread.start) / size_of::<T>() as u64;
        let start = block.len();
        block.resize(start + left.min(most as u64) as usize, T::zeroed());
        let bytes = bytemuck::cast_slice_mut(&mut block[start..]);
        if !bytes.is_empty() {
            self.shared.at(self.unread.start, |mut file| file.read_exact(bytes))?;
            self.unread.start += bytes.len() as u64;
            let end = self.unread.start / HOLE * HOLE;
            if end > self.discard_from {
                self.shared.discard(std::mem::replace(&mut self.discard_from, end)..end);
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn next<T: Pod>(&mut self) -> Result<Option<T>, Error> {
        Ok(self.bytes(size_of::<T>())?.map(bytemuck::pod_read_unaligned))
    }

    /// The next `count` bytes, if there are that many.
    #[inline]
    pub(crate) fn bytes(&mut self, count: usize) -> Result<Option<&[u8]>, Error> {
        if self.buffer.len() - self.taken < count {
            let mut buffer = std::mem::take(&mut self.buffer);
            buffer.drain(..std::mem::take(&mut self.taken));
            let room = count.max(BUFFER) - buffer.len();
            self.append(&mut buffer, room)?;
            self.buffer = buffer;
        }
        let bytes = self.buffer[self.taken..].get(..count);
        self.taken += bytes.map_or(0, <[u8]>::len);
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taking_a_range_frees_nothing_outside_it() {
        let mut spool = Scratch(std::env::temp_dir()).spool().unwrap();
        let words: Vec<u64> = (1..=HOLE).collect();
        spool.put_all(&words).unwrap();
        let read = |mut reader: SpoolReader| {
            std::iter::from_fn(|| reader.next::<u64>().unwrap()).collect::<Vec<_>>()
        };
        assert!(read(spool.read_all().unwrap()) == words);
        let (start, end) = (words.len() / 3, words.len() - 5);
        for part in [start..end, 0..start, end..words.len()] {
            let bytes = 8 * part.start as u64..8 * part.end as u64;
            assert!(read(spool.take(bytes).unwrap()) == words[part]);
        }
    }
}

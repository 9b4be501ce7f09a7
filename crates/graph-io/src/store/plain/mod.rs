//! The plain `.lcag` store: a graph that is mapped, not loaded.
//!
//! The file holds the very arrays that inquiries read, so opening it parses nothing but the header.
//! Vertices are numbered in the natural order of their labels, and a label is found by binary
//! search. docs/store.md gives the format.

mod header;
pub(super) mod mapping;
#[cfg(feature = "http")]
mod ranges;
#[cfg(test)]
mod tests;
mod writer;

use std::cmp::Ordering;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use lca_vicinity::{
    Csr, Graph, GraphError, Keys, Side, Sides, Vertex, VertexList, Weights, Words, label,
};
use xxhash_rust::xxh3::Xxh3;

use crate::{Error, Fingerprint};
pub(super) use header::MAGIC;
use header::{
    HEADER_BYTES, Header, KEYS, SIDES, Sections, TEXT, WEIGHTS, WIDE_OFFSETS, WIDE_TARGETS,
};
use mapping::Mapping;
#[cfg(feature = "http")]
pub(crate) use ranges::Plain;
pub(crate) use writer::VertexWriter;

/// The buffer through which [`Store::verify`] reads the file.
const VERIFY_BUFFER_BYTES: usize = 1 << 18;
/// A file with this many of the eight magic bytes in place is a store, even if damaged.
const ENOUGH_MAGIC_BYTES: usize = 6;
/// A graph in a memory-mapped `.lcag` file, written by [`convert`](crate::convert) or
/// [`write_store`](crate::write_store).
///
/// Opening reads and checks the header alone. Damage further on gives errors or wrong answers,
/// never a crash, and [`verify`](Self::verify) finds it. Replace an open store only by renaming
/// another file over it, as this crate does: truncating a mapped file kills its readers.
#[derive(Debug)]
pub struct Store {
    name: String,
    file: Mutex<File>,
    map: Mapping,
    header: Header,
    sections: Sections,
}

impl Store {
    /// Opens the store at `path`, in constant time.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if the file cannot be read or mapped. [`Error::Store`] if it is no plain
    /// store, is truncated, has a damaged header or needs a newer program, or if this machine is
    /// big-endian.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        Self::from_file(File::open(path).map_err(|error| Error::io(&name, error))?, name)
    }

    pub(crate) fn from_file(mut file: File, name: String) -> Result<Self, Error> {
        let failed = |error| Error::io(&name, error);
        let refuse = |message| Error::Store { file: name.clone(), message };
        if cfg!(target_endian = "big") {
            return Err(refuse("a store can only be mapped on a little-endian machine".into()));
        }
        file.rewind().map_err(failed)?;
        let head = read_head(&file).map_err(failed)?;
        let file_bytes = file.metadata().map_err(failed)?.len();
        let (header, sections) = Header::decode(&head, file_bytes).map_err(refuse)?;
        let map = Mapping::new(&file).map_err(failed)?;
        if map.bytes().len() as u64 != file_bytes {
            return Err(refuse("the store is still being written".into()));
        }
        Ok(Self { name, file: Mutex::new(file), map, header, sections })
    }

    /// Says that much of the store is about to be read, as by a full run or a large batch.
    ///
    /// Until then the store is read and mapped a few pages at a time, which keeps a few inquiries
    /// quick and small. Afterwards the system reads ahead, and uses huge pages where it can. Call
    /// it before the graph is given to an algorithm, which may keep the arrays it first saw.
    pub fn expect_scan(&self) {
        self.map.expect_scan(&self.file.lock().unwrap_or_else(PoisonError::into_inner));
    }

    /// Takes the pages of a scan out of this process's resident set. They stay cached.
    pub(crate) fn release_pages(&self) {
        self.map.release_pages();
    }

    /// Reads the whole file, and checks it against its checksum.
    ///
    /// # Errors
    ///
    /// [`Error::Store`] if any byte differs from what was written, and [`Error::Io`] if reading
    /// fails.
    pub fn verify(&self) -> Result<(), Error> {
        let failed = |error| Error::io(&self.name, error);
        // Through the file and not the mapping: a bad sector is then an error, not a signal.
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(HEADER_BYTES as u64)).map_err(failed)?;
        let mut body = BufReader::with_capacity(VERIFY_BUFFER_BYTES, &*file);
        let mut checksum = Xxh3::new();
        loop {
            let block = body.fill_buf().map_err(failed)?;
            if block.is_empty() {
                break;
            }
            checksum.update(block);
            let length = block.len();
            body.consume(length);
        }
        if checksum.digest() == self.header.body_checksum {
            return Ok(());
        }
        let message = "the store is damaged: its checksum does not match; convert the graph again";
        Err(Error::Store { file: self.name.clone(), message: message.into() })
    }

    /// The hash of the graph's labels, sides, edges and weights that was recorded when it was written.
    pub fn fingerprint(&self) -> Fingerprint {
        self.header.fingerprint
    }

    /// Whether the graph is a table of keys, which `open` shows as its records.
    pub(crate) fn holds_records(&self) -> bool {
        self.header.has(header::RECORDS)
    }

    /// The size of the file.
    pub fn file_bytes(&self) -> u64 {
        self.header.file_bytes
    }

    /// A section as an array. Sections are aligned, and a whole number of words long, so the cast
    /// cannot fail.
    #[inline]
    fn section<T: bytemuck::Pod>(&self, range: &Range<usize>) -> &[T] {
        bytemuck::cast_slice(&self.map.bytes()[range.clone()])
    }

    #[inline]
    fn arrays(&self) -> Csr<'_> {
        let words = |range, wide| match self.header.has(wide) {
            true => Words::Wide(self.section(range)),
            false => Words::Narrow(self.section(range)),
        };
        let keys = match self.header.has(KEYS) {
            true => Keys::Table(self.section(&self.sections.keys)),
            false => Keys::Consecutive(self.header.first_key),
        };
        let Sections { offsets, targets, .. } = &self.sections;
        Csr::new(words(offsets, WIDE_OFFSETS), words(targets, WIDE_TARGETS), keys)
    }

    /// The index of `v` in the arrays, if there is such a vertex.
    #[inline]
    fn index(&self, v: Vertex) -> Result<usize, GraphError> {
        if v < self.header.vertices { Ok(v as usize) } else { Err(GraphError::NoSuchVertex(v)) }
    }

    /// The label of `v`, in a store that has its labels as text.
    fn text(&self, v: Vertex) -> Result<&str, GraphError> {
        let bounds = self.section::<u64>(&self.sections.text_offsets);
        let index = self.index(v)?;
        let (Ok(start), Ok(end)) = (bounds[index].try_into(), bounds[index + 1].try_into()) else {
            return Err(damaged("label", v));
        };
        let bytes = self.section::<u8>(&self.sections.text).get::<Range<usize>>(start..end);
        bytes.and_then(|bytes| str::from_utf8(bytes).ok()).ok_or_else(|| damaged("label", v))
    }

    fn find_text(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        let mut low = 0;
        let mut high = self.header.vertices;
        while low < high {
            let middle = low.midpoint(high);
            match label::natural_order(self.text(middle)?, text) {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(Some(middle)),
                Ordering::Greater => high = middle,
            }
        }
        Ok(None)
    }
}

#[cold]
fn damaged(part: &str, v: Vertex) -> GraphError {
    GraphError::Damaged(format!("the {part} of vertex number {v} is unreadable").into())
}

/// Records in a store that has just been written that its weights are distances.
pub(crate) fn mark_distances(mut file: &File) -> io::Result<()> {
    file.rewind()?;
    let head = read_head(file)?;
    let (mut header, _) =
        Header::decode(&head, file.metadata()?.len()).map_err(io::Error::other)?;
    header.flags |= header::DISTANCES;
    header.fingerprint = header.fingerprint.with(&"distances");
    file.rewind()?;
    io::Write::write_all(&mut file, &header.encode())
}

/// As much of a header as `input` has.
pub(crate) fn read_head(input: impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEADER_BYTES);
    input.take(HEADER_BYTES as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// Whether a file that starts with `head` is a store, or what is left of one. A damaged store must
/// be refused as such, and never read as text.
pub(crate) fn recognise(head: &[u8], named_as_store: bool) -> bool {
    let matching = head.iter().zip(MAGIC).filter(|&(&byte, expected)| byte == expected).count();
    let is_cut_within_magic = matching > 0 && matching == head.len();
    let cannot_be_text = head.is_empty() || head.contains(&0);
    matching >= ENOUGH_MAGIC_BYTES || is_cut_within_magic || (named_as_store && cannot_be_text)
}

impl Graph for Store {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        let start = out.len();
        self.arrays().neighbors(v, out)?;
        if out[start..].iter().any(|&u| u >= self.header.vertices) {
            out.truncate(start);
            return Err(damaged("list", v));
        }
        Ok(())
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        self.arrays().degree(v)
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.index(v)?;
        self.arrays().key(v)
    }

    fn keys(&self, handles: &mut [u64]) -> Result<(), GraphError> {
        let arrays = self.arrays();
        for slot in handles {
            *slot = arrays.key(*slot)?;
        }
        Ok(())
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        match self.header.has(TEXT) {
            true => out.push_str(self.text(v)?),
            false => out.push_str(itoa::Buffer::new().format(self.key(v)?)),
        }
        Ok(())
    }

    fn find(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        if self.header.has(TEXT) {
            return self.find_text(text);
        }
        let Some(number) = label::decimal(text) else { return Ok(None) };
        if self.header.has(KEYS) {
            let found = self.section::<u64>(&self.sections.keys).binary_search(&number);
            return Ok(found.ok().map(|index| index as u64));
        }
        Ok(number.checked_sub(self.header.first_key).filter(|&v| v < self.header.vertices))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.header.has(SIDES).then_some(self)
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.header.has(WEIGHTS).then_some(self)
    }

    #[inline]
    fn csr(&self) -> Option<Csr<'_>> {
        Some(self.arrays())
    }
}

impl VertexList for Store {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.header.vertices)
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.index(index).map(|_| index)
    }

    fn is_in_natural_order(&self) -> bool {
        true
    }

    fn edge_count(&self) -> Option<u64> {
        Some(self.header.entries / 2)
    }

    fn max_degree(&self) -> Option<u64> {
        Some(self.header.max_degree)
    }
}

impl Weights for Store {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let all = self.array().ok_or_else(|| GraphError::backend("the graph has no weights"))?;
        let own = all.get(self.arrays().span(v)?).filter(|own| own.iter().all(|w| w.is_finite()));
        let own = own.ok_or_else(|| damaged("list", v))?;
        self.neighbors(v, neighbors)?;
        weights.extend_from_slice(own);
        Ok(())
    }

    fn are_distances(&self) -> bool {
        self.header.has(header::DISTANCES)
    }

    fn array(&self) -> Option<&[f64]> {
        self.header.has(WEIGHTS).then(|| self.section(&self.sections.weights))
    }
}

impl Sides for Store {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        let byte = self.section::<u8>(&self.sections.sides).get(self.index(v)? / 8);
        let byte = byte.ok_or_else(|| GraphError::backend("the graph has no sides"))?;
        Ok(if (byte >> (v % 8)) & 1 == 1 { Side::Bin } else { Side::Ball })
    }
}

//! Streams a store out in constant memory: first the vertices in order, then the arcs in order.
//!
//! A [`VertexWriter`] takes the vertices, and then turns into a [`ListWriter`], which takes the arcs.
//! The lists are the file's first section and go straight to it. The other sections wait in
//! temporary files, called spools, and are copied after the lists. The header is written last.
//!
//! Every way of making a store ends here, which is why equal graphs give equal bytes.

use std::fs::File;
use std::io::{Seek, Write};

use lca_vicinity::records::Bin;
use lca_vicinity::{Side, label};
use xxhash_rust::xxh3::Xxh3;

use super::header::{
    ALIGNMENT, HEADER_BYTES, Header, KEYS, RECORDS, SIDES, TEXT, WEIGHTS, WIDE_OFFSETS,
    WIDE_TARGETS,
};
use crate::formats::sink::{Label, Spelling};
use crate::store::scratch::{Scratch, Spool};
use crate::{Error, Fingerprint};

/// The size of each write. Linux caches a file in pieces as large as the writes that made it, and
/// can map pieces of this size as huge pages.
const BLOCK: usize = 2 << 20;

// The words that structure what the fingerprint hashes. docs/store.md fixes their values.

/// Added to the first word if the graph has sides.
const HAS_SIDES: u64 = 1;
/// Added to the first word if the graph has weights.
const HAS_WEIGHTS: u64 = 2;
/// Added to a vertex's first word if its label is text. The word's lowest bit is its side.
const TEXT_LABEL: u64 = 2;
/// Ends the vertices, and each list.
const END: u64 = u64::MAX;

/// The fingerprint's hash is fed about this many bytes at a time.
const DIGEST_BUFFER_BYTES: usize = 1 << 14;

/// Takes the vertices, in the natural order of their labels.
pub(crate) struct VertexWriter {
    pub(super) header: Header,
    keys: Spool,
    text_offsets: Spool,
    text: Spool,
    sides: Spool,
    /// The sides of the last few vertices, until they fill a byte.
    pending_sides: u8,
    offsets: Spool,
    weights: Spool,
    fingerprint: Digest,
}

impl VertexWriter {
    pub(crate) fn new(scratch: &Scratch, bipartite: bool, weighted: bool) -> Result<Self, Error> {
        let mut flags = 0;
        let mut first_word = 0;
        if bipartite {
            flags |= SIDES;
            first_word += HAS_SIDES;
        }
        if weighted {
            flags |= WEIGHTS;
            first_word += HAS_WEIGHTS;
        }
        let header = Header {
            flags,
            file_bytes: 0,
            vertices: 0,
            entries: 0,
            max_degree: 0,
            first_key: 0,
            text_bytes: 0,
            body_checksum: 0,
            fingerprint: Fingerprint(0),
        };
        let mut fingerprint = Digest::default();
        fingerprint.word(first_word);
        Ok(Self {
            header,
            keys: scratch.spool()?,
            text_offsets: scratch.spool()?,
            text: scratch.spool()?,
            sides: scratch.spool()?,
            pending_sides: 0,
            offsets: scratch.spool()?,
            weights: scratch.spool()?,
            fingerprint,
        })
    }

    /// The number of vertices so far.
    pub(crate) fn count(&self) -> u64 {
        self.header.vertices
    }

    /// Adds the next vertex. The labels are taken to be consecutive integers until one is not, and
    /// integers until one is not; the header's flags record how far that held.
    pub(crate) fn push(&mut self, label: Label<'_>, side: Option<Side>) -> Result<(), Error> {
        let v = self.header.vertices;
        let is_bin = side == Some(Side::Bin);
        match label.0 {
            Spelling::Number(number) => {
                self.fingerprint.word(is_bin.into());
                self.fingerprint.word(number);
                if v == 0 {
                    self.header.first_key = number;
                } else if self.header.first_key.checked_add(v) != Some(number) {
                    self.header.flags |= KEYS;
                }
                if self.header.has(TEXT) {
                    self.push_text(itoa::Buffer::new().format(number))?;
                }
                self.keys.put(number)?;
            }
            Spelling::Text(text) => {
                self.fingerprint.word(TEXT_LABEL + u64::from(is_bin));
                self.fingerprint.word(text.len() as u64);
                self.fingerprint.bytes(text.as_bytes());
                if !self.header.has(TEXT) {
                    self.start_text()?;
                }
                if is_bin && matches!(Bin::parse(text), Some(Bin::Settings(_))) {
                    self.header.flags |= RECORDS;
                }
                self.push_text(text)?;
                self.keys.put(label::key(text))?;
            }
        }
        self.pending_sides |= u8::from(is_bin) << (v % 8);
        if v % 8 == 7 {
            self.sides.put(std::mem::take(&mut self.pending_sides))?;
        }
        self.header.vertices += 1;
        Ok(())
    }

    /// Switches to text labels, and spells out the labels so far, which were all numbers.
    fn start_text(&mut self) -> Result<(), Error> {
        self.header.flags |= KEYS | TEXT;
        self.text_offsets.put(0u64)?;
        let mut numbers = self.keys.read_all()?;
        while let Some(number) = numbers.next::<u64>()? {
            self.push_text(itoa::Buffer::new().format(number))?;
        }
        Ok(())
    }

    fn push_text(&mut self, text: &str) -> Result<(), Error> {
        self.text.put_all(text.as_bytes())?;
        self.text_offsets.put(self.text.len())
    }

    /// Ends the vertices. The store goes to `file`, which must be empty, and errors call it `name`.
    pub(crate) fn into_lists<'a>(
        mut self,
        file: &'a File,
        name: &'a str,
    ) -> Result<ListWriter<'a>, Error> {
        if cfg!(target_endian = "big") {
            let message = "a store can only be written on a little-endian machine".into();
            return Err(Error::Store { file: name.into(), message });
        }
        if !self.header.vertices.is_multiple_of(8) {
            self.sides.put(self.pending_sides)?;
        }
        if self.header.vertices > 1 << 32 {
            self.header.flags |= WIDE_TARGETS;
        }
        if self.header.has(KEYS) {
            self.header.first_key = 0;
        }
        self.header.text_bytes = self.text.len();
        self.fingerprint.word(END);
        self.offsets.put(0u64)?;
        let body = Body { file, name, block: vec![0; HEADER_BYTES], written: 0, sum: Xxh3::new() };
        Ok(ListWriter { parts: self, body, next_to_close: 0, list_start: 0 })
    }
}

/// Takes both directions of every edge, ascending, as positions in the order of the vertices.
pub(crate) struct ListWriter<'a> {
    parts: VertexWriter,
    body: Body<'a>,
    /// The vertex whose list is being written.
    next_to_close: u64,
    /// The number of entries before that list.
    list_start: u64,
}

impl ListWriter<'_> {
    #[inline]
    pub(crate) fn push(&mut self, from: u64, to: u64) -> Result<(), Error> {
        self.close_lists_before(from)?;
        self.parts.header.entries += 1;
        self.parts.fingerprint.word(to);
        self.body.word(to, self.parts.header.has(WIDE_TARGETS))
    }

    /// Gives the arc that was pushed last its weight. A weighted graph needs this for each.
    #[inline]
    pub(crate) fn weigh(&mut self, weight: f64) -> Result<(), Error> {
        self.parts.fingerprint.word(weight.to_bits());
        self.parts.weights.put(weight)
    }

    /// Ends the lists of all vertices before `v`, which may be empty.
    #[inline]
    fn close_lists_before(&mut self, v: u64) -> Result<(), Error> {
        while self.next_to_close < v {
            let VertexWriter { header, offsets, fingerprint, .. } = &mut self.parts;
            header.max_degree = header.max_degree.max(header.entries - self.list_start);
            offsets.put(header.entries)?;
            fingerprint.word(END);
            self.next_to_close += 1;
            self.list_start = header.entries;
        }
        Ok(())
    }

    /// Completes the file, and returns the number of edges.
    pub(crate) fn finish(mut self) -> Result<u64, Error> {
        self.close_lists_before(self.parts.header.vertices)?;
        let Self { parts, mut body, .. } = self;
        let VertexWriter {
            mut header, mut offsets, keys, text_offsets, text, sides, weights, ..
        } = parts;
        if header.entries > u32::MAX.into() {
            header.flags |= WIDE_OFFSETS;
        }
        body.align()?;
        let mut bounds = offsets.take_all()?;
        while let Some(offset) = bounds.next()? {
            body.word(offset, header.has(WIDE_OFFSETS))?;
        }
        let spooled =
            [(KEYS, keys), (TEXT, text_offsets), (TEXT, text), (SIDES, sides), (WEIGHTS, weights)];
        for (flag, mut section) in spooled {
            body.align()?;
            let mut bytes = section.take_all()?;
            let mut block = Vec::new();
            while header.has(flag) && bytes.refill(&mut block, BLOCK)? {
                body.bytes(&block)?;
            }
        }
        body.align()?;
        body.flush(body.block.len())?;

        header.file_bytes = body.written;
        header.body_checksum = body.sum.digest();
        header.fingerprint = parts.fingerprint.finish();
        let written = body.file.rewind().and_then(|()| body.file.write_all(&header.encode()));
        written.map_err(|error| Error::io(body.name, error))?;
        Ok(header.entries / 2)
    }
}

/// The file, with a blank for its header, written in aligned blocks and checksummed on the way.
struct Body<'a> {
    file: &'a File,
    name: &'a str,
    /// The bytes that are not written yet.
    block: Vec<u8>,
    written: u64,
    sum: Xxh3,
}

impl Body<'_> {
    #[inline]
    fn word(&mut self, word: u64, wide: bool) -> Result<(), Error> {
        if wide {
            self.bytes(&word.to_le_bytes())
        } else {
            self.bytes(&(word as u32).to_le_bytes())
        }
    }

    #[inline]
    fn bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.block.extend_from_slice(bytes);
        if self.block.len() < BLOCK { Ok(()) } else { self.flush(BLOCK) }
    }

    /// Pads with zeros to the start of the next section.
    fn align(&mut self) -> Result<(), Error> {
        let end = self.written + self.block.len() as u64;
        let padding = (end.next_multiple_of(ALIGNMENT) - end) as usize;
        self.bytes(&[0; ALIGNMENT as usize][..padding])
    }

    /// Writes the first `length` bytes of the block. The blank for the header is not checksummed.
    fn flush(&mut self, length: usize) -> Result<(), Error> {
        let blank = if self.written == 0 { HEADER_BYTES } else { 0 };
        self.sum.update(&self.block[blank..length]);
        self.file.write_all(&self.block[..length]).map_err(|error| Error::io(self.name, error))?;
        self.block.drain(..length);
        self.written += length as u64;
        Ok(())
    }
}

/// The hash behind the fingerprint, buffered because it is fed a word at a time.
#[derive(Default)]
struct Digest {
    hash: Xxh3,
    pending: Vec<u8>,
}

impl Digest {
    #[inline]
    fn word(&mut self, word: u64) {
        self.bytes(&word.to_le_bytes());
    }

    #[inline]
    fn bytes(&mut self, bytes: &[u8]) {
        self.pending.extend_from_slice(bytes);
        if self.pending.len() >= DIGEST_BUFFER_BYTES {
            self.hash.update(&self.pending);
            self.pending.clear();
        }
    }

    fn finish(mut self) -> Fingerprint {
        self.hash.update(&self.pending);
        Fingerprint(self.hash.digest128())
    }
}

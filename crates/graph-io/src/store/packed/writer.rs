//! Lays a plain store out again as a packed one.
//!
//! A record names the ranges of its neighbours' records, so all lengths must be known before the
//! first is written. The writer therefore makes three passes: it adds up sizes to choose the width
//! of an offset, measures each record, and writes them. The offsets and the index are built in
//! mapped temporary files, so that it holds only one record in memory.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

use lca_vicinity::{Graph, Side, Vertex, VertexList, interrupt};
use memmap2::MmapMut;
use xxhash_rust::xxh3::Xxh3;

use super::header::{CHECKSUM_BYTES, HEADER_BYTES, Header, SLOTS, TAG_BYTES};
use super::record::{put_range, put_vertex};
use crate::formats::replay::{read_label, read_list, side};
use crate::store::ranged::access::{Summary, number};
use crate::store::scratch::Scratch;
use crate::{Error, Store};

/// The mean number of labels in a bucket. About one bucket in 200 then overflows into the next.
const LABELS_PER_BUCKET: u64 = 20;
const BUFFER_BYTES: usize = 1 << 18;

/// Writes `store` to the empty `file`, telling `tick` how many vertices are done, and of how many.
pub(crate) fn pack(
    store: &Store,
    file: &File,
    name: &str,
    scratch: &Scratch,
    tick: impl Fn(u64, u64),
) -> Result<(), Error> {
    let mut packer = Packer { store, label: String::new(), bytes: Vec::new() };
    let mut header = packer.plan()?;
    let count = header.summary.vertices;
    let mut offsets = mapped_zeros(scratch, 8 * (count + 1))?;
    let offsets: &mut [u64] = bytemuck::cast_slice_mut(&mut offsets);
    let mut index = mapped_zeros(scratch, header.buckets * header.bucket_bytes())?;
    // Only the lengths count in this pass, and they do not depend on the offsets. For `tick`, this
    // pass is the first half of the work.
    offsets[0] = HEADER_BYTES;
    for v in 0..count {
        tick(v / 2, count);
        let length = packer.record(v, &header, |_| 0..0)?.len() as u64;
        offsets[v as usize + 1] = offsets[v as usize] + length + CHECKSUM_BYTES;
    }

    let failed = |error| Error::io(name, error);
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
    let mut checksum = Xxh3::new();
    out.write_all(&[0; HEADER_BYTES as usize]).map_err(failed)?;
    let mut write = |bytes: &[u8]| {
        checksum.update(bytes);
        out.write_all(bytes).map_err(failed)
    };
    let range = |v: Vertex| offsets[v as usize]..offsets[v as usize + 1];
    for v in 0..count {
        tick(v.midpoint(count), count);
        let record = packer.record(v, &header, range)?;
        write(record)?;
        write(&header.checksum(range(v).start, record))?;
        packer.add_to_index(v, range(v), &header, &mut index)?;
    }
    for offset in offsets.iter() {
        write(&offset.to_le_bytes()[..header.width as usize])?;
    }
    for (at, bucket) in (0..).zip(index.chunks(header.bucket_bytes() as usize)) {
        let slots = &bucket[..bucket.len() - CHECKSUM_BYTES as usize];
        write(slots)?;
        write(&header.checksum(header.bucket(at).start, slots))?;
    }
    header.body_checksum = checksum.digest();
    out.rewind().map_err(failed)?;
    out.write_all(&header.encode()).map_err(failed)?;
    out.flush().map_err(failed)
}

/// So many zero bytes, in a temporary file that the system may page out to.
fn mapped_zeros(scratch: &Scratch, bytes: u64) -> Result<MmapMut, Error> {
    let file = scratch.file()?;
    // Written, so that a full disk is an error now and not a signal later.
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, &file);
    let filled = io::copy(&mut io::repeat(0).take(bytes), &mut out).and_then(|_| out.flush());
    // SAFETY: the file has no name, so nothing else can change it.
    filled.and_then(|()| unsafe { MmapMut::map_mut(&file) }).map_err(|error| scratch.failed(error))
}

/// The store to pack, and buffers for one label and one record.
struct Packer<'a> {
    store: &'a Store,
    label: String,
    bytes: Vec<u8>,
}

impl Packer<'_> {
    /// The header, with the narrowest offsets that reach every record.
    fn plan(&mut self) -> Result<Header, Error> {
        let store = self.store;
        let has_sides = store.sides().is_some();
        let has_weights = store.weights().is_some();
        let vertices = store.vertex_count()?;
        // All that comes before the end of the records, but for the ranges and weights in entries.
        let mut fixed_bytes = HEADER_BYTES;
        let mut entries = 0;
        for v in 0..vertices {
            self.bytes.clear();
            // A vertex starts its own record, and an entry in that of each neighbour.
            let degree = self.put_vertex(v)?;
            fixed_bytes +=
                (degree + 1) * self.bytes.len() as u64 + u64::from(has_sides) + CHECKSUM_BYTES;
            entries += degree;
        }
        let weight_bytes = if has_weights { size_of::<f64>() as u64 } else { 0 };
        let end = |width: u64| fixed_bytes + entries * (2 * width + weight_bytes);
        let is_wide_enough = |&width: &u64| end(width) >> (8 * width) == 0;
        let width = (1..8).find(is_wide_enough).unwrap_or(8);
        let summary = Summary {
            vertices,
            edges: entries / 2,
            max_degree: store.max_degree().unwrap_or(entries),
            has_sides,
            has_weights,
            has_distances: lca_vicinity::Weights::are_distances(store),
            holds_records: store.holds_records(),
            fingerprint: store.fingerprint(),
            file_bytes: 0,
        };
        let mut header = Header {
            summary,
            records_end: end(width),
            buckets: vertices / LABELS_PER_BUCKET + 1,
            body_checksum: 0,
            width,
        };
        header.summary.file_bytes = header.size().ok_or(Error::TooManyVertices)?;
        Ok(header)
    }

    /// Appends the label and the degree of `v` to the buffer, and returns the degree.
    fn put_vertex(&mut self, v: Vertex) -> Result<u64, Error> {
        let degree = self.store.degree(v)?;
        read_label(self.store, v, &mut self.label)?;
        put_vertex((&self.label).into(), degree, &mut self.bytes);
        Ok(degree)
    }

    /// The record of `v`, without its checksum. `range` says where a neighbour's record lies.
    fn record(
        &mut self,
        v: Vertex,
        header: &Header,
        range: impl Fn(Vertex) -> std::ops::Range<u64>,
    ) -> Result<&[u8], Error> {
        interrupt::poll_at(v)?;
        let mut list = Vec::new();
        let mut weights = Vec::new();
        read_list(self.store, v, &mut list, &mut weights)?;
        self.bytes.clear();
        self.put_vertex(v)?;
        if let Some(side) = side(self.store, v)? {
            self.bytes.push(u8::from(side == Side::Bin));
        }
        for (at, &u) in list.iter().enumerate() {
            self.put_vertex(u)?;
            put_range(&range(u), header.width, &mut self.bytes);
            if let Some(weight) = weights.get(at) {
                self.bytes.extend(weight.to_le_bytes());
            }
        }
        Ok(&self.bytes)
    }

    /// Puts `v` in the first free slot from its bucket on. The index has more slots than labels.
    fn add_to_index(
        &mut self,
        v: Vertex,
        at: std::ops::Range<u64>,
        header: &Header,
        index: &mut [u8],
    ) -> Result<(), Error> {
        read_label(self.store, v, &mut self.label)?;
        let (first, tag) = header.hash(&self.label);
        self.bytes.clear();
        self.bytes.extend(tag.to_le_bytes());
        put_range(&at, header.width, &mut self.bytes);
        for bucket in (first..header.buckets).chain(0..first) {
            for slot in 0..SLOTS {
                let start = bucket * header.bucket_bytes() + slot * header.slot_bytes();
                let slot = &mut index[start as usize..][..self.bytes.len()];
                // No record starts at offset 0, so that marks a free slot.
                if number(&slot[TAG_BYTES as usize..][..header.width as usize]) == 0 {
                    slot.copy_from_slice(&self.bytes);
                    return Ok(());
                }
            }
        }
        Err(Error::TooManyVertices)
    }
}

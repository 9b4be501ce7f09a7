//! The packed store's header, and the places that follow from it. docs/store.md gives the format.

use std::ops::Range;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::Fingerprint;
use crate::store::ranged::access::{Summary, number};

/// The magic of every store, and this format's version.
const START: [u8; 12] = *b"\x89LCAG\r\n\0\x03\0\0\0";
pub(super) const HEADER_BYTES: u64 = 128;
pub(super) const CHECKSUM_BYTES: u64 = 8;
pub(super) const TAG_BYTES: u64 = 4;
/// The slots in a bucket of the index.
pub(super) const SLOTS: u64 = 32;

// Where the fields of the header start, in bytes.
const FLAGS_AT: usize = 12;
const FILE_BYTES_AT: usize = 16;
const VERTICES_AT: usize = 24;
const ENTRIES_AT: usize = 32;
const MAX_DEGREE_AT: usize = 40;
const RECORDS_END_AT: usize = 48;
const BUCKETS_AT: usize = 56;
const BODY_CHECKSUM_AT: usize = 64;
const FINGERPRINT_AT: usize = 72;
const WIDTH_AT: usize = 88;
/// The checksum of all the header's bytes before it.
const HEADER_CHECKSUM_AT: usize = 120;

// The flags, which have the same bits as in a plain store.
const SIDES: u64 = 1 << 4;
const WEIGHTS: u64 = 1 << 5;
const RECORDS: u64 = 1 << 6;
const DISTANCES: u64 = 1 << 7;
/// A reader must understand each flag in the low half, and may ignore those in the high half.
const UNKNOWN_REQUIRED: u64 = 0xffff & !(SIDES | WEIGHTS | RECORDS | DISTANCES);

/// Whether a file that starts with `head` is a packed store.
pub(crate) fn recognise(head: &[u8]) -> bool {
    head.starts_with(&START)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) summary: Summary,
    /// Where the records end, and the table of their offsets starts.
    pub(super) records_end: u64,
    pub(super) buckets: u64,
    pub(super) body_checksum: u64,
    /// The bytes of an offset or a length.
    pub(super) width: u64,
}

impl Header {
    pub(super) fn encode(&self) -> Vec<u8> {
        let Summary { file_bytes, vertices, edges, max_degree, fingerprint, .. } = self.summary;
        let mut flags = 0;
        if self.summary.has_sides {
            flags |= SIDES;
        }
        if self.summary.has_weights {
            flags |= WEIGHTS;
        }
        if self.summary.has_distances {
            flags |= DISTANCES;
        }
        if self.summary.holds_records {
            flags |= RECORDS;
        }
        let mut bytes = vec![0; HEADER_CHECKSUM_AT];
        let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
        put(0, &START);
        put(FLAGS_AT, &(flags as u32).to_le_bytes());
        put(FILE_BYTES_AT, &file_bytes.to_le_bytes());
        put(VERTICES_AT, &vertices.to_le_bytes());
        put(ENTRIES_AT, &(2 * edges).to_le_bytes());
        put(MAX_DEGREE_AT, &max_degree.to_le_bytes());
        put(RECORDS_END_AT, &self.records_end.to_le_bytes());
        put(BUCKETS_AT, &self.buckets.to_le_bytes());
        put(BODY_CHECKSUM_AT, &self.body_checksum.to_le_bytes());
        put(FINGERPRINT_AT, &fingerprint.0.to_le_bytes());
        put(WIDTH_AT, &self.width.to_le_bytes());
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the start of a file of `file_bytes` bytes. Errors are sentences for the user.
    pub(super) fn decode(head: &[u8], file_bytes: u64) -> Result<Self, String> {
        let Some(bytes) = head.get(..HEADER_BYTES as usize) else {
            return Err(format!("the store is truncated: it has only {file_bytes} bytes"));
        };
        let word = |at: usize| number(&bytes[at..at + 8]);
        let flags = number(&bytes[FLAGS_AT..FILE_BYTES_AT]);
        if word(HEADER_CHECKSUM_AT) != xxh3_64(&bytes[..HEADER_CHECKSUM_AT]) {
            return Err("the store's header is damaged; convert the graph again".into());
        }
        if flags & UNKNOWN_REQUIRED != 0 {
            return Err(
                "the store needs a newer program; upgrade, or convert the graph again".into()
            );
        }
        let written = word(FILE_BYTES_AT);
        if file_bytes != written {
            let fault = if file_bytes < written { "truncated" } else { "damaged" };
            return Err(format!("the store is {fault}: it has {file_bytes} bytes, not {written}"));
        }
        let entries = word(ENTRIES_AT);
        let fingerprint =
            u128::from(word(FINGERPRINT_AT)) | (u128::from(word(FINGERPRINT_AT + 8)) << 64);
        let summary = Summary {
            file_bytes,
            vertices: word(VERTICES_AT),
            edges: entries / 2,
            max_degree: word(MAX_DEGREE_AT),
            has_sides: flags & SIDES != 0,
            has_weights: flags & WEIGHTS != 0,
            has_distances: flags & DISTANCES != 0,
            holds_records: flags & RECORDS != 0,
            fingerprint: Fingerprint(fingerprint),
        };
        let header = Self {
            summary,
            records_end: word(RECORDS_END_AT),
            buckets: word(BUCKETS_AT),
            body_checksum: word(BODY_CHECKSUM_AT),
            width: word(WIDTH_AT),
        };
        let is_sound = (1..=8).contains(&header.width)
            && header.buckets > 0
            && header.records_end >= HEADER_BYTES
            && entries.max(summary.max_degree) <= header.records_end
            && header.size() == Some(file_bytes);
        if !is_sound {
            return Err("the store's header is damaged: its counts disagree".into());
        }
        Ok(header)
    }

    /// The size of the file that the counts describe.
    pub(super) fn size(&self) -> Option<u64> {
        let offsets = self.summary.vertices.checked_add(1)?.checked_mul(self.width)?;
        self.records_end
            .checked_add(offsets)?
            .checked_add(self.buckets.checked_mul(self.bucket_bytes())?)
    }

    /// Where the file has the offset of the record at this position, followed by that of the next.
    pub(super) fn offsets(&self, position: u64) -> Range<u64> {
        self.records_end + position * self.width..self.records_end + (position + 2) * self.width
    }

    pub(super) fn slot_bytes(&self) -> u64 {
        TAG_BYTES + 2 * self.width
    }

    pub(super) fn bucket_bytes(&self) -> u64 {
        SLOTS * self.slot_bytes() + CHECKSUM_BYTES
    }

    /// Where the file has this bucket of the index.
    pub(super) fn bucket(&self, index: u64) -> Range<u64> {
        let start = self.records_end
            + (self.summary.vertices + 1) * self.width
            + index * self.bucket_bytes();
        start..start + self.bucket_bytes()
    }

    /// The first bucket that a label may be in, and its tag there.
    pub(super) fn hash(&self, label: &str) -> (u64, u32) {
        let hash = xxh3_64(label.as_bytes());
        // Scaling the hash takes its high bits, and leaves the low ones independent for the tag.
        let bucket = (u128::from(hash) * u128::from(self.buckets)) >> u64::BITS;
        (bucket as u64, hash as u32)
    }

    /// The checksum of the record or bucket at `offset`. It is seeded with the fingerprint and the
    /// offset, so that intact bytes from another store, or from another place in this one, fail
    /// too.
    pub(super) fn checksum(&self, offset: u64, content: &[u8]) -> [u8; 8] {
        xxh3_64_with_seed(content, self.summary.fingerprint.0 as u64 ^ offset).to_le_bytes()
    }

    /// A record or a bucket without its checksum, if that is right.
    pub(super) fn verified<'a>(&self, offset: u64, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let (content, checksum) = bytes.split_last_chunk()?;
        (*checksum == self.checksum(offset, content)).then_some(content)
    }

    /// The range of a record, if it can be one.
    pub(super) fn record(&self, start: u64, length: u64) -> Option<Range<u64>> {
        let end = start.checked_add(length)?;
        (start >= HEADER_BYTES && length > CHECKSUM_BYTES && end <= self.records_end)
            .then_some(start..end)
    }
}

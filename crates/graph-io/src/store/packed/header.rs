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

const SIDES: u64 = 1 << 4;
const WEIGHTS: u64 = 1 << 5;
/// A reader must understand each flag in the low half, and may ignore those in the high half.
const UNKNOWN_REQUIRED: u64 = 0xffff & !(SIDES | WEIGHTS);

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
        let flags = u64::from(self.summary.has_sides) * SIDES
            + u64::from(self.summary.has_weights) * WEIGHTS;
        let counts = [
            file_bytes,
            vertices,
            2 * edges,
            max_degree,
            self.records_end,
            self.buckets,
            self.body_checksum,
        ];
        let mut bytes =
            [&START[..], &flags.to_le_bytes()[..4], counts.map(u64::to_le_bytes).as_flattened()]
                .concat();
        bytes.extend(fingerprint.0.to_le_bytes().into_iter().chain(self.width.to_le_bytes()));
        bytes.resize((HEADER_BYTES - CHECKSUM_BYTES) as usize, 0);
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the start of a file of `file_bytes` bytes. Errors are sentences for the user.
    pub(super) fn decode(head: &[u8], file_bytes: u64) -> Result<Self, String> {
        let Some(bytes) = head.get(..HEADER_BYTES as usize) else {
            return Err(format!("the store is truncated: it has only {file_bytes} bytes"));
        };
        let (word, flags) = (|at: usize| number(&bytes[at..at + 8]), number(&bytes[12..16]));
        if word(120) != xxh3_64(&bytes[..120]) {
            return Err("the store's header is damaged; convert the graph again".into());
        }
        if flags & UNKNOWN_REQUIRED != 0 {
            return Err(
                "the store needs a newer program; upgrade, or convert the graph again".into()
            );
        }
        if file_bytes != word(16) {
            let fault = if file_bytes < word(16) { "truncated" } else { "damaged" };
            return Err(format!(
                "the store is {fault}: it has {file_bytes} bytes, not {}",
                word(16)
            ));
        }
        let summary = Summary {
            file_bytes,
            vertices: word(24),
            edges: word(32) / 2,
            max_degree: word(40),
            has_sides: flags & SIDES != 0,
            has_weights: flags & WEIGHTS != 0,
            fingerprint: Fingerprint(u128::from(word(72)) | u128::from(word(80)) << 64),
        };
        let header = Self {
            summary,
            records_end: word(48),
            buckets: word(56),
            body_checksum: word(64),
            width: word(88),
        };
        let is_sound = (1..=8).contains(&header.width)
            && header.buckets > 0
            && header.records_end >= HEADER_BYTES
            && word(32).max(summary.max_degree) <= header.records_end
            && header.size() == Some(file_bytes);
        is_sound
            .then_some(header)
            .ok_or("the store's header is damaged: its counts disagree".into())
    }

    /// The size of the file that the counts describe.
    pub(super) fn size(&self) -> Option<u64> {
        let offsets = self.summary.vertices.checked_add(1)?.checked_mul(self.width)?;
        self.records_end
            .checked_add(offsets)?
            .checked_add(self.buckets.checked_mul(self.bucket_bytes())?)
    }

    /// The offset of the record at this position, and that of the next.
    pub(super) fn offsets(&self, position: u64) -> Range<u64> {
        self.records_end + position * self.width..self.records_end + (position + 2) * self.width
    }

    pub(super) fn slot_bytes(&self) -> u64 {
        TAG_BYTES + 2 * self.width
    }

    pub(super) fn bucket_bytes(&self) -> u64 {
        SLOTS * self.slot_bytes() + CHECKSUM_BYTES
    }

    pub(super) fn bucket(&self, index: u64) -> Range<u64> {
        let start = self.records_end
            + (self.summary.vertices + 1) * self.width
            + index * self.bucket_bytes();
        start..start + self.bucket_bytes()
    }

    /// The first bucket that a label may be in, and its tag there.
    pub(super) fn hash(&self, label: &str) -> (u64, u32) {
        let hash = xxh3_64(label.as_bytes());
        (((u128::from(hash) * u128::from(self.buckets)) >> 64) as u64, hash as u32)
    }

    /// The seed tells a part of another store, or from another offset, from the one asked for.
    pub(super) fn checksum(&self, offset: u64, content: &[u8]) -> [u8; 8] {
        xxh3_64_with_seed(content, self.summary.fingerprint.0 as u64 ^ offset).to_le_bytes()
    }

    /// A record or a bucket without its checksum, if that is right.
    pub(super) fn unseal<'a>(&self, offset: u64, bytes: &'a [u8]) -> Option<&'a [u8]> {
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

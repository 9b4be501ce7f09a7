//! The plain store's header, and the sections that follow from it. docs/store.md gives the format.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::Fingerprint;

pub(in crate::store) const MAGIC: [u8; 8] = *b"\x89LCAG\r\n\0";
/// The newest version. A graph without weights is written as version 1, which older programs read.
pub(super) const VERSION: u32 = 2;
/// The version that has another layout, and a module of its own.
const PACKED_VERSION: u32 = 3;
const POINTS_VERSION: u32 = crate::store::points::header::VERSION;
pub(super) const HEADER_BYTES: usize = 128;
/// Sections start on a cache line.
pub(super) const ALIGNMENT: u64 = 64;

// Where the fields of the header start, in bytes.
const VERSION_AT: usize = 8;
const FLAGS_AT: usize = 12;
const FILE_BYTES_AT: usize = 16;
const VERTICES_AT: usize = 24;
const ENTRIES_AT: usize = 32;
const MAX_DEGREE_AT: usize = 40;
const FIRST_KEY_AT: usize = 48;
const TEXT_BYTES_AT: usize = 56;
const BODY_CHECKSUM_AT: usize = 64;
const FINGERPRINT_AT: usize = 72;
/// The checksum of all the header's bytes before it.
const HEADER_CHECKSUM_AT: usize = 120;

/// Flag: a list entry takes 8 bytes instead of 4.
pub(super) const WIDE_TARGETS: u32 = 1;
/// Flag: an offset takes 8 bytes instead of 4.
pub(super) const WIDE_OFFSETS: u32 = 1 << 1;
/// Flag: there is a table of keys, because the labels are not consecutive integers.
pub(super) const KEYS: u32 = 1 << 2;
/// Flag: the labels are stored as text, because some are not integers. It needs [`KEYS`].
pub(super) const TEXT: u32 = 1 << 3;
/// Flag: each vertex is a ball or a bin.
pub(super) const SIDES: u32 = 1 << 4;
/// Flag: each list entry has a weight.
pub(super) const WEIGHTS: u32 = 1 << 5;
/// Flag: the graph is a table of keys, whose last vertex holds its settings.
pub(super) const RECORDS: u32 = 1 << 6;
/// Flag: the weights are distances.
pub(super) const DISTANCES: u32 = 1 << 7;
/// A reader must understand each flag in the low half, and may ignore those in the high half.
const UNKNOWN_REQUIRED: u32 =
    0xffff & !(WIDE_TARGETS | WIDE_OFFSETS | KEYS | TEXT | SIDES | WEIGHTS | RECORDS | DISTANCES);

#[derive(Clone, Debug)]
pub(super) struct Header {
    pub(super) flags: u32,
    pub(super) file_bytes: u64,
    pub(super) vertices: u64,
    /// Two for each edge.
    pub(super) entries: u64,
    pub(super) max_degree: u64,
    /// The label of vertex 0, when there is no table of keys.
    pub(super) first_key: u64,
    pub(super) text_bytes: u64,
    pub(super) body_checksum: u64,
    pub(super) fingerprint: Fingerprint,
}

/// Where each section is in the file. An absent section is empty.
#[derive(Clone, Debug)]
pub(super) struct Sections {
    pub(super) targets: Range<usize>,
    pub(super) offsets: Range<usize>,
    pub(super) keys: Range<usize>,
    pub(super) text_offsets: Range<usize>,
    pub(super) text: Range<usize>,
    pub(super) sides: Range<usize>,
    pub(super) weights: Range<usize>,
}

/// The `N` bytes of the header from `at` on.
fn field<const N: usize>(header: &[u8; HEADER_BYTES], at: usize) -> [u8; N] {
    std::array::from_fn(|i| header[at + i])
}

/// The oldest version that has all these flags.
fn version_for(flags: u32) -> u32 {
    if flags & WEIGHTS == 0 { 1 } else { 2 }
}

impl Header {
    #[inline]
    pub(super) fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    pub(super) fn encode(&self) -> [u8; HEADER_BYTES] {
        let mut bytes = [0; HEADER_BYTES];
        let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
        put(0, &MAGIC);
        put(VERSION_AT, &version_for(self.flags).to_le_bytes());
        put(FLAGS_AT, &self.flags.to_le_bytes());
        put(FILE_BYTES_AT, &self.file_bytes.to_le_bytes());
        put(VERTICES_AT, &self.vertices.to_le_bytes());
        put(ENTRIES_AT, &self.entries.to_le_bytes());
        put(MAX_DEGREE_AT, &self.max_degree.to_le_bytes());
        put(FIRST_KEY_AT, &self.first_key.to_le_bytes());
        put(TEXT_BYTES_AT, &self.text_bytes.to_le_bytes());
        put(BODY_CHECKSUM_AT, &self.body_checksum.to_le_bytes());
        put(FINGERPRINT_AT, &self.fingerprint.0.to_le_bytes());
        let checksum = xxh3_64(&bytes[..HEADER_CHECKSUM_AT]);
        bytes[HEADER_CHECKSUM_AT..].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    /// Reads the start of a file of `file_bytes` bytes. Errors are sentences for the user.
    pub(super) fn decode(head: &[u8], file_bytes: u64) -> Result<(Self, Sections), String> {
        if head.iter().zip(MAGIC).any(|(&byte, expected)| byte != expected) {
            return Err("this is not a store, or its header is damaged".into());
        }
        let Some(bytes) = head.first_chunk::<HEADER_BYTES>() else {
            return Err(format!("the store is truncated: it has only {file_bytes} bytes"));
        };
        let word = |at| u64::from_le_bytes(field(bytes, at));
        let version = u32::from_le_bytes(field(bytes, VERSION_AT));
        let flags = u32::from_le_bytes(field(bytes, FLAGS_AT));
        let intact = word(HEADER_CHECKSUM_AT) == xxh3_64(&bytes[..HEADER_CHECKSUM_AT]);
        if version == PACKED_VERSION && intact {
            return Err("the store is packed, so it has no arrays to map; use `open`".into());
        }
        if version == POINTS_VERSION {
            return Err(
                "this is a store of points, which `open` reads from a file on this machine".into(),
            );
        }
        if version > POINTS_VERSION {
            let doubt = if intact { "" } else { ", unless its header is damaged" };
            return Err(format!(
                "the store has format version {version}, which is newer than the version \
                 {POINTS_VERSION} that this program reads{doubt}; upgrade, or convert the graph again"
            ));
        }
        if !intact || version == 0 || version > VERSION {
            return Err("the store's header is damaged; convert the graph again".into());
        }
        if flags & UNKNOWN_REQUIRED != 0 || version < version_for(flags) {
            return Err(
                "the store needs a newer program; upgrade, or convert the graph again".into()
            );
        }
        let header = Self {
            flags,
            file_bytes: word(FILE_BYTES_AT),
            vertices: word(VERTICES_AT),
            entries: word(ENTRIES_AT),
            max_degree: word(MAX_DEGREE_AT),
            first_key: word(FIRST_KEY_AT),
            text_bytes: word(TEXT_BYTES_AT),
            body_checksum: word(BODY_CHECKSUM_AT),
            fingerprint: Fingerprint(u128::from_le_bytes(field(bytes, FINGERPRINT_AT))),
        };
        if file_bytes != header.file_bytes {
            let fault = if file_bytes < header.file_bytes { "truncated" } else { "damaged" };
            let written = header.file_bytes;
            return Err(format!("the store is {fault}: it has {file_bytes} bytes, not {written}"));
        }
        let sections =
            header.sections().ok_or("the store's header is damaged: its counts disagree")?;
        Ok((header, sections))
    }

    /// Where the sections lie, or `None` if the counts overflow or do not fit the file.
    fn sections(&self) -> Option<Sections> {
        // The last of consecutive labels must fit a word too.
        self.first_key.checked_add(self.vertices.saturating_sub(1))?;
        if self.has(TEXT) && !self.has(KEYS) {
            return None;
        }
        let mut end = HEADER_BYTES as u64;
        // Places the next section, of `count` items of `width` bytes. An absent one has width 0.
        let mut section = |count: u64, width: u64| {
            let start = end.checked_next_multiple_of(ALIGNMENT)?;
            end = start.checked_add(count.checked_mul(width)?)?;
            let range = usize::try_from(start).ok()?..usize::try_from(end).ok()?;
            (end <= self.file_bytes).then_some(range)
        };
        let width = |flag| if self.has(flag) { 8 } else { 4 };
        let present = |flag| u64::from(self.has(flag));
        let offset_count = self.vertices.checked_add(1)?;
        Some(Sections {
            targets: section(self.entries, width(WIDE_TARGETS))?,
            offsets: section(offset_count, width(WIDE_OFFSETS))?,
            keys: section(self.vertices, 8 * present(KEYS))?,
            text_offsets: section(offset_count, 8 * present(TEXT))?,
            text: section(self.text_bytes, present(TEXT))?,
            sides: section(self.vertices.div_ceil(8), present(SIDES))?,
            weights: section(self.entries, 8 * present(WEIGHTS))?,
        })
    }
}

//! The store's header, and the layout that follows from it. docs/store.md gives the format.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::Fingerprint;

pub(super) const MAGIC: [u8; 8] = *b"\x89LCAG\r\n\0";
/// The newest version. A graph without weights is written as version 1, which older programs read.
pub(super) const VERSION: u32 = 2;
/// The version that has another layout, and a module of its own.
const PACKED_VERSION: u32 = 3;
pub(super) const HEADER_BYTES: usize = 128;
/// Sections start on a cache line.
pub(super) const ALIGNMENT: u64 = 64;

pub(super) const WIDE_TARGETS: u32 = 1;
pub(super) const WIDE_OFFSETS: u32 = 1 << 1;
pub(super) const KEYS: u32 = 1 << 2;
pub(super) const TEXT: u32 = 1 << 3;
pub(super) const SIDES: u32 = 1 << 4;
pub(super) const WEIGHTS: u32 = 1 << 5;
/// A reader must understand each flag in the low half, and may ignore those in the high half.
const UNKNOWN_REQUIRED: u32 =
    0xffff & !(WIDE_TARGETS | WIDE_OFFSETS | KEYS | TEXT | SIDES | WEIGHTS);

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
pub(super) struct Layout {
    pub(super) targets: Range<usize>,
    pub(super) offsets: Range<usize>,
    pub(super) keys: Range<usize>,
    pub(super) text_offsets: Range<usize>,
    pub(super) text: Range<usize>,
    pub(super) sides: Range<usize>,
    pub(super) weights: Range<usize>,
}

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
        bytes[..8].copy_from_slice(&MAGIC);
        bytes[8..12].copy_from_slice(&version_for(self.flags).to_le_bytes());
        bytes[12..16].copy_from_slice(&self.flags.to_le_bytes());
        let words = [
            self.file_bytes,
            self.vertices,
            self.entries,
            self.max_degree,
            self.first_key,
            self.text_bytes,
            self.body_checksum,
        ];
        bytes[16..72].copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
        bytes[72..88].copy_from_slice(&self.fingerprint.0.to_le_bytes());
        let checksum = xxh3_64(&bytes[..120]);
        bytes[120..].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    /// Reads the start of a file of `file_bytes` bytes. Errors are sentences for the user.
    pub(super) fn decode(head: &[u8], file_bytes: u64) -> Result<(Self, Layout), String> {
        if head.iter().zip(MAGIC).any(|(&byte, expected)| byte != expected) {
            return Err("this is not a store, or its header is damaged".into());
        }
        let Some(bytes) = head.first_chunk::<HEADER_BYTES>() else {
            return Err(format!("the store is truncated: it has only {file_bytes} bytes"));
        };
        let word = |at: usize| u64::from_le_bytes(std::array::from_fn(|i| bytes[at + i]));
        let (version, flags) = (word(8) as u32, (word(8) >> 32) as u32);
        let intact = word(120) == xxh3_64(&bytes[..120]);
        if version == PACKED_VERSION && intact {
            return Err("the store is packed, so it has no arrays to map; use `open`".into());
        }
        if version > PACKED_VERSION {
            let doubt = if intact { "" } else { ", unless its header is damaged" };
            return Err(format!(
                "the store has format version {version}, which is newer than the version \
                 {PACKED_VERSION} that this program reads{doubt}; upgrade, or convert the graph again"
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
            file_bytes: word(16),
            vertices: word(24),
            entries: word(32),
            max_degree: word(40),
            first_key: word(48),
            text_bytes: word(56),
            body_checksum: word(64),
            fingerprint: Fingerprint(u128::from(word(72)) | u128::from(word(80)) << 64),
        };
        if file_bytes != header.file_bytes {
            let fault = if file_bytes < header.file_bytes { "truncated" } else { "damaged" };
            let written = header.file_bytes;
            return Err(format!("the store is {fault}: it has {file_bytes} bytes, not {written}"));
        }
        let layout = header.layout().ok_or("the store's header is damaged: its counts disagree")?;
        Ok((header, layout))
    }

    fn layout(&self) -> Option<Layout> {
        self.first_key.checked_add(self.vertices.saturating_sub(1))?;
        if self.has(TEXT) && !self.has(KEYS) {
            return None;
        }
        let mut end = HEADER_BYTES as u64;
        let mut section = |count: u64, width: u64| {
            let start = end.checked_next_multiple_of(ALIGNMENT)?;
            end = start.checked_add(count.checked_mul(width)?)?;
            let range = usize::try_from(start).ok()?..usize::try_from(end).ok()?;
            (end <= self.file_bytes).then_some(range)
        };
        let width = |flag| if self.has(flag) { 8 } else { 4 };
        let present = |flag| u64::from(self.has(flag));
        let bounds = self.vertices.checked_add(1)?;
        Some(Layout {
            targets: section(self.entries, width(WIDE_TARGETS))?,
            offsets: section(bounds, width(WIDE_OFFSETS))?,
            keys: section(self.vertices, 8 * present(KEYS))?,
            text_offsets: section(bounds, 8 * present(TEXT))?,
            text: section(self.text_bytes, present(TEXT))?,
            sides: section(self.vertices.div_ceil(8), present(SIDES))?,
            weights: section(self.entries, 8 * present(WEIGHTS))?,
        })
    }
}

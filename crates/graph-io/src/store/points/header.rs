//! The first 64 bytes of a store of points, and where they say that its sections are.
//! docs/points.md describes the format.

use std::ops::Range;

use lca_vicinity::points::Geometry;
use xxhash_rust::xxh3::xxh3_64;

use crate::store::plain::MAGIC;

pub(crate) const VERSION: u32 = 4;
pub(super) const HEADER_BYTES: usize = 64;

const VERSION_AT: usize = 8;
const FLAGS_AT: usize = 12;
const POINTS_AT: usize = 16;
const LOCATED_AT: usize = 24;
const TEXT_BYTES_AT: usize = 32;
const CHECKSUM_AT: usize = 40;
const HEADER_CHECKSUM_AT: usize = 56;

const HAS_Z: u32 = 1;
const IS_ON_SPHERE: u32 = 2;
const HAS_PRIORITIES: u32 = 4;
const HAS_TEXT_LABELS: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) geometry: Geometry,
    pub(super) has_priorities: bool,
    /// Otherwise each label is its key, in decimal.
    pub(super) has_text_labels: bool,
    pub(super) points: u64,
    /// The points that have a location. They come first.
    pub(super) located: u64,
    pub(super) text_bytes: u64,
    /// The XXH3-128 of all that follows the header.
    pub(super) checksum: u128,
}

/// The bytes of each section, in the order of the file. One that is absent is empty.
#[derive(Clone, Debug)]
pub(super) struct Sections {
    pub(super) coordinates: Range<usize>,
    pub(super) keys: Range<usize>,
    pub(super) priorities: Range<usize>,
    pub(super) text_ends: Range<usize>,
    pub(super) label_ranks: Range<usize>,
    pub(super) by_label: Range<usize>,
    pub(super) texts: Range<usize>,
}

/// Whether a store that starts with `head` is one of points.
pub(crate) fn recognise(head: &[u8]) -> bool {
    head.get(VERSION_AT..FLAGS_AT) == Some(&VERSION.to_le_bytes())
}

fn field<const N: usize>(bytes: &[u8; HEADER_BYTES], at: usize) -> [u8; N] {
    std::array::from_fn(|offset| bytes[at + offset])
}

impl Header {
    pub(super) fn encode(&self) -> [u8; HEADER_BYTES] {
        let mut flags = 0;
        for (flag, is_set) in [
            (HAS_Z, self.geometry == Geometry::Space),
            (IS_ON_SPHERE, self.geometry == Geometry::Sphere),
            (HAS_PRIORITIES, self.has_priorities),
            (HAS_TEXT_LABELS, self.has_text_labels),
        ] {
            if is_set {
                flags |= flag;
            }
        }
        let mut bytes = [0; HEADER_BYTES];
        let mut put = |at: usize, value: &[u8]| bytes[at..at + value.len()].copy_from_slice(value);
        put(0, &MAGIC);
        put(VERSION_AT, &VERSION.to_le_bytes());
        put(FLAGS_AT, &flags.to_le_bytes());
        put(POINTS_AT, &self.points.to_le_bytes());
        put(LOCATED_AT, &self.located.to_le_bytes());
        put(TEXT_BYTES_AT, &self.text_bytes.to_le_bytes());
        put(CHECKSUM_AT, &self.checksum.to_le_bytes());
        let checksum = xxh3_64(&bytes[..HEADER_CHECKSUM_AT]);
        bytes[HEADER_CHECKSUM_AT..].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    /// Reads the start of a file of `file_bytes` bytes. Errors are sentences for the user.
    pub(super) fn decode(head: &[u8], file_bytes: u64) -> Result<(Self, Sections), String> {
        let Some(bytes) = head.first_chunk::<HEADER_BYTES>() else {
            return Err(format!("the store is truncated: it has only {file_bytes} bytes"));
        };
        let word = |at| u64::from_le_bytes(field(bytes, at));
        let damaged = || "the store's header is damaged; convert the points again".to_owned();
        if word(HEADER_CHECKSUM_AT) != xxh3_64(&bytes[..HEADER_CHECKSUM_AT]) {
            return Err(damaged());
        }
        let flags = u32::from_le_bytes(field(bytes, FLAGS_AT));
        let geometry = match flags & !(HAS_PRIORITIES | HAS_TEXT_LABELS) {
            0 => Geometry::Plane,
            HAS_Z => Geometry::Space,
            IS_ON_SPHERE => Geometry::Sphere,
            _ => return Err("the store needs a newer program; upgrade, or convert again".into()),
        };
        let header = Self {
            geometry,
            has_priorities: flags & HAS_PRIORITIES != 0,
            has_text_labels: flags & HAS_TEXT_LABELS != 0,
            points: word(POINTS_AT),
            located: word(LOCATED_AT),
            text_bytes: word(TEXT_BYTES_AT),
            checksum: u128::from_le_bytes(field(bytes, CHECKSUM_AT)),
        };
        let sections = header.sections().ok_or_else(damaged)?;
        let expected = sections.texts.end as u64;
        if file_bytes != expected {
            return Err(format!(
                "the store has {file_bytes} bytes, but its header says {expected}; it was cut \
                 short or added to, so convert the points again"
            ));
        }
        Ok((header, sections))
    }

    /// `None` if the counts are impossible.
    fn sections(&self) -> Option<Sections> {
        if self.located > self.points || self.points > u32::MAX.into() {
            return None;
        }
        let mut end = HEADER_BYTES;
        let mut next = |bytes: u64| {
            let start = end;
            end = start.checked_add(bytes.try_into().ok()?)?;
            Some(start..end)
        };
        let words_if = |is_there: bool| if is_there { 8 * self.points } else { 0 };
        Some(Sections {
            coordinates: next(8 * self.geometry.dimensions() as u64 * self.located)?,
            keys: next(8 * self.points)?,
            priorities: next(words_if(self.has_priorities))?,
            text_ends: next(words_if(self.has_text_labels))?,
            label_ranks: next(4 * self.points)?,
            by_label: next(4 * self.points)?,
            texts: next(self.text_bytes)?,
        })
    }
}

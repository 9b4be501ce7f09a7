//! A key and one of its records, in one integer that sorts by the key.

use lca_vicinity::label;

/// The first bits of a key's hash choose its shard.
pub(super) const SHARD_BITS: u32 = 8;
/// Priorities have a shard of their own, after those of the keys, as a table must list them last.
pub(super) const SHARDS: usize = (1 << SHARD_BITS) + 1;

/// Multiplying by an odd number spreads values over the top bits, and can be undone. So the hash is
/// all that needs to be kept of a value. This is 2^64 divided by the golden ratio.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
/// Its inverse modulo 2^64.
const UNSPREAD: u64 = 0xf1de_83e1_9937_733d;
const _: () = assert!(SPREAD.wrapping_mul(UNSPREAD) == 1);

/// The variants of [`Stored`], by their numbers in a key.
const UNSIGNED: u32 = 0;
const NEGATIVE: u32 = 1;
const TEXT: u32 = 2;
const PRIORITY: u32 = 3;
const VARIANTS: u32 = 4;

/// A value that fits in one word. Each has one form, so the text `7` and the integer 7 are one key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stored {
    Unsigned(u64),
    Negative(i64),
    /// The number of a text that is not an integer.
    Text(u32),
    Priority(f64),
}

impl Stored {
    #[inline]
    pub(super) fn signed(number: i64) -> Self {
        u64::try_from(number).map_or(Self::Negative(number), Self::Unsigned)
    }

    /// The integer, if `text` is exactly how one is written.
    #[inline]
    pub(super) fn integer_in(text: &str) -> Option<Self> {
        match text.as_bytes() {
            [b'-', b'1'..=b'9', ..] => text.parse().ok().map(Self::Negative),
            _ => label::decimal(text).map(Self::Unsigned),
        }
    }
}

/// A value in a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    hash: u64,
    /// The column, and the variant of the value.
    space: u32,
}

impl Key {
    #[inline]
    pub(super) fn new(column: usize, value: Stored) -> Self {
        let (variant, word) = match value {
            Stored::Unsigned(number) => (UNSIGNED, number),
            Stored::Negative(number) => (NEGATIVE, number as u64),
            Stored::Text(id) => (TEXT, id.into()),
            // Adding zero turns -0 into 0.
            Stored::Priority(number) => (PRIORITY, (number + 0.0).to_bits()),
        };
        Self { hash: word.wrapping_mul(SPREAD), space: column as u32 * VARIANTS + variant }
    }

    pub(super) fn column(self) -> usize {
        (self.space / VARIANTS) as usize
    }

    pub(super) fn stored(self) -> Stored {
        let word = self.hash.wrapping_mul(UNSPREAD);
        match self.space % VARIANTS {
            UNSIGNED => Stored::Unsigned(word),
            NEGATIVE => Stored::Negative(word as i64),
            TEXT => Stored::Text(word as u32),
            _ => Stored::Priority(f64::from_bits(word)),
        }
    }

    #[inline]
    pub(super) fn shard(self) -> usize {
        if self.space % VARIANTS == PRIORITY {
            return SHARDS - 1;
        }
        (self.hash >> (u64::BITS - SHARD_BITS)) as usize
    }
}

/// From the top: 64 bits of hash, 32 of space, and 32 of record.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(u128);

impl Entry {
    #[inline]
    pub(super) fn new(key: Key, record: u32) -> Self {
        Self(u128::from(key.hash) << 64 | u128::from(key.space) << 32 | u128::from(record))
    }

    #[inline]
    pub(super) fn key(self) -> Key {
        Key { hash: self.hash(), space: (self.0 >> 32) as u32 }
    }

    #[inline]
    pub(super) fn hash(self) -> u64 {
        (self.0 >> 64) as u64
    }

    #[inline]
    pub(super) fn record(self) -> u32 {
        self.0 as u32
    }
}

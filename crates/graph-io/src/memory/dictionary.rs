//! Numbers distinct strings of bytes in order of first appearance, many at a time.
//!
//! A table of millions of labels is far larger than the cache, and a lookup needs two loads from
//! it: a slot, and then the label that the slot points to. Done one by one, lookups spend nearly
//! all their time waiting. So each step is taken for a run of labels before the next step is, and
//! the loads of a run overlap.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;

use super::pages::{self, prefetch};

/// The number of lookups whose loads overlap.
const RUN: usize = 64;
const FEWEST_SLOTS: usize = 256;

/// An entry is its number and its length, each in one word, and then its bytes up to a whole word.
const WORD: usize = size_of::<u32>();
const HEAD: usize = 2 * WORD;

/// Where an entry starts, in words.
pub(super) type Place = u32;

/// The strings, one after another.
#[derive(Debug, Default)]
pub(super) struct Entries {
    bytes: Vec<u8>,
}

impl Entries {
    /// `None` if the places have run out.
    pub(super) fn push(&mut self, number: u32, string: &[u8]) -> Option<Place> {
        let place = Place::try_from(self.bytes.len() / WORD).ok().filter(|&at| at < Place::MAX)?;
        let length = u32::try_from(string.len()).ok()?;
        pages::reserve(&mut self.bytes, HEAD + string.len() + WORD);
        self.bytes.extend_from_slice(&number.to_ne_bytes());
        self.bytes.extend_from_slice(&length.to_ne_bytes());
        self.bytes.extend_from_slice(string);
        self.bytes.resize(self.bytes.len().next_multiple_of(WORD), 0);
        Some(place)
    }

    /// The number and the string at a place.
    #[inline]
    pub(super) fn get(&self, place: Place) -> (u32, &[u8]) {
        let (head, rest) = self.bytes[place as usize * WORD..].split_at(HEAD);
        let word = |at: usize| u32::from_ne_bytes(std::array::from_fn(|byte| head[at + byte]));
        (word(0), &rest[..word(WORD) as usize])
    }

    /// Starts to load an entry whose string has about this length.
    #[inline]
    pub(super) fn prefetch(&self, place: Place, length: usize) {
        let start = place as usize * WORD;
        prefetch(&self.bytes, start);
        prefetch(&self.bytes, start + HEAD + length.saturating_sub(1));
    }

    /// The place of each entry, in the order that they were pushed.
    pub(super) fn places(&self) -> impl Iterator<Item = Place> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let place = (next < self.bytes.len()).then_some((next / WORD) as Place)?;
            next += HEAD + self.get(place).1.len().next_multiple_of(WORD);
            Some(place)
        })
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.len()
    }
}

/// The high half of a string's hash, and one more than the place of its entry. Zero is no entry.
#[derive(Clone, Copy, Debug)]
struct Slot(u64);

impl Slot {
    fn new(hash: u32, place: Place) -> Self {
        Self(u64::from(hash) << 32 | u64::from(place + 1))
    }

    fn hash(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn place(self) -> Option<Place> {
        (self.0 as u32).checked_sub(1)
    }
}

#[derive(Debug, Default)]
pub(super) struct Dictionary {
    entries: Entries,
    /// A power of two of [`Slot`]s. A string is in the first free one from its home.
    slots: Vec<u64>,
    count: u32,
    hasher: RandomState,
}

impl Dictionary {
    /// The entries, and how many there are.
    pub(super) fn into_entries(self) -> (Entries, u32) {
        (self.entries, self.count)
    }

    /// Appends to `numbers` that of each string, where the strings are `joined` cut at `ends`.
    /// `None` if there would be more than `most` distinct strings.
    pub(super) fn number_all(
        &mut self,
        joined: &[u8],
        ends: &[usize],
        most: u32,
        numbers: &mut Vec<u32>,
    ) -> Option<()> {
        let mut start = 0;
        for ends in ends.chunks(RUN) {
            self.make_room(RUN);
            let mut run = [(&joined[..0], 0); RUN];
            let run = &mut run[..ends.len()];
            for (lookup, &end) in run.iter_mut().zip(ends) {
                let string = &joined[start..end];
                start = end;
                let hash = self.hash(string);
                prefetch(&self.slots, self.home(hash));
                *lookup = (string, hash);
            }
            for &(string, hash) in &*run {
                if let (_, Some(place)) = self.probe(self.home(hash), hash) {
                    self.entries.prefetch(place, string.len());
                }
            }
            for &(string, hash) in &*run {
                numbers.push(self.number(string, hash).filter(|&number| number < most)?);
            }
        }
        Some(())
    }

    #[inline]
    fn hash(&self, string: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(string);
        (hasher.finish() >> 32) as u32
    }

    /// The high bits choose the slot, so the slots are nearly in the order of their hashes, and
    /// growing the table is one pass with no cache miss.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The first slot from `at` that is free or has this hash, and the place that it holds.
    #[inline]
    fn probe(&self, mut at: usize, hash: u32) -> (usize, Option<Place>) {
        loop {
            at &= self.slots.len() - 1;
            let slot = Slot(self.slots[at]);
            if slot.hash() == hash || slot.place().is_none() {
                return (at, slot.place());
            }
            at += 1;
        }
    }

    #[inline]
    fn number(&mut self, string: &[u8], hash: u32) -> Option<u32> {
        let mut from = self.home(hash);
        loop {
            let (at, place) = self.probe(from, hash);
            let Some(place) = place else {
                self.slots[at] = Slot::new(hash, self.entries.push(self.count, string)?).0;
                self.count += 1;
                return Some(self.count - 1);
            };
            let (number, known) = self.entries.get(place);
            if are_equal(known, string) {
                return Some(number);
            }
            from = at + 1;
        }
    }

    /// Keeps at least half of the slots free, so that a search ends soon.
    fn make_room(&mut self, more: usize) {
        if 2 * (self.count as usize + more) <= self.slots.len() {
            return;
        }
        let size = (2 * self.slots.len()).max(FEWEST_SLOTS);
        let old = std::mem::replace(&mut self.slots, pages::zeros(size));
        for slot in old.into_iter().map(Slot).filter(|slot| slot.place().is_some()) {
            let mut at = self.home(slot.hash());
            while self.slots[at] != 0 {
                at = (at + 1) % size;
            }
            self.slots[at] = slot.0;
        }
    }
}

/// Like `==`, which calls the C library. That reads beyond a short string, and so often waits for
/// a cache line that was not prefetched.
#[inline]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    /// The two ends cover all of a string of `N` to `2 * N` bytes.
    fn have_equal_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk::<N>() && a.last_chunk::<N>() == b.last_chunk::<N>()
    }
    if a.len() != b.len() {
        return false;
    }
    match a.len() {
        4..8 => have_equal_ends::<4>(a, b),
        8..16 => have_equal_ends::<8>(a, b),
        16..=32 => have_equal_ends::<16>(a, b),
        _ => a == b,
    }
}

#[test]
fn strings_that_differ_in_any_byte_are_not_equal() {
    for length in 0..40 {
        let string = vec![b'a'; length];
        assert!(are_equal(&string, &vec![b'a'; length]));
        for at in 0..length {
            let mut other = string.clone();
            other[at] = b'b';
            assert!(!are_equal(&string, &other));
        }
    }
}

#[test]
fn strings_with_one_hash_keep_their_own_numbers() {
    let mut dictionary = Dictionary::default();
    let strings: Vec<String> = (0..300).map(|length| "x".repeat(length)).collect();
    for _ in 0..2 {
        for (number, string) in (0..).zip(&strings) {
            dictionary.make_room(1);
            // The last slot is their home, so the search wraps round too.
            assert_eq!(dictionary.number(string.as_bytes(), u32::MAX), Some(number));
        }
    }
    let (entries, _) = dictionary.into_entries();
    assert!(entries.places().map(|at| entries.get(at).1).eq(strings.iter().map(String::as_bytes)));
}

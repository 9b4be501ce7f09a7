//! Numbers for strings, in order of first appearance.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

#[derive(Debug, Default)]
pub(crate) struct Interner {
    joined: String,
    ends: Vec<usize>,
    index: HashTable<u32>,
    hasher: RandomState,
}

impl Interner {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The combined length of the strings.
    pub(crate) fn text_bytes(&self) -> usize {
        self.joined.len()
    }

    /// The string with this number, which must have been given out.
    #[inline]
    pub(crate) fn get(&self, id: u32) -> &str {
        slice(&self.joined, &self.ends, id)
    }

    #[inline]
    pub(crate) fn find(&self, text: &str) -> Option<u32> {
        self.index.find(self.hasher.hash_one(text), |&id| self.get(id) == text).copied()
    }

    /// The number of `text`, or `None` if it is new and the numbers have run out.
    #[inline]
    pub(crate) fn intern(&mut self, text: &str) -> Option<u32> {
        let hash = self.hasher.hash_one(text);
        if let Some(&id) = self.index.find(hash, |&id| self.get(id) == text) {
            return Some(id);
        }
        let id = u32::try_from(self.ends.len()).ok()?;
        if self.index.len() == self.index.capacity() {
            self.grow();
        }
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
        self.enter(hash, id);
        Some(id)
    }

    /// The table would hash the strings again in its own order, and miss the cache for each.
    #[cold]
    fn grow(&mut self) {
        self.index = HashTable::with_capacity(self.index.capacity() + 1);
        for id in 0..self.ends.len() as u32 {
            self.enter(self.hasher.hash_one(self.get(id)), id);
        }
    }

    #[inline]
    fn enter(&mut self, hash: u64, id: u32) {
        let Self { joined, ends, index, hasher } = self;
        index.insert_unique(hash, id, |&id| hasher.hash_one(slice(joined, ends, id)));
    }
}

#[inline]
fn slice<'a>(joined: &'a str, ends: &[usize], id: u32) -> &'a str {
    &joined[id.checked_sub(1).map_or(0, |before| ends[before as usize])..ends[id as usize]]
}

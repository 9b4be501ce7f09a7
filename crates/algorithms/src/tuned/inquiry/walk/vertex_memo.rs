//! A map from vertices to small numbers, for what one inquiry has learnt.
//!
//! A typical inquiry stores five entries and never finds one again. So a Bloom filter of one cache
//! line stands in front, and answers most look-ups with "not here". That matters when dozens of
//! inquiries share the cache. The filter only saves searches: where it says "perhaps", the entries
//! decide.

use hashbrown::HashMap;
use lca_vicinity::Vertex;

/// Entries past this many go to the hash map.
const FEW: usize = 64;
/// The filter has `1 << WORD_BITS` words, which is one cache line.
const WORD_BITS: u32 = 3;
const FILTER_WORDS: usize = 1 << WORD_BITS;
/// This many bits of a hash choose one of the 64 bits of a word.
const BIT_BITS: u32 = 6;
/// 2^64 divided by the golden ratio. Multiplying by it spreads nearby vertices over the top bits.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Default)]
pub(super) struct VertexMemo {
    /// A Bloom filter of all entries.
    filter: [u64; FILTER_WORDS],
    /// The first [`FEW`] entries, which are searched one by one.
    few: Vec<(Vertex, u32)>,
    rest: HashMap<Vertex, u32>,
}

/// The word of the filter that a vertex belongs to, and the two bits that it sets there.
#[inline(always)]
fn signature(vertex: Vertex) -> (usize, u64) {
    let hash = vertex.wrapping_mul(SPREAD);
    let word = hash >> (u64::BITS - WORD_BITS);
    let first_bit = (hash >> (u64::BITS - WORD_BITS - BIT_BITS)) % 64;
    let second_bit = (hash >> (u64::BITS - WORD_BITS - 2 * BIT_BITS)) % 64;
    (word as usize, (1 << first_bit) | (1 << second_bit))
}

impl VertexMemo {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        if self.few.len() == FEW {
            crate::tuned::inquiry::table::reset(&mut self.rest);
        }
        self.filter = [0; FILTER_WORDS];
        self.few.clear();
    }

    #[inline(always)]
    pub(super) fn get(&self, vertex: Vertex) -> Option<u32> {
        let (word, bits) = signature(vertex);
        if self.filter[word] & bits == bits { self.search(vertex) } else { None }
    }

    /// Adds a vertex that is not there yet.
    #[inline(always)]
    pub(super) fn insert(&mut self, vertex: Vertex, value: u32) {
        let (word, bits) = signature(vertex);
        self.filter[word] |= bits;
        if self.few.len() < FEW {
            self.few.push((vertex, value))
        } else {
            self.spill(vertex, value)
        }
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> usize {
        (self.few.len() + self.rest.len()) * size_of::<(Vertex, u32)>()
    }

    #[inline(never)]
    fn search(&self, vertex: Vertex) -> Option<u32> {
        if let Some(&value) = self.rest.get(&vertex) {
            return Some(value);
        }
        self.few.iter().find(|&&(key, _)| key == vertex).map(|&(_, value)| value)
    }

    #[inline(never)]
    fn spill(&mut self, vertex: Vertex, value: u32) {
        self.rest.insert(vertex, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_is_found_and_none_survives_a_clear() {
        let mut memo = VertexMemo::default();
        for count in [2000, 3, FEW as u64, 70] {
            for i in 0..count {
                memo.insert(i << 40, (i + count) as u32);
            }
            assert!(
                (0..2000).all(|i| memo.get(i << 40) == (i < count).then_some((i + count) as u32))
            );
            memo.clear();
        }
    }
}

//! What one inquiry knows of each vertex.
//!
//! A typical inquiry stores five entries and finds none again. A filter says so from one cache
//! line, which matters when dozens of inquiries are interleaved.

use hashbrown::HashMap;
use lca_vicinity::Vertex;

/// Entries past this many go to the hash map.
const FEW: usize = 64;

#[derive(Default)]
pub(super) struct Findings {
    /// A Bloom filter of all entries.
    filter: [u64; 8],
    few: Vec<(Vertex, u32)>,
    rest: HashMap<Vertex, u32>,
}

/// A word of the filter, and two bits in it.
#[inline(always)]
fn signature(vertex: Vertex) -> (usize, u64) {
    let hash = vertex.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((hash >> 61) as usize, 1 << ((hash >> 55) % 64) | 1 << ((hash >> 49) % 64))
}

impl Findings {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        if self.few.len() == FEW {
            crate::tuned::inquiry::table::reset(&mut self.rest);
        }
        self.filter = [0; 8];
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
        let among_few = || self.few.iter().find(|entry| entry.0 == vertex).map(|entry| entry.1);
        self.rest.get(&vertex).copied().or_else(among_few)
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
        let mut memo = Findings::default();
        for count in [2000, 3, FEW as u64, 70] {
            (0..count).for_each(|i| memo.insert(i << 40, (i + count) as u32));
            assert!(
                (0..2000).all(|i| memo.get(i << 40) == (i < count).then_some((i + count) as u32))
            );
            memo.clear();
        }
    }
}

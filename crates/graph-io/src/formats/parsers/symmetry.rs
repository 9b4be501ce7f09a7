//! Checks in constant memory that each edge is listed at both of its ends.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

const BUCKETS_PER_LEVEL: usize = 8;
const LEVELS: usize = 32;

/// Signed sums, in which an edge that both ends list cancels out. Each level of buckets gets half
/// the edges of the one before, so however many are one-sided, some bucket is likely to hold just one.
pub(super) struct Symmetry {
    /// The sums of the lower ends, of the higher ends, and of the hashes of both.
    buckets: Vec<[u64; 3]>,
}

impl Default for Symmetry {
    fn default() -> Self {
        Self { buckets: vec![[0; 3]; LEVELS * BUCKETS_PER_LEVEL] }
    }
}

#[inline]
fn hash(low: u64, high: u64) -> u64 {
    FixedState::with_seed(0).hash_one((low, high))
}

impl Symmetry {
    #[inline]
    pub(super) fn add(&mut self, from: u64, to: u64) {
        let (low, high) = (from.min(to), from.max(to));
        let (hash, sign) = (hash(low, high), to.cmp(&from) as i64 as u64);
        let level = (hash.leading_zeros() as usize).min(LEVELS - 1);
        let bucket =
            &mut self.buckets[level * BUCKETS_PER_LEVEL + hash as usize % BUCKETS_PER_LEVEL];
        for (sum, term) in bucket.iter_mut().zip([low, high, hash]) {
            *sum = sum.wrapping_add(term.wrapping_mul(sign));
        }
    }

    pub(super) fn holds(&self) -> bool {
        self.buckets.iter().all(|&bucket| bucket == [0; 3])
    }

    /// A vertex and a neighbour that does not list it in turn, if one can be singled out.
    pub(super) fn one_sided(&self) -> Option<[u64; 2]> {
        let alone = |[low, high, sum]: [u64; 3]| {
            (low < high && hash(low, high) == sum).then_some([low, high])
        };
        self.buckets.iter().find_map(|&bucket| {
            alone(bucket).or(alone(bucket.map(u64::wrapping_neg)).map(|[low, high]| [high, low]))
        })
    }
}

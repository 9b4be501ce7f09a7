//! Checks in constant memory that each edge is listed at both of its ends.
//!
//! An edge is added to some sums when its lower end lists it, and subtracted when its higher end
//! does. So if every edge is listed at both ends, all sums end at zero.
//!
//! To name an edge that is not, the edges are hashed into buckets, each with sums of its own. If a
//! bucket is left with just one edge, its sums are that edge's ends. Buckets come in levels, and
//! each level gets half as many edges as the one before. So however many edges are one-sided, some
//! bucket is likely to hold just one.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

const BUCKETS_PER_LEVEL: usize = 8;
const LEVELS: usize = 32;

/// The sums of the edges that have been listed so far.
pub(super) struct Symmetry {
    /// For each bucket, the sums of the lower ends, of the higher ends, and of the hashes of both.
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
        let low = from.min(to);
        let high = from.max(to);
        let hash = hash(low, high);
        // Plus or minus one in wrapping arithmetic, or zero for a self loop.
        let sign = to.cmp(&from) as i64 as u64;
        let level = (hash.leading_zeros() as usize).min(LEVELS - 1);
        let bucket =
            &mut self.buckets[level * BUCKETS_PER_LEVEL + hash as usize % BUCKETS_PER_LEVEL];
        for (sum, term) in bucket.iter_mut().zip([low, high, hash]) {
            *sum = sum.wrapping_add(term.wrapping_mul(sign));
        }
    }

    /// Whether every edge so far was listed equally often at both ends.
    pub(super) fn holds(&self) -> bool {
        self.buckets.iter().all(|&bucket| bucket == [0; 3])
    }

    /// A vertex and a neighbour that does not list it in turn, if one can be singled out.
    pub(super) fn one_sided(&self) -> Option<[u64; 2]> {
        // A bucket holds one edge if its third sum is the hash of the other two.
        let alone = |[low, high, sum]: [u64; 3]| {
            (low < high && hash(low, high) == sum).then_some([low, high])
        };
        self.buckets.iter().find_map(|&bucket| {
            let listed_by_lower = alone(bucket);
            let listed_by_higher = alone(bucket.map(u64::wrapping_neg));
            listed_by_lower.or(listed_by_higher.map(|[low, high]| [high, low]))
        })
    }
}

//! A set of vertex positions, as one bit for each.
//!
//! It is 32 times smaller than an array of numbers, so that a full run's random look-ups stay in
//! the cache. Plain shifts are far faster here than the `bitvec` crate.

pub(super) struct VertexSet(Vec<u64>);

impl VertexSet {
    /// All of `0..len`.
    pub(super) fn full(len: usize) -> Self {
        let mut words = vec![u64::MAX; len / 64];
        if !len.is_multiple_of(64) {
            words.push((1 << (len % 64)) - 1);
        }
        Self(words)
    }

    /// None of `0..len`.
    pub(super) fn empty(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    /// The members, in ascending order.
    pub(super) fn iter(&self) -> impl Iterator<Item = u32> {
        let words = self.0.iter().enumerate();
        words.flat_map(|(at, &word)| members(word).map(move |bit| 64 * at as u32 + bit))
    }

    #[inline]
    pub(super) fn insert(&mut self, v: u32) {
        self.insert_if(v, true);
    }

    /// Inserts `v` if `condition` holds, without a branch that the CPU could mispredict.
    #[inline]
    pub(super) fn insert_if(&mut self, v: u32, condition: bool) {
        self.0[v as usize / 64] |= u64::from(condition) << (v % 64);
    }

    #[inline]
    pub(super) fn has(&self, v: u32) -> bool {
        self.0[v as usize / 64] >> (v % 64) & 1 != 0
    }

    #[inline]
    pub(super) fn remove(&mut self, v: u32) {
        self.0[v as usize / 64] &= !(1 << (v % 64));
    }

    /// Vertex `v` is bit `v % 64` of word `v / 64`.
    pub(super) fn words(&self) -> &[u64] {
        &self.0
    }

    pub(super) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }
}

/// The places of the ones in `word`, lowest first.
#[inline]
pub(super) fn members(mut word: u64) -> impl Iterator<Item = u32> {
    (0..word.count_ones()).map(move |_| {
        let bit = word.trailing_zeros();
        word &= word - 1;
        bit
    })
}

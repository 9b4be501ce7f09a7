//! Blocks of arcs, to filter and hash together.

use super::arrays::Arrays;
use crate::tuned::simd::LANES;

/// Edges are hashed about this many at a time, which stays in the first cache.
pub(super) const BLOCK: usize = 1024;

/// Several lists end to end, so that no loop over them branches where one stops.
#[derive(Default)]
pub(super) struct Arcs {
    pub(super) near: Vec<u32>,
    pub(super) far: Vec<u32>,
    /// Both are in use up to here.
    pub(super) len: usize,
}

impl Arcs {
    #[inline(always)]
    pub(super) fn push_list(&mut self, arrays: &Arrays, v: u32) {
        self.push(v, arrays.open_list(v));
    }

    /// Adds the arcs from `v` to higher vertices. Returns false if lower ones came with them, as they
    /// do from a list that does not ascend.
    #[inline(always)]
    pub(super) fn push_upward(&mut self, arrays: &Arrays, v: u32) -> bool {
        let (len, entries) = arrays.open_list(v);
        let lower = entries[..len].iter().fold(0, |count, &u| count + u32::from(u < v)) as usize;
        let is_split = entries[lower..len].iter().fold(true, |all, &u| all & (u >= v));
        let skipped = if is_split { lower } else { 0 };
        self.push(v, (len - skipped, &entries[skipped..]));
        is_split
    }

    #[inline(always)]
    fn push(&mut self, v: u32, (len, entries): (usize, &[u32])) {
        let at = self.len;
        if self.far.len() < at + len + LANES {
            self.far.resize(BLOCK + len + LANES, 0);
            self.near.resize(self.far.len(), 0);
        }
        let (near, far) = (&mut self.near[at..], &mut self.far[at..]);
        // A short list moves as one whole block, which takes no loop.
        match entries.first_chunk::<LANES>() {
            Some(block) if len <= LANES => {
                far[..LANES].copy_from_slice(block);
                near[..LANES].fill(v);
            }
            _ => {
                far[..len].copy_from_slice(&entries[..len]);
                near[..len].fill(v);
            }
        }
        self.len += len;
    }

    #[inline(always)]
    pub(super) fn keep(&mut self, test: impl Fn(u32, u32) -> bool) {
        let (near, far, mut kept) = (&mut self.near[..self.len], &mut self.far[..self.len], 0);
        for at in 0..far.len() {
            let (v, u) = (near[at], far[at]);
            (near[kept], far[kept]) = (v, u);
            kept += usize::from(test(v, u));
        }
        self.len = kept;
    }
}

//! Blocks of arcs, to filter and hash together.
//!
//! An *arc* is an edge seen from one of its ends. Most lists are short, and a loop over one ends at
//! a point that the CPU cannot predict. So the arcs of many lists are copied into one block, over
//! which the filters and the hash run without such branches. Copying changes only the order of the
//! work.

use super::arrays::Arrays;
use crate::tuned::simd::LANES;

/// Edges are hashed about this many at a time, which stays in the first-level cache.
pub(super) const BLOCK: usize = 1024;

/// The arcs of several lists, end to end. Arc `i` leads from `near[i]` to `far[i]`.
#[derive(Default)]
pub(super) struct Arcs {
    pub(super) near: Vec<u32>,
    pub(super) far: Vec<u32>,
    /// Both are in use up to here.
    pub(super) len: usize,
}

impl Arcs {
    /// Adds all the arcs from `v`.
    #[inline(always)]
    pub(super) fn push_list(&mut self, arrays: &Arrays, v: u32) {
        self.push(v, arrays.open_list(v));
    }

    /// Adds the arcs from `v` to higher vertices, so that each edge is added from one end only.
    ///
    /// That takes a list in which the lower neighbours come first. Any other list is added whole,
    /// and then this returns false, for the caller to filter.
    #[inline(always)]
    pub(super) fn push_upward(&mut self, arrays: &Arrays, v: u32) -> bool {
        let (len, entries) = arrays.open_list(v);
        // These are folds with no early exit, so that they compile to vector code.
        let lower = entries[..len].iter().fold(0, |count, &u| count + u32::from(u < v)) as usize;
        let is_split = entries[lower..len].iter().fold(true, |all, &u| all & (u >= v));
        let skipped = if is_split { lower } else { 0 };
        self.push(v, (len - skipped, &entries[skipped..]));
        is_split
    }

    /// Adds the arcs to the first `len` of `entries`, which may go on past the list's end.
    #[inline(always)]
    fn push(&mut self, v: u32, (len, entries): (usize, &[u32])) {
        let at = self.len;
        if self.far.len() < at + len + LANES {
            self.far.resize(BLOCK + len + LANES, 0);
            self.near.resize(self.far.len(), 0);
        }
        let near = &mut self.near[at..];
        let far = &mut self.far[at..];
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

    /// Keeps the arcs that pass `test(near, far)`. It copies every arc and counts only those that
    /// pass, which takes no branch.
    #[inline(always)]
    pub(super) fn keep(&mut self, test: impl Fn(u32, u32) -> bool) {
        let near = &mut self.near[..self.len];
        let far = &mut self.far[..self.len];
        let mut kept = 0;
        for at in 0..far.len() {
            let v = near[at];
            let u = far[at];
            near[kept] = v;
            far[kept] = u;
            kept += usize::from(test(v, u));
        }
        self.len = kept;
    }
}

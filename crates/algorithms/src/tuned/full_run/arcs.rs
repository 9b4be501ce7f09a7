//! Blocks of arcs, to filter and hash together.
//!
//! An *arc* is an edge seen from one of its ends. Most lists are short, and a loop over one ends at
//! a point that the CPU cannot predict. So the arcs of many lists are copied into one block, over
//! which the filters and the hash run without such branches. Copying changes only the order of the
//! work.

use std::ops::Range;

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

/// The arcs from a range of vertices to higher ones, so that each edge comes from one end only.
///
/// The lists of a range are adjacent in memory, so they are read as one run of entries.
pub(super) struct UpwardArcs<'a> {
    arrays: &'a Arrays<'a>,
    /// The vertices whose lists have not begun yet, and the one whose list is being read.
    waiting: Range<u32>,
    current: u32,
    /// The entries that are left, and the place of their first among all.
    entries: &'a [u32],
    place: usize,
}

impl<'a> UpwardArcs<'a> {
    /// `vertices` is not empty.
    #[inline(always)]
    pub(super) fn new(arrays: &'a Arrays<'a>, vertices: Range<u32>) -> Self {
        let place = arrays.span(vertices.start).start;
        let len = arrays.span(vertices.end - 1).end - place;
        let entries = &arrays.open_list(vertices.start).1[..len];
        Self { arrays, current: vertices.start, waiting: vertices, entries, place }
    }

    /// Replaces `arcs` by those among the next entries. False at the end.
    #[inline(always)]
    pub(super) fn next_block(&mut self, arcs: &mut Arcs) -> bool {
        let (block, rest) = self.entries.split_at(self.entries.len().min(BLOCK));
        // A vertex is noted where its list begins. Vertices ascend, so the highest so far is the owner.
        let mut beginnings = [0; BLOCK];
        while !self.waiting.is_empty() {
            let at = self.arrays.span(self.waiting.start).start - self.place;
            if at >= block.len() {
                break;
            }
            beginnings[at] = self.waiting.start;
            self.waiting.start += 1;
        }

        arcs.near.resize(BLOCK, 0);
        arcs.far.resize(BLOCK, 0);
        let near = &mut arcs.near[..BLOCK];
        let far = &mut arcs.far[..BLOCK];
        let mut v = self.current;
        let mut kept = 0;
        for (&u, &beginning) in block.iter().zip(&beginnings) {
            v = v.max(beginning);
            // The remainder changes nothing, but spares the check of the bounds.
            near[kept % BLOCK] = v;
            far[kept % BLOCK] = u;
            kept += usize::from(u > v);
        }
        arcs.len = kept;
        self.current = v;
        self.entries = rest;
        self.place += block.len();
        !block.is_empty()
    }
}

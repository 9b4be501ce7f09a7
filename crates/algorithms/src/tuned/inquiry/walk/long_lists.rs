//! Serves cursors the entries of long lists from the memo of [`prefixes`](super::prefixes).
//!
//! A long list is hashed whole only when a cursor runs off the end of its prefix, or it has none
//! yet. The marks are made by the same code as for any other list, so the order is the same.

use lca_vicinity::Error;

use super::cursor::{ListArena, LongLists, Tie};
use super::list_reader::{HashBuffer, ListReader};
use super::prefixes::Marked;
use crate::tuned::simd::NEVER;

impl LongLists for ListReader<'_> {
    #[inline(always)]
    fn entry(&self, at: usize) -> (Marked, u32) {
        let prefixes = self.hubs.prefixes.borrow();
        let entries = prefixes.entries();
        (entries[at], entries.get(at + 1).map_or(NEVER, |next| next.0))
    }

    fn locate(&self, v: u32, floor: u32, spill: &mut Vec<Marked>) -> Result<Option<usize>, Tie> {
        let mut prefixes = self.hubs.prefixes.borrow_mut();
        if let Some(at) = prefixes.find(v, floor) {
            return Ok(Some(at));
        }
        let mut buffer = self.hubs.buffer.borrow_mut();
        // If the graph fails, pretend a tie: the exact evaluator then meets the same failure, and
        // reports it.
        let len = self.mark_all(v, &mut buffer).map_err(|_| Tie)?;
        let marks = buffer.words[..len].iter().map(|word| (word >> self.shift) as u32);
        prefixes.extend(v, floor, marks.clone());
        let kept = prefixes.find(v, floor);
        if kept.is_none() {
            spill.extend(marks.zip(0..).filter(|&(mark, _)| mark >= floor));
        }
        Ok(kept)
    }
}

impl ListReader<'_> {
    /// Hashes the whole list of `v` into the start of the buffer, and returns its length.
    fn mark_all(&self, v: u32, buffer: &mut HashBuffer) -> Result<usize, Error> {
        let edge_marks = self.edge_marks;
        // Only graphs with arrays have long lists, and they copy nothing to an arena.
        let arena = &ListArena::default();
        let span = self.csr.as_ref().map_or(Ok(0..0), |csr| csr.span(v.into()))?;
        buffer.len = 0;
        let list = self.gather_whole(edge_marks, v.into(), span, false, arena, buffer)?;
        self.hash(edge_marks, buffer);
        if !self.is_random {
            self.weigh(edge_marks, v.into(), list, arena, buffer)?;
        }
        Ok(list.len as usize)
    }
}

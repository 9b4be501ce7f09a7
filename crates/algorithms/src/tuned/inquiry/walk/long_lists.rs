//! Reads long lists from their prefixes, and hashes one whole only to lengthen its prefix.

use lca_vicinity::Error;

use super::cursor::{LongLists, Shelf, Tie};
use super::list_reader::{Hopper, Reader};
use super::prefixes::Marked;
use crate::tuned::simd::NEVER;

impl LongLists for Reader<'_> {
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
        let mut hopper = self.hubs.hopper.borrow_mut();
        // The exact evaluator meets the same damage, and reports it.
        let len = self.mark_all(v, &mut hopper).map_err(|_| Tie)?;
        let marks = hopper.words[..len].iter().map(|word| (word >> self.shift) as u32);
        prefixes.extend(v, floor, marks.clone());
        let kept = prefixes.find(v, floor);
        if kept.is_none() {
            spill.extend(marks.zip(0..).filter(|entry| entry.0 >= floor));
        }
        Ok(kept)
    }
}

impl Reader<'_> {
    fn mark_all(&self, v: u32, hopper: &mut Hopper) -> Result<usize, Error> {
        let (edges, shelf) = (self.edges, &Shelf::default());
        let span = self.csr.as_ref().map_or(Ok(0..0), |csr| csr.span(v.into()))?;
        hopper.len = 0;
        let list = self.load(edges, v.into(), span, false, shelf, hopper)?;
        self.hash(edges, hopper);
        if !self.is_random {
            self.weigh(edges, v.into(), list, shelf, hopper)?;
        }
        Ok(list.len as usize)
    }
}

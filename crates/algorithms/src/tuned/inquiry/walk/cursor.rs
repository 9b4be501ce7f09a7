//! Lists that are put in order only as far as they are read. A hub needs just its first few entries.
//!
//! Marks are 31-bit prefixes of ranks, sixteen to a block, so that finding a list's next entry is
//! a few vector instructions with no branch.

use super::prefixes::{MORE, Marked};
use crate::tuned::simd::{Block, LANES, NEVER, Simd};

/// A long list is sorted once it has been searched this often.
const SEARCHES: u8 = 32;

/// Two marks are equal, so only full ranks can tell the order.
pub(crate) struct Tie;

/// Gives the long lists that are read from their prefixes.
pub(crate) trait LongLists {
    /// The prefix entry at this place, and the mark after it.
    fn entry(&self, at: usize) -> (Marked, u32);

    /// The place of the first entry of `v` from `floor` up. If that cannot be kept, the rest of the
    /// list is appended to `spill` instead, in any order.
    fn locate(&self, v: u32, floor: u32, spill: &mut Vec<Marked>) -> Result<Option<usize>, Tie>;
}

/// Holds the marks of one inquiry's lists.
#[derive(Default)]
pub(crate) struct Shelf {
    /// In use up to `used`. It never shrinks, which saves zeroing.
    blocks: Vec<Block>,
    used: usize,
    /// The marks and positions of lists that were sorted, each list ending with [`NEVER`].
    sorted: Vec<Marked>,
    /// The blocks that lists would fill, had they not been read from their prefixes.
    spared: usize,
    /// The neighbours of a graph that has no arrays to point into.
    pub(super) copies: Vec<u64>,
}

/// A cursor over one list, in order of marks.
///
/// Its head is found ahead of need, so that the branch on it does not wait for the search.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    /// Where the reader finds the list's first neighbour.
    first: usize,
    /// The list's first block; once it is sorted, the place of its head in `Shelf::sorted`.
    at: usize,
    /// 0 for a list that is read from its prefix, where `at` is the place of its head.
    blocks: u32,
    /// The head's mark, or [`NEVER`] if no entry is left.
    mark: u32,
    position: u32,
    is_tied: bool,
    searches: u8,
}

/// An entry's mark, and where the reader finds its neighbour.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) mark: u32,
    pub(super) index: usize,
}

impl Shelf {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        (self.used, self.spared) = (0, 0);
        self.sorted.clear();
        self.copies.clear();
    }

    /// Shelves `len` marks, which are `words >> shift`. `words` must reach to the end of a block.
    #[inline(always)]
    pub(super) fn put(
        &mut self,
        simd: impl Simd,
        words: &[u64],
        len: u32,
        shift: u32,
        first: usize,
    ) -> Cursor {
        let (at, blocks, words) =
            (self.used, len.div_ceil(LANES as u32).max(1), words.as_chunks().0);
        self.used += blocks as usize;
        if self.blocks.len() < self.used {
            self.grow();
        }
        self.blocks[at] = simd.narrow(&words[0], shift, len);
        for (i, words) in words.iter().enumerate().take(blocks as usize).skip(1) {
            self.blocks[at + i] = simd.narrow(words, shift, len - (i * LANES) as u32);
        }
        let mut cursor = Cursor { first, at, blocks, ..Cursor::default() };
        cursor.search(simd, self, 0);
        cursor
    }

    /// A cursor over the `len` entries of `v`, from their prefix.
    #[inline(never)]
    pub(super) fn open(
        &mut self,
        lists: &impl LongLists,
        v: u32,
        len: u32,
        first: usize,
    ) -> Cursor {
        self.spared += (len as usize).div_ceil(LANES);
        let mut cursor = Cursor { first, ..Cursor::default() };
        cursor.relocate(lists, self, v, 0);
        cursor
    }

    /// The marks and neighbours that it really holds.
    #[inline(always)]
    pub(super) fn entries(&self) -> usize {
        self.used * LANES + self.sorted.len()
    }

    /// The same whether or not prefixes were at hand, so that no counter tells of earlier inquiries.
    #[inline(always)]
    pub(super) fn bytes(&self) -> usize {
        (self.used + self.spared) * size_of::<Block>() + size_of_val(&self.copies[..])
    }

    #[cold]
    fn grow(&mut self) {
        self.blocks.resize(self.used, Block([NEVER; LANES]));
    }

    /// Sorts the marks in `blocks` from `floor` up, and returns where they start.
    #[inline(never)]
    fn sort(&mut self, blocks: std::ops::Range<usize>, floor: u32) -> usize {
        let (start, marks) =
            (self.sorted.len(), self.blocks[blocks].iter().flat_map(|block| block.0));
        self.sorted.extend(marks.zip(0..).filter(|(mark, _)| (floor..NEVER).contains(mark)));
        self.close_sorted(start);
        start
    }

    fn close_sorted(&mut self, start: usize) {
        self.sorted[start..].sort_unstable();
        self.sorted.push((NEVER, 0));
    }
}

impl Cursor {
    /// Takes the earliest entry that is left, if it comes before `limit`.
    ///
    /// `expect_limit` says that the list has an entry of its own with that mark.
    #[inline(always)]
    pub(super) fn pop(
        &mut self,
        simd: impl Simd,
        lists: &impl LongLists,
        shelf: &mut Shelf,
        limit: u32,
        expect_limit: bool,
    ) -> Result<Option<Entry>, Tie> {
        let mark = self.mark;
        if (self.is_tied & (mark <= limit)) | (!expect_limit & (mark == limit)) {
            return Err(Tie);
        }
        if mark >= limit {
            return Ok(None);
        }
        let entry = Entry { mark, index: self.first + self.position as usize };
        if self.blocks == 0 {
            self.advance(lists, shelf, mark + 1);
        } else {
            self.search(simd, shelf, mark + 1);
        }
        Ok(Some(entry))
    }

    /// Where the reader finds the earliest entry that is left, if it comes before `limit`.
    #[inline(always)]
    pub(super) fn peek(&self, limit: u32) -> Option<usize> {
        (self.mark < limit).then_some(self.first + self.position as usize)
    }

    /// Moves the head along a prefix.
    #[inline(never)]
    fn advance(&mut self, lists: &impl LongLists, shelf: &mut Shelf, floor: u32) {
        self.at += 1;
        match lists.entry(self.at) {
            ((MORE, v), _) => self.relocate(lists, shelf, v, floor),
            (head, next) => self.set_head(head, next),
        }
    }

    fn relocate(&mut self, lists: &impl LongLists, shelf: &mut Shelf, v: u32, floor: u32) {
        let start = shelf.sorted.len();
        match lists.locate(v, floor, &mut shelf.sorted) {
            Ok(Some(at)) => {
                let (head, next) = lists.entry(at);
                self.at = at;
                self.set_head(head, next);
            }
            Ok(None) => {
                shelf.close_sorted(start);
                (self.at, self.blocks, self.searches) = (start, u32::MAX, SEARCHES + 1);
                self.set_sorted_head(shelf);
            }
            Err(Tie) => (self.mark, self.position, self.is_tied) = (0, 0, true),
        }
    }

    #[inline(always)]
    fn set_head(&mut self, (mark, position): Marked, next: u32) {
        (self.mark, self.position, self.is_tied) = (mark, position, mark == next && mark != NEVER);
    }

    #[inline(always)]
    fn set_sorted_head(&mut self, shelf: &Shelf) {
        let next = shelf.sorted.get(self.at + 1).map_or(NEVER, |next| next.0);
        self.set_head(shelf.sorted[self.at], next);
    }

    /// Moves the head to the least mark from `floor` up.
    #[inline(always)]
    fn search(&mut self, simd: impl Simd, shelf: &mut Shelf, floor: u32) {
        let equal;
        if self.blocks == 1 {
            let block = &shelf.blocks[self.at];
            self.mark = simd.least(std::slice::from_ref(block), floor);
            let lanes = simd.equal(block, self.mark);
            (self.position, equal) = (lanes.trailing_zeros(), lanes.count_ones());
        } else if self.searches < SEARCHES {
            let (blocks, mut count) = (&shelf.blocks[self.at..][..self.blocks as usize], 0);
            (self.mark, self.searches) = (simd.least(blocks, floor), self.searches + 1);
            for (i, block) in blocks.iter().enumerate() {
                let lanes = simd.equal(block, self.mark);
                if lanes != 0 {
                    self.position = (i * LANES) as u32 + lanes.trailing_zeros();
                    count += lanes.count_ones();
                }
            }
            equal = count;
        } else {
            let is_sorted = std::mem::replace(&mut self.searches, SEARCHES + 1) > SEARCHES;
            self.at = if is_sorted {
                self.at + 1
            } else {
                shelf.sort(self.at..self.at + self.blocks as usize, floor)
            };
            return self.set_sorted_head(shelf);
        }
        self.is_tied = (equal > 1) & (self.mark != NEVER);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tuned::simd::Portable;

    struct Short;

    impl LongLists for Short {
        fn entry(&self, _: usize) -> (Marked, u32) {
            unreachable!()
        }

        fn locate(&self, _: u32, _: u32, _: &mut Vec<Marked>) -> Result<Option<usize>, Tie> {
            unreachable!()
        }
    }

    fn drain(marks: &[u64]) -> Result<Vec<u64>, Tie> {
        let (mut shelf, mut out) = (Shelf::default(), Vec::new());
        let mut cursor =
            shelf.put(Portable, &[marks, &[7; LANES]].concat(), marks.len() as u32, 0, 0);
        while let Some(Entry { mark, index }) =
            cursor.pop(Portable, &Short, &mut shelf, NEVER, true)?
        {
            assert_eq!(marks[index], mark.into());
            out.push(marks[index]);
        }
        Ok(out)
    }

    #[test]
    fn every_length_drains_in_order_and_every_tie_is_seen() {
        for len in (0..50).chain([200]) {
            let random = lca_hashing::Seed::new(len).below(NEVER.into());
            let extremes = [u64::from(NEVER) - 1, 0];
            let marks: Vec<u64> = extremes.into_iter().chain(random).take(len as usize).collect();
            let mut sorted = marks.clone();
            sorted.sort_unstable();
            assert_eq!(drain(&marks).ok(), Some(sorted.clone()));
            for repeated in sorted {
                assert!(drain(&[&marks[..], &[repeated]].concat()).is_err());
            }
        }
    }
}

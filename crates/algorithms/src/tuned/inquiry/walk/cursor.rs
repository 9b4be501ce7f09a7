//! Lists that are put in order only as far as they are read. A hub needs just its first few entries.
//!
//! Marks are 31-bit prefixes of ranks, sixteen to a block, so that finding a list's next entry is
//! a few vector instructions with no branch.

use crate::tuned::simd::{Block, LANES, NEVER, Simd};

/// A long list is sorted once it has been searched this often.
const SEARCHES: u8 = 32;

/// Two marks are equal, so only full ranks can tell the order.
pub(crate) struct Tie;

/// Holds the marks of one inquiry's lists.
#[derive(Default)]
pub(crate) struct Shelf {
    /// In use up to `used`. It never shrinks, which saves zeroing.
    blocks: Vec<Block>,
    used: usize,
    /// The marks and positions of lists that were sorted, each list ending with [`NEVER`].
    sorted: Vec<(u32, u32)>,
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
        self.used = 0;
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
        cursor.seek(simd, self, 0);
        cursor
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> usize {
        self.used * size_of::<Block>()
            + size_of_val(&self.sorted[..])
            + size_of_val(&self.copies[..])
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
        self.sorted[start..].sort_unstable();
        self.sorted.push((NEVER, 0));
        start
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
        self.seek(simd, shelf, mark + 1);
        Ok(Some(entry))
    }

    /// Where the reader finds the earliest entry that is left, if it comes before `limit`.
    #[inline(always)]
    pub(super) fn peek(&self, limit: u32) -> Option<usize> {
        (self.mark < limit).then_some(self.first + self.position as usize)
    }

    /// Moves the head to the least mark from `floor` up.
    #[inline(always)]
    fn seek(&mut self, simd: impl Simd, shelf: &mut Shelf, floor: u32) {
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
            (self.mark, self.position) = shelf.sorted[self.at];
            equal = 1 + u32::from(
                shelf.sorted.get(self.at + 1).is_some_and(|next| next.0 == self.mark),
            );
        }
        self.is_tied = (equal > 1) & (self.mark != NEVER);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tuned::simd::Portable;

    fn drain(marks: &[u64]) -> Result<Vec<u64>, Tie> {
        let (mut shelf, mut out) = (Shelf::default(), Vec::new());
        let mut cursor =
            shelf.put(Portable, &[marks, &[7; LANES]].concat(), marks.len() as u32, 0, 0);
        while let Some(Entry { mark, index }) = cursor.pop(Portable, &mut shelf, NEVER, true)? {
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

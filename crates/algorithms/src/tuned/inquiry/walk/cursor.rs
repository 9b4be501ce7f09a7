//! Cursors that yield the entries of a list in order of their marks, without sorting the list
//! first.
//!
//! An inquiry seldom looks past the first two or three entries of a list, so a cursor finds just
//! the next one, its *head*. It does so in one of three ways, which all give the same order:
//!
//! - **By searching.** The marks lie unsorted in the [`ListArena`], sixteen to a block. Finding the
//!   least one that is left takes a few vector instructions for each block.
//! - **From a sorted copy.** A list of several blocks that has been searched often is sorted once.
//! - **From a prefix.** The first entries of a long list may be kept in order by [`LongLists`].

use super::prefixes::{MORE, Marked};
use crate::tuned::simd::{Block, LANES, NEVER, Simd};

/// A list of several blocks is sorted once it has been searched this often.
const MAX_SEARCHES: u8 = 32;
/// The value of `Cursor::searches` once the list is sorted.
const SORTED: u8 = MAX_SEARCHES + 1;
/// The value of `Cursor::blocks` for a list that is read from its prefix.
const FROM_PREFIX: u32 = 0;
/// The value of `Cursor::blocks` for a list that outran its prefix, and whose rest was sorted.
const PAST_PREFIX: u32 = u32::MAX;

/// Two marks are equal, so only full ranks can tell the order.
pub(crate) struct Tie;

/// Gives the long lists that are read from their prefixes.
pub(crate) trait LongLists {
    /// The prefix entry at this place, and the mark after it.
    fn entry(&self, at: usize) -> (Marked, u32);

    /// The place, for [`entry`](Self::entry), of the first entry of `v` whose mark is `floor` or
    /// more.
    ///
    /// If there is no room for a prefix that long, it returns `None`, and appends the rest of the
    /// list to `spill`, in any order.
    fn locate(&self, v: u32, floor: u32, spill: &mut Vec<Marked>) -> Result<Option<usize>, Tie>;
}

/// Holds the marks of all the lists that one inquiry has opened. Cursors point into it.
#[derive(Default)]
pub(crate) struct ListArena {
    /// In use up to `used`. It never shrinks, which saves zeroing.
    blocks: Vec<Block>,
    used: usize,
    /// The marks and positions of lists that were sorted, each list ending with [`NEVER`].
    sorted: Vec<Marked>,
    /// The blocks that lists would fill, had they not been read from their prefixes.
    skipped_blocks: usize,
    /// The neighbours of a graph that has no arrays to point into.
    pub(super) copies: Vec<u64>,
}

/// A cursor over one list, in order of marks.
///
/// Its head is found ahead of need, so that the branch on it does not wait for the search.
///
/// It is copied often, so it is kept small: `blocks` and `searches` also tell which of the three
/// ways of reading is in use.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    /// The index of the list's first neighbour, for `ListReader::neighbor`.
    first: usize,
    /// While searching, the list's first block in the arena. Otherwise the place of the head, in
    /// `ListArena::sorted` or among the prefixes.
    at: usize,
    /// How many blocks the list has in the arena; or [`FROM_PREFIX`], or [`PAST_PREFIX`].
    blocks: u32,
    /// The head's mark, or [`NEVER`] if no entry is left.
    mark: u32,
    /// The head's position in the adjacency list.
    position: u32,
    /// Whether another entry has the head's mark.
    is_tied: bool,
    /// How often a list of several blocks has been searched, or [`SORTED`].
    searches: u8,
}

/// An entry's mark, and the index of its neighbour for `ListReader::neighbor`.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) mark: u32,
    pub(super) index: usize,
}

impl ListArena {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.used = 0;
        self.skipped_blocks = 0;
        self.sorted.clear();
        self.copies.clear();
    }

    /// Opens a list of `len` marks, which are `words >> shift`. `words` is read in whole blocks, so
    /// it must go on to the end of the last one.
    #[inline(always)]
    pub(super) fn put(
        &mut self,
        simd: impl Simd,
        words: &[u64],
        len: u32,
        shift: u32,
        first: usize,
    ) -> Cursor {
        let at = self.used;
        // An empty list gets a block too, which saves a branch here and in each search.
        let blocks = len.div_ceil(LANES as u32).max(1);
        let (words, _) = words.as_chunks::<LANES>();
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

    /// Opens the list of `v`, which has `len` entries, from its prefix.
    #[inline(never)]
    pub(super) fn open_prefix(
        &mut self,
        lists: &impl LongLists,
        v: u32,
        len: u32,
        first: usize,
    ) -> Cursor {
        self.skipped_blocks += (len as usize).div_ceil(LANES);
        let mut cursor = Cursor { first, blocks: FROM_PREFIX, ..Cursor::default() };
        cursor.relocate(lists, self, v, 0);
        cursor
    }

    /// How many marks it holds, counting the unused lanes of its blocks.
    #[inline(always)]
    pub(super) fn entries(&self) -> usize {
        self.used * LANES + self.sorted.len()
    }

    /// The memory that the inquiry is charged for. It is the same whether or not prefixes were at
    /// hand, so that no work counter depends on earlier inquiries.
    #[inline(always)]
    pub(super) fn bytes(&self) -> usize {
        (self.used + self.skipped_blocks) * size_of::<Block>() + size_of_val(&self.copies[..])
    }

    #[cold]
    fn grow(&mut self) {
        self.blocks.resize(self.used, Block([NEVER; LANES]));
    }

    /// Sorts the marks in `blocks` from `floor` up, and returns where they start.
    #[inline(never)]
    fn sort(&mut self, blocks: std::ops::Range<usize>, floor: u32) -> usize {
        let start = self.sorted.len();
        let marks = self.blocks[blocks].iter().flat_map(|block| block.0);
        self.sorted.extend(marks.zip(0..).filter(|(mark, _)| (floor..NEVER).contains(mark)));
        self.close_sorted(start);
        start
    }

    /// Sorts the entries that were appended to `sorted` from `start` on, and marks their end.
    fn close_sorted(&mut self, start: usize) {
        self.sorted[start..].sort_unstable();
        self.sorted.push((NEVER, 0));
    }
}

impl Cursor {
    /// Takes the earliest entry that is left, if its mark is below `limit`.
    ///
    /// `expect_limit` says that `limit` is the mark of one of this list's own entries, as when a
    /// matching asks about an edge. One entry with that mark is then no tie: it is the asker's own
    /// edge. A second one still is.
    #[inline(always)]
    pub(super) fn pop(
        &mut self,
        simd: impl Simd,
        lists: &impl LongLists,
        arena: &mut ListArena,
        limit: u32,
        expect_limit: bool,
    ) -> Result<Option<Entry>, Tie> {
        let mark = self.mark;
        // `&` and `|` evaluate both sides, which leaves the CPU one branch to predict.
        let ties_with_entry = self.is_tied & (mark <= limit);
        let ties_with_limit = !expect_limit & (mark == limit);
        if ties_with_entry | ties_with_limit {
            return Err(Tie);
        }
        if mark >= limit {
            return Ok(None);
        }
        let entry = Entry { mark, index: self.first + self.position as usize };
        if self.blocks == FROM_PREFIX {
            self.advance(lists, arena, mark + 1);
        } else {
            self.search(simd, arena, mark + 1);
        }
        Ok(Some(entry))
    }

    /// The index of the neighbour that [`pop`](Self::pop) would give next, ignoring ties.
    #[inline(always)]
    pub(super) fn peek(&self, limit: u32) -> Option<usize> {
        (self.mark < limit).then_some(self.first + self.position as usize)
    }

    /// Moves the head along a prefix.
    #[inline(never)]
    fn advance(&mut self, lists: &impl LongLists, arena: &mut ListArena, floor: u32) {
        self.at += 1;
        match lists.entry(self.at) {
            ((MORE, v), _) => self.relocate(lists, arena, v, floor),
            (head, next) => self.set_head(head, next),
        }
    }

    /// Moves the head to the first entry of the long list of `v` whose mark is `floor` or more.
    fn relocate(&mut self, lists: &impl LongLists, arena: &mut ListArena, v: u32, floor: u32) {
        let start = arena.sorted.len();
        match lists.locate(v, floor, &mut arena.sorted) {
            Ok(Some(at)) => {
                let (head, next) = lists.entry(at);
                self.at = at;
                self.set_head(head, next);
            }
            Ok(None) => {
                arena.close_sorted(start);
                self.at = start;
                self.blocks = PAST_PREFIX;
                self.searches = SORTED;
                self.set_sorted_head(arena);
            }
            Err(Tie) => {
                // No limit is below mark 0, so the next `pop` reports the tie.
                self.mark = 0;
                self.position = 0;
                self.is_tied = true;
            }
        }
    }

    /// `next` is the mark of the entry after the new head.
    #[inline(always)]
    fn set_head(&mut self, (mark, position): Marked, next: u32) {
        self.mark = mark;
        self.position = position;
        self.is_tied = mark == next && mark != NEVER;
    }

    #[inline(always)]
    fn set_sorted_head(&mut self, arena: &ListArena) {
        let next = arena.sorted.get(self.at + 1).map_or(NEVER, |next| next.0);
        self.set_head(arena.sorted[self.at], next);
    }

    /// Moves the head to the least mark from `floor` up.
    #[inline(always)]
    fn search(&mut self, simd: impl Simd, arena: &mut ListArena, floor: u32) {
        let mut with_this_mark = 0;
        if self.blocks == 1 {
            let block = &arena.blocks[self.at];
            self.mark = simd.least(std::slice::from_ref(block), floor);
            let lanes = simd.equal(block, self.mark);
            self.position = lanes.trailing_zeros();
            with_this_mark = lanes.count_ones();
        } else if self.searches < MAX_SEARCHES {
            let blocks = &arena.blocks[self.at..][..self.blocks as usize];
            self.mark = simd.least(blocks, floor);
            self.searches += 1;
            for (i, block) in blocks.iter().enumerate() {
                let lanes = simd.equal(block, self.mark);
                if lanes != 0 {
                    self.position = (i * LANES) as u32 + lanes.trailing_zeros();
                    with_this_mark += lanes.count_ones();
                }
            }
        } else {
            if self.searches == SORTED {
                self.at += 1;
            } else {
                self.at = arena.sort(self.at..self.at + self.blocks as usize, floor);
                self.searches = SORTED;
            }
            self.set_sorted_head(arena);
            return;
        }
        self.is_tied = (with_this_mark > 1) & (self.mark != NEVER);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tuned::simd::Portable;

    struct NoLongLists;

    impl LongLists for NoLongLists {
        fn entry(&self, _: usize) -> (Marked, u32) {
            unreachable!()
        }

        fn locate(&self, _: u32, _: u32, _: &mut Vec<Marked>) -> Result<Option<usize>, Tie> {
            unreachable!()
        }
    }

    fn drain(marks: &[u64]) -> Result<Vec<u64>, Tie> {
        let mut arena = ListArena::default();
        let mut out = Vec::new();
        let mut cursor =
            arena.put(Portable, &[marks, &[7; LANES]].concat(), marks.len() as u32, 0, 0);
        while let Some(Entry { mark, index }) =
            cursor.pop(Portable, &NoLongLists, &mut arena, NEVER, true)?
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

//! The first few entries of long lists, in order of marks, kept from one inquiry to the next.
//!
//! An inquiry at a hub hashes its whole list to look at two or three entries. This memo holds no
//! answers, and an inquiry is charged the same with it or without.

use hashbrown::HashMap;

use crate::tuned::simd::NEVER;

/// A mark, and a position in the list.
pub(super) type Marked = (u32, u32);

/// In place of a mark, it ends a prefix whose list goes on, and stands beside the list's owner.
pub(super) const MORE: u32 = u32::MAX;
/// Entries in all: 16 MiB, and under 7 MiB of index, for each thread.
const CAPACITY: usize = if cfg!(test) { 64 } else { 1 << 21 };
const FIRST_LENGTH: usize = 8;
const GROWTH: usize = 8;

#[derive(Default)]
pub(super) struct Prefixes {
    /// Where the longest prefix of each vertex starts, and its length without its end.
    places: HashMap<u32, (u32, u32)>,
    entries: Vec<Marked>,
    chosen: Vec<Marked>,
}

impl Prefixes {
    pub(super) fn is_full(&self) -> bool {
        self.entries.len() + 4 * FIRST_LENGTH > CAPACITY
    }

    /// Starts afresh if it is full. No cursor may be open.
    #[inline(always)]
    pub(super) fn make_room(&mut self) {
        if self.is_full() {
            self.places.clear();
            self.entries.clear();
        }
    }

    #[inline(always)]
    pub(super) fn entries(&self) -> &[Marked] {
        &self.entries
    }

    /// The place of the first entry of `v` from `floor` up, if its prefix reaches that far.
    #[inline]
    pub(super) fn find(&self, v: u32, floor: u32) -> Option<usize> {
        let &(start, len) = self.places.get(&v)?;
        let (start, len) = (start as usize, len as usize);
        if floor == 0 {
            return Some(start);
        }
        let at = start + self.entries[start..][..len].partition_point(|entry| entry.0 < floor);
        (self.entries[at].0 != MORE).then_some(at)
    }

    /// Keeps a longer prefix of `v`, which reaches past `floor`, if there is room for it.
    pub(super) fn extend(
        &mut self,
        v: u32,
        floor: u32,
        marks: impl ExactSizeIterator<Item = u32> + Clone,
    ) {
        let passed =
            if floor == 0 { 0 } else { marks.clone().filter(|&mark| mark < floor).count() };
        let (count, len, chosen) =
            (FIRST_LENGTH.max(GROWTH * passed), marks.len(), &mut self.chosen);
        // Equal marks stay together, so that a tie never spans the end of a prefix.
        let trim = |chosen: &mut Vec<Marked>| {
            let last = chosen.select_nth_unstable(count - 1).1.0;
            chosen.retain(|entry| entry.0 <= last);
            last
        };
        let (mut last, mut room) = (NEVER, 4 * count);
        chosen.clear();
        for (mark, position) in marks.zip(0..) {
            if mark <= last {
                chosen.push((mark, position));
                if chosen.len() == room {
                    last = trim(chosen);
                    room = room.max(2 * chosen.len());
                }
            }
        }
        if chosen.len() > count {
            trim(chosen);
        }
        if self.entries.len() + chosen.len() < CAPACITY {
            chosen.sort_unstable();
            self.places.insert(v, (self.entries.len() as u32, chosen.len() as u32));
            self.entries.extend_from_slice(chosen);
            self.entries.push((if chosen.len() == len { NEVER } else { MORE }, v));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Registration;
    use crate::verify::{Case, Harness};

    /// The memo is tiny here, so it fills up and spills. Many hubs share their leaves, so lists are
    /// read far past their first prefix.
    #[test]
    fn a_full_memo_changes_no_answer_and_no_counter() {
        let shared = (0..12).flat_map(|hub| (12..52).map(move |leaf| (hub, leaf)));
        let edges: Vec<_> = shared.chain((52..300).map(|v| (v % 4 + 12, v))).collect();
        for name in ["mis", "matching"] {
            let harness = Harness::new(Registration::find(name).unwrap());
            (0..24).for_each(|seed| _ = harness.check(&Case::new(seed, edges.clone())).unwrap());
        }
    }
}

//! The first few entries of long lists, in order of marks, kept from one inquiry to the next.
//!
//! Without this memo, every inquiry that meets a hub would hash its whole list to look at two or
//! three entries. A list's *prefix* is its earliest entries, sorted. A cursor that runs off the end
//! of a prefix has a longer one made. The memo holds only what hashing the list again would give,
//! and an inquiry is charged the same with it or without, so it changes no answer and no counter.

use hashbrown::HashMap;

use crate::tuned::simd::NEVER;

/// A mark, and a position in the list.
pub(super) type Marked = (u32, u32);

/// A prefix ends with one extra entry, whose second number is the list's vertex. Its mark is this
/// if the list goes on, and [`NEVER`] if the prefix is the whole list.
pub(super) const MORE: u32 = u32::MAX;
/// The most entries in all. They take 16 MiB for each thread, and their index under 7 MiB. Tests
/// use a tiny memo, so that it fills up.
const CAPACITY: usize = if cfg!(test) { 64 } else { 1 << 21 };
/// The length of a list's first prefix.
const FIRST_LENGTH: usize = 8;
/// A later prefix is this many times as long as what was read, so a list is rarely hashed again.
const GROWTH: usize = 8;
/// The memo counts as full when it has less room than this, which leaves some for the lists that
/// are open already.
const RESERVE: usize = 4 * FIRST_LENGTH;
/// While choosing a prefix, candidates pile up to this many times its length before they are cut.
const CANDIDATE_FACTOR: usize = 4;

#[derive(Default)]
pub(super) struct Prefixes {
    /// Where the longest prefix of each vertex starts, and its length without its end.
    places: HashMap<u32, (u32, u32)>,
    /// All prefixes side by side. One that was outgrown stays, as a cursor may point into it.
    entries: Vec<Marked>,
    /// Scratch space for the prefix that is being made.
    chosen: Vec<Marked>,
}

impl Prefixes {
    pub(super) fn is_full(&self) -> bool {
        self.entries.len() + RESERVE > CAPACITY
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
        let start = start as usize;
        let len = len as usize;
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
        let already_read =
            if floor == 0 { 0 } else { marks.clone().filter(|&mark| mark < floor).count() };
        let list_len = marks.len();
        let chosen = &mut self.chosen;
        choose_earliest(marks, FIRST_LENGTH.max(GROWTH * already_read), chosen);
        if self.entries.len() + chosen.len() < CAPACITY {
            chosen.sort_unstable();
            self.places.insert(v, (self.entries.len() as u32, chosen.len() as u32));
            self.entries.extend_from_slice(chosen);
            let end = if chosen.len() == list_len { NEVER } else { MORE };
            self.entries.push((end, v));
        }
    }
}

/// Fills `chosen` with the `count` earliest entries of a list, in any order, in one pass over it.
fn choose_earliest(marks: impl Iterator<Item = u32>, count: usize, chosen: &mut Vec<Marked>) {
    let mut cutoff = NEVER;
    let mut room = CANDIDATE_FACTOR * count;
    chosen.clear();
    for (mark, position) in marks.zip(0..) {
        if mark <= cutoff {
            chosen.push((mark, position));
            if chosen.len() == room {
                cutoff = keep_earliest(chosen, count);
                // Ties can keep more than `count`. The next cut must still be some way off.
                room = room.max(2 * chosen.len());
            }
        }
    }
    if chosen.len() > count {
        keep_earliest(chosen, count);
    }
}

/// Keeps the `count` earliest entries, and returns the last one's mark. Entries that tie with it
/// stay too, or a cursor would miss a tie across the end of a prefix.
fn keep_earliest(entries: &mut Vec<Marked>, count: usize) -> u32 {
    let (_, &mut (cutoff, _), _) = entries.select_nth_unstable(count - 1);
    entries.retain(|&(mark, _)| mark <= cutoff);
    cutoff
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
            for seed in 0..24 {
                harness.check(&Case::new(seed, edges.clone())).unwrap();
            }
        }
    }
}

//! The arcs whose targets have no label yet, as a bit-packed heap with the latest level on top.

use super::packed::Packed;

/// Arcs are numbered from 0, in the order in which they are added.
#[derive(Default)]
pub(super) struct Waiting {
    /// For each arc, the phase and level of its target.
    phase: Packed,
    level: Packed,
    /// The waiting arcs as a binary heap: the children of place `i` are at `2i + 1` and `2i + 2`.
    heap: Packed,
}

impl Waiting {
    pub(super) fn add(&mut self, phase: u32, level: u64) {
        self.phase.push(phase.into());
        self.level.push(level);
        self.put_back(self.level.len() - 1);
    }

    /// Lets an arc that was taken wait again.
    pub(super) fn put_back(&mut self, arc: usize) {
        let mut hole = self.heap.len();
        self.heap.push(0);
        while hole > 0 {
            let parent = (hole - 1) / 2;
            if self.height_at(parent) >= self.height(arc) {
                break;
            }
            self.heap.set(hole, self.heap.get(parent));
            hole = parent;
        }
        self.heap.set(hole, arc as u64);
    }

    pub(super) fn take_highest(&mut self) -> Option<usize> {
        if self.heap.len() == 0 {
            return None;
        }
        let top = self.heap.index(0);
        // The last arc takes the top place, and sinks until no child is higher.
        let moved = self.heap.pop()?;
        let mut hole = 0;
        while hole < self.heap.len() {
            let children = 2 * hole + 1..self.heap.len().min(2 * hole + 3);
            let higher = children.max_by_key(|&at| self.height_at(at));
            let Some(child) = higher.filter(|&at| self.height_at(at) > self.height(moved as usize))
            else {
                self.heap.set(hole, moved);
                break;
            };
            self.heap.set(hole, self.heap.get(child));
            hole = child;
        }
        Some(top)
    }

    /// Takes the highest arc, unless it is below `arc`.
    pub(super) fn take_level_with(&mut self, arc: usize) -> Option<usize> {
        let is_level = self.heap.len() > 0 && self.height_at(0) >= self.height(arc);
        if is_level { self.take_highest() } else { None }
    }

    pub(super) fn bits(&self) -> u64 {
        self.phase.bits() + self.level.bits() + self.heap.bits()
    }

    pub(super) fn clear(&mut self) {
        self.phase.clear();
        self.level.clear();
        self.heap.clear();
    }

    /// What the heap is ordered by.
    fn height(&self, arc: usize) -> (u64, u64) {
        (self.phase.get(arc), self.level.get(arc))
    }

    fn height_at(&self, place: usize) -> (u64, u64) {
        self.height(self.heap.index(place))
    }
}

//! The lazy greedy independent set, as a walker.

use lca_vicinity::Vertex;

use super::cursor::{Cursor, Shelf, Tie};
use super::findings::Findings;
use super::lane::{Next, Walker};
use super::list_reader::Reader;
use crate::tuned::simd::Simd;

/// Finds the earliest neighbour in the set, of which a member has none.
#[derive(Default)]
pub(crate) struct IndependentWalker {
    /// 1 for each settled vertex that is in the set, and 0 for the others.
    memo: Findings,
    /// The vertices that wait for the one being read, the root first.
    waiting: Vec<Frame>,
}

struct Frame {
    vertex: Vertex,
    mark: u32,
    neighbors: Cursor,
}

impl Walker for IndependentWalker {
    const EDGE_MARKS: bool = false;

    #[inline(always)]
    fn begin(&mut self) {
        self.memo.clear();
        self.waiting.clear();
    }

    #[inline(always)]
    fn resume(
        &mut self,
        simd: impl Simd,
        reader: &Reader,
        shelf: &mut Shelf,
        vertex: Vertex,
        mark: u32,
        neighbors: Cursor,
    ) -> Result<Next, Tie> {
        // A frame is changed in place: copying it just after its cursor has moved stalls the CPU.
        self.waiting.push(Frame { vertex, mark, neighbors });
        let mut blocker = None;
        while let Some(frame) = self.waiting.last_mut() {
            while blocker.is_none()
                && let Some(next) = frame.neighbors.pop(simd, reader, shelf, frame.mark, false)?
            {
                let neighbor = reader.neighbor(shelf, next.index);
                let cached = || reader.recall(neighbor).map(|blocker| blocker.is_none());
                let Some(is_member) = self.memo.get(neighbor).map(|bit| bit == 1).or_else(cached)
                else {
                    return Ok(Next::Read(neighbor, next.mark));
                };
                blocker = is_member.then_some(neighbor);
            }
            let settled = frame.vertex;
            reader.remember(settled, blocker);
            self.waiting.pop();
            if !self.waiting.is_empty() {
                self.memo.insert(settled, blocker.is_none().into());
                blocker = blocker.is_none().then_some(settled);
            }
        }
        Ok(Next::Done(blocker))
    }

    #[inline(always)]
    fn runner_up(&self) -> Option<usize> {
        self.waiting.last().and_then(|frame| frame.neighbors.peek(frame.mark))
    }

    fn open_lists(&self) -> impl Iterator<Item = (Cursor, u32)> {
        self.waiting.iter().rev().map(|frame| (frame.neighbors, frame.mark))
    }

    #[inline(always)]
    fn bytes(&self) -> usize {
        self.memo.bytes() + size_of_val(&self.waiting[..])
    }
}

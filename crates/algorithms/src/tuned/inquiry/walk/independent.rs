//! The greedy independent set, as a walker.
//!
//! A vertex is in the set unless an earlier neighbour is. The walker asks a vertex's earlier
//! neighbours in arrival order, depth first, and stops at the first one that is in the set: the
//! vertex's *blocker*. These are the lazy explorer's own steps, with marks in the place of ranks.

use lca_vicinity::Vertex;

use super::cursor::{Cursor, ListArena, Tie};
use super::lane::{Next, Walker};
use super::list_reader::ListReader;
use super::vertex_memo::VertexMemo;
use crate::tuned::simd::Simd;

/// Finds the root's blocker. A member of the set has none.
#[derive(Default)]
pub(crate) struct IndependentWalker {
    /// 1 for each settled vertex that is in the set, and 0 for the others.
    memo: VertexMemo,
    /// The vertices that are not settled yet, the root first. Each waits for the one after it.
    waiting: Vec<Frame>,
}

/// A vertex that is part way through its earlier neighbours.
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
        reader: &ListReader,
        arena: &mut ListArena,
        vertex: Vertex,
        mark: u32,
        neighbors: Cursor,
    ) -> Result<Next, Tie> {
        // A frame is changed in place: copying it just after its cursor has moved stalls the CPU.
        self.waiting.push(Frame { vertex, mark, neighbors });
        // The blocker of the top frame's vertex, once one is found.
        let mut blocker = None;
        while let Some(frame) = self.waiting.last_mut() {
            while blocker.is_none()
                && let Some(next) = frame.neighbors.pop(simd, reader, arena, frame.mark, false)?
            {
                let neighbor = reader.neighbor(arena, next.index);
                let is_member = match self.memo.get(neighbor) {
                    Some(bit) => bit == 1,
                    None => match reader.recall(neighbor) {
                        Some(its_blocker) => its_blocker.is_none(),
                        None => return Ok(Next::Read(neighbor, next.mark)),
                    },
                };
                blocker = is_member.then_some(neighbor);
            }
            let settled = frame.vertex;
            reader.remember(settled, blocker);
            self.waiting.pop();
            if !self.waiting.is_empty() {
                // If the settled vertex is a member, it blocks the vertex that asked for it.
                let is_member = blocker.is_none();
                self.memo.insert(settled, u32::from(is_member));
                blocker = is_member.then_some(settled);
            }
        }
        Ok(Next::Done(blocker))
    }

    #[inline(always)]
    fn next_candidate(&self) -> Option<usize> {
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

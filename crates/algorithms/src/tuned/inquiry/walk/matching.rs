//! The greedy matching, as a walker.
//!
//! An edge is matched if both its ends are still free when it arrives. Each vertex that the inquiry
//! touches keeps a cursor over its edges in arrival order. To try its next edge, a vertex asks the
//! other end: "are you matched before this edge arrives?" The other end tries its own earlier edges
//! in the same way. If none of them is matched, the two become partners. If one is, the asker moves
//! on to its next edge.
//!
//! Either way, a vertex that is asked ends up matched, so it need not be asked again. Nor does it
//! matter *when* it was matched. An asker is free when its edge arrives, so the other end can only
//! have a different partner through an earlier edge.
//!
//! That is the greedy rule, with the edges grouped by vertex. So a list is hashed once, where the
//! lazy explorer would go through it for each edge.

use lca_vicinity::Vertex;

use super::cursor::{Cursor, ListArena, Tie};
use super::lane::{Next, Walker};
use super::list_reader::ListReader;
use super::vertex_memo::VertexMemo;
use crate::tuned::simd::Simd;

/// Finds a vertex's partner.
#[derive(Default)]
pub(crate) struct MatchingWalker {
    /// The index in `nodes` of each vertex that was touched.
    places: VertexMemo,
    nodes: Vec<Node>,
    /// The questions that are not answered yet, the root's first. Each waits for the one after it.
    waiting: Vec<Question>,
}

/// A vertex that the inquiry has touched.
struct Node {
    vertex: Vertex,
    /// The edges that are not yet known to be unmatched.
    edges: Cursor,
    is_matched: bool,
}

/// Is the node at `place` matched before the edge with mark `limit` arrives?
#[derive(Clone, Copy)]
struct Question {
    place: u32,
    limit: u32,
}

impl Walker for MatchingWalker {
    const EDGE_MARKS: bool = true;

    #[inline(always)]
    fn begin(&mut self) {
        self.places.clear();
        self.nodes.clear();
        self.waiting.clear();
    }

    #[inline(always)]
    fn resume(
        &mut self,
        simd: impl Simd,
        reader: &ListReader,
        arena: &mut ListArena,
        vertex: Vertex,
        limit: u32,
        edges: Cursor,
    ) -> Result<Next, Tie> {
        let mut question = Question { place: self.add(vertex, edges, false)?, limit };
        loop {
            let node = &mut self.nodes[question.place as usize];
            let vertex = node.vertex;
            let mut partner = None;
            if let Some(edge) = node.edges.pop(simd, reader, arena, question.limit, true)? {
                let other = reader.neighbor(arena, edge.index);
                match self.places.get(other) {
                    Some(place) if self.nodes[place as usize].is_matched => continue,
                    // `other` is itself waiting, so it has already ruled this edge out. That takes a
                    // graph whose lists disagree; limits still fall, so the walk ends.
                    Some(place) => {
                        self.waiting.push(question);
                        question = Question { place, limit: edge.mark };
                        continue;
                    }
                    None => match reader.recall(other) {
                        Some(known) if known == Some(vertex) => {
                            // Record `other` as matched. The shared cache may drop it, and its list
                            // must not then be read as if it were still free.
                            self.add(other, Cursor::default(), true)?;
                            partner = Some(other);
                        }
                        // An earlier inquiry found that `other` has a different partner. It cannot
                        // have none, as this edge would then be matched.
                        Some(_) => continue,
                        None => {
                            self.waiting.push(question);
                            return Ok(Next::Read(other, edge.mark));
                        }
                    },
                }
            } else if let Some(asker) = self.waiting.pop() {
                // This vertex is still free when the asker's edge arrives, so that edge is matched.
                self.settle(reader, question, Some(self.nodes[asker.place as usize].vertex));
                question = asker;
                partner = Some(vertex);
            }
            // The vertex in question has a partner now, or is a root with no edge left. Whoever
            // asked about it goes on to their next edge.
            self.settle(reader, question, partner);
            let Some(asker) = self.waiting.pop() else { return Ok(Next::Done(partner)) };
            question = asker;
        }
    }

    #[inline(always)]
    fn next_candidate(&self) -> Option<usize> {
        self.waiting
            .last()
            .and_then(|asker| self.nodes[asker.place as usize].edges.peek(asker.limit))
    }

    fn open_lists(&self) -> impl Iterator<Item = (Cursor, u32)> {
        self.waiting.iter().rev().map(|asker| (self.nodes[asker.place as usize].edges, asker.limit))
    }

    #[inline(always)]
    fn bytes(&self) -> usize {
        self.places.bytes() + size_of_val(&self.nodes[..]) + size_of_val(&self.waiting[..])
    }
}

impl MatchingWalker {
    /// Adds a node, and returns its place. Past 2^32 nodes it pretends a tie, so that the exact
    /// evaluator takes over.
    #[inline(always)]
    fn add(&mut self, vertex: Vertex, edges: Cursor, is_matched: bool) -> Result<u32, Tie> {
        let place = self.nodes.len().try_into().map_err(|_| Tie)?;
        self.places.insert(vertex, place);
        self.nodes.push(Node { vertex, edges, is_matched });
        Ok(place)
    }

    /// Records the final partner of the vertex in question. Only the root can have none.
    #[inline(always)]
    fn settle(&mut self, reader: &ListReader, question: Question, partner: Option<Vertex>) {
        let node = &mut self.nodes[question.place as usize];
        node.is_matched = true;
        reader.remember(node.vertex, partner);
    }
}

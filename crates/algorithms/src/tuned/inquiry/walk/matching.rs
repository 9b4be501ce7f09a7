//! The lazy greedy matching, as a walker.
//!
//! Each touched vertex keeps a cursor over its edges in arrival order. An edge is matched if its
//! other end, asked in turn, is still free when its own cursor reaches that edge.

use lca_vicinity::Vertex;

use super::cursor::{Cursor, Shelf, Tie};
use super::findings::Findings;
use super::lane::{Next, Walker};
use super::list_reader::Reader;
use crate::tuned::simd::Simd;

/// Finds a vertex's partner.
#[derive(Default)]
pub(crate) struct MatchingWalker {
    places: Findings,
    nodes: Vec<Node>,
    /// The nodes that wait for the one being asked, the root first.
    waiting: Vec<Question>,
}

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
        reader: &Reader,
        shelf: &mut Shelf,
        vertex: Vertex,
        limit: u32,
        edges: Cursor,
    ) -> Result<Next, Tie> {
        let mut question = Question { place: self.add(vertex, edges, false)?, limit };
        loop {
            let node = &mut self.nodes[question.place as usize];
            let (vertex, mut partner) = (node.vertex, None);
            if let Some(edge) = node.edges.pop(simd, reader, shelf, question.limit, true)? {
                let other = reader.neighbor(shelf, edge.index);
                match self.places.get(other) {
                    Some(place) if self.nodes[place as usize].is_matched => continue,
                    Some(place) => {
                        self.waiting.push(question);
                        question = Question { place, limit: edge.mark };
                        continue;
                    }
                    None => match reader.recall(other) {
                        Some(known) if known == Some(vertex) => {
                            // The cache may lose `other`, which must not then be opened afresh.
                            self.add(other, Cursor::default(), true)?;
                            partner = Some(other);
                        }
                        Some(_) => continue,
                        None => {
                            self.waiting.push(question);
                            return Ok(Next::Read(other, edge.mark));
                        }
                    },
                }
            } else if let Some(asker) = self.waiting.pop() {
                self.settle(reader, question, Some(self.nodes[asker.place as usize].vertex));
                (question, partner) = (asker, Some(vertex));
            }
            self.settle(reader, question, partner);
            let Some(asker) = self.waiting.pop() else { return Ok(Next::Done(partner)) };
            question = asker;
        }
    }

    #[inline(always)]
    fn runner_up(&self) -> Option<usize> {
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
    /// Past 2^32 nodes the exact evaluator takes over.
    #[inline(always)]
    fn add(&mut self, vertex: Vertex, edges: Cursor, is_matched: bool) -> Result<u32, Tie> {
        let place = self.nodes.len().try_into().map_err(|_| Tie)?;
        self.places.insert(vertex, place);
        self.nodes.push(Node { vertex, edges, is_matched });
        Ok(place)
    }

    #[inline(always)]
    fn settle(&mut self, reader: &Reader, question: Question, partner: Option<Vertex>) {
        let node = &mut self.nodes[question.place as usize];
        node.is_matched = true;
        reader.remember(node.vertex, partner);
    }
}

//! The partners of a greedy matching under any ranking, for inquiries that want many of them.
//!
//! Each vertex keeps a cursor at its earliest edge that may still be matched. If the cursors at
//! both ends of an edge point to it, both ends are free when it arrives, so the greedy rule matches
//! it. If the other end's cursor is at an earlier edge, that end is asked first. Otherwise the
//! other end is taken, and the cursor moves on. So a hub's list is ranked once, and not once for
//! each of its edges.

use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Edge, Error, Probe, Ranked, Vertex};

/// What one inquiry knows of the matching.
#[derive(Default)]
pub(super) struct GreedyPartners {
    nodes: HashMap<Vertex, Node>,
    /// The edges of each opened vertex in arrival order, one vertex after another.
    edges: Vec<Ranked<Edge>>,
    /// Each vertex that is being asked, with the edge at whose arrival it may stop.
    stack: Vec<(Vertex, Option<Ranked<Edge>>)>,
    /// Scratch space for reading one list, as is `ranked`.
    list: Vec<Edge>,
    ranked: Vec<Ranked<Edge>>,
}

#[derive(Clone)]
struct Node {
    /// Its part of `GreedyPartners::edges`, from the first edge that may still be matched.
    edges: Range<usize>,
    partner: Option<Vertex>,
}

impl GreedyPartners {
    pub(super) fn forget(&mut self) {
        super::table::reset(&mut self.nodes);
        self.edges.clear();
    }

    /// The memory that its records take.
    pub(super) fn bits(&self) -> u64 {
        let nodes = self.nodes.len() * size_of::<(Vertex, Node)>();
        8 * (nodes + self.edges.len() * size_of::<Ranked<Edge>>()) as u64
    }

    /// The partner of `v`, under the ranking of `probe`.
    pub(super) fn of(&mut self, probe: &mut Probe, v: Vertex) -> Result<Option<Vertex>, Error> {
        self.stack.clear();
        self.stack.push((v, None));
        while let Some(&(own, bound)) = self.stack.last() {
            let node = self.node(probe, own)?;
            let Some(edge) = self.next_edge(&node) else {
                self.stack.pop();
                continue;
            };
            if let Some(bound) = bound
                && probe.compare(edge, bound)?.is_ge()
            {
                self.stack.pop();
                continue;
            }
            let other = edge.item.other(own);
            let theirs = self.node(probe, other)?;
            match self.next_edge(&theirs) {
                Some(next) if next.item == edge.item => {
                    self.nodes.insert(own, Node { partner: Some(other), ..node });
                    self.nodes.insert(other, Node { partner: Some(own), ..theirs });
                }
                Some(next) if probe.compare(next, edge)?.is_lt() => {
                    self.stack.push((other, Some(edge)));
                }
                _ => {
                    let edges = node.edges.start + 1..node.edges.end;
                    self.nodes.insert(own, Node { edges, ..node });
                }
            }
        }
        Ok(self.node(probe, v)?.partner)
    }

    /// The edge at a vertex's cursor, unless the vertex is matched or has no edge left.
    fn next_edge(&self, node: &Node) -> Option<Ranked<Edge>> {
        if node.partner.is_some() {
            return None;
        }
        self.edges[node.edges.clone()].first().copied()
    }

    /// The record of `v`. The first call reads and sorts its edges.
    fn node(&mut self, probe: &mut Probe, v: Vertex) -> Result<Node, Error> {
        if let Some(node) = self.nodes.get(&v) {
            return Ok(node.clone());
        }
        self.list.clear();
        probe.for_each_neighbor(v, |u| self.list.push(Edge::new(v, u)))?;
        self.ranked.clear();
        probe.sort(&self.list, &mut self.ranked)?;
        let first = self.edges.len();
        self.edges.extend(&self.ranked);
        let node = Node { edges: first..self.edges.len(), partner: None };
        self.nodes.insert(v, node.clone());
        Ok(node)
    }
}

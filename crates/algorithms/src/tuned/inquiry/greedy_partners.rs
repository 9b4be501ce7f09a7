//! The partners of a greedy matching under any ranking, for inquiries that want many of them.

use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Edge, Error, Probe, Ranked, Vertex};

/// Keeps a cursor in each vertex's edges, so that a hub's list is ranked once and not for each edge.
#[derive(Default)]
pub(super) struct GreedyPartners {
    nodes: HashMap<Vertex, Node>,
    edges: Vec<Ranked<Edge>>,
    /// Each vertex that is being asked, with the edge at whose arrival it may stop.
    stack: Vec<(Vertex, Option<Ranked<Edge>>)>,
    list: Vec<Edge>,
    ranked: Vec<Ranked<Edge>>,
}

#[derive(Clone)]
struct Node {
    /// In arrival order, from the first that may still be matched.
    edges: Range<usize>,
    partner: Option<Vertex>,
}

impl GreedyPartners {
    pub(super) fn forget(&mut self) {
        super::table::reset(&mut self.nodes);
        self.edges.clear();
    }

    pub(super) fn bits(&self) -> u64 {
        let nodes = self.nodes.len() * size_of::<(Vertex, Node)>();
        8 * (nodes + self.edges.len() * size_of::<Ranked<Edge>>()) as u64
    }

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

    fn next_edge(&self, node: &Node) -> Option<Ranked<Edge>> {
        self.edges[node.edges.clone()].first().copied().filter(|_| node.partner.is_none())
    }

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

//! First-fit inquiries.

mod explain;

use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Answer, Error, Evaluator, Item, Probe, Query, Ranked, View};

/// Settles one colour at a time. "Does u have colour c?" reads far less than u's whole colour.
pub(crate) struct LazyFirstFit<V: View> {
    view: V,
    places: HashMap<V::Item, usize>,
    nodes: Vec<Node>,
    /// Each node's earlier neighbours, in arrival order.
    arcs: Vec<Arc<V::Item>>,
    /// Each node that is being asked, with the colour that it was asked about.
    stack: Vec<(usize, u64)>,
    list: Vec<V::Item>,
    earlier: Vec<Ranked<V::Item>>,
}

struct Node {
    /// The least colour that is not ruled out.
    color: u64,
    arcs: Range<usize>,
    /// The neighbours before this arc do not have `color`. Once that is all of them, it is final.
    cursor: usize,
    /// The neighbours before this arc have colours below `color`, and are not asked again.
    live: usize,
}

#[derive(Clone, Copy)]
struct Arc<I> {
    item: I,
    /// The item's node, or [`UNSEEN`].
    place: usize,
}

const UNSEEN: usize = usize::MAX;

impl Node {
    fn is_final(&self) -> bool {
        self.cursor == self.arcs.end
    }
}

impl<V: View> LazyFirstFit<V> {
    pub(crate) fn new(view: V) -> Self {
        let (places, nodes, arcs, stack, list, earlier) = Default::default();
        Self { view, places, nodes, arcs, stack, list, earlier }
    }

    /// The vertices of the items that the open nodes have yet to ask, the latest node first.
    fn prospects(&self) -> impl Iterator<Item = u64> {
        let nodes = self.stack.iter().rev().map(|&(place, _)| &self.nodes[place]);
        let arcs = nodes.flat_map(|node| &self.arcs[node.cursor..node.arcs.end]);
        arcs.flat_map(|arc| arc.item.subject().ends())
    }

    fn place_of(&mut self, probe: &mut Probe, item: V::Item) -> Result<usize, Error> {
        if let Some(&place) = self.places.get(&item) {
            return Ok(place);
        }
        let (cached, first) = (probe.recall(item).and_then(Answer::number), self.arcs.len());
        if cached.is_none() {
            let ranked = probe.rank(item)?;
            self.earlier.clear();
            probe.earlier_neighbors(&self.view, ranked, &mut self.list, &mut self.earlier)?;
            self.arcs
                .extend(self.earlier.iter().map(|ranked| Arc { item: ranked.item, place: UNSEEN }));
        }
        self.places.insert(item, self.nodes.len());
        self.nodes.push(Node {
            color: cached.unwrap_or(0),
            arcs: first..self.arcs.len(),
            cursor: first,
            live: first,
        });
        let records =
            self.nodes.len() * size_of::<(Node, Arc<V::Item>)>() + size_of_val(&self.arcs[..]);
        probe.hold(8 * (records + size_of_val(&self.stack[..])) as u64);
        Ok(self.nodes.len() - 1)
    }
}

impl<V: View> Evaluator for LazyFirstFit<V> {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        crate::tuned::inquiry::table::reset(&mut self.places);
        self.nodes.clear();
        self.arcs.clear();
        self.stack.clear();
        let item = V::Item::from_query(query)?;
        let root = self.place_of(probe, item)?;
        self.stack.push((root, u64::MAX));
        while let Some(&(place, asked)) = self.stack.last() {
            let Node { color, cursor, .. } = self.nodes[place];
            if self.nodes[place].is_final() || color > asked {
                self.stack.pop();
                continue;
            }
            let arc = self.arcs[cursor];
            if arc.place == UNSEEN {
                let opened = self.place_of(probe, arc.item);
                self.arcs[cursor].place =
                    opened.inspect_err(|_| probe.foresee(self.prospects()))?;
                continue;
            }
            let other = &self.nodes[arc.place];
            let (other_color, is_final) = (other.color, other.is_final());
            let node = &mut self.nodes[place];
            node.live += usize::from(cursor == node.live && is_final && other_color <= color);
            if other_color > color || (is_final && other_color < color) {
                node.cursor += 1;
            } else if is_final {
                probe.remember(arc.item, Answer::Number(color));
                (node.color, node.cursor) = (color + 1, node.live);
            } else {
                self.stack.push((arc.place, color));
            }
        }
        let answer = Answer::Number(self.nodes[root].color);
        probe.remember(item, answer);
        Ok(answer)
    }
}

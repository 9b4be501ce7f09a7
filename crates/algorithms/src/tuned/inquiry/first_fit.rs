//! Inquiries of first-fit colouring, in which an item takes the least colour that no earlier
//! neighbour has.
//!
//! The rule needs the colours of all earlier neighbours, and so opens the whole vicinity. This
//! evaluator tries colours 0, 1, 2 and so on, and asks the earlier neighbours only "do you have
//! this colour?". A neighbour can say no as soon as it knows that its own colour is higher, which
//! reads far less than finding that colour. The first colour that they all deny is the least that
//! none has, as in the rule.

mod explain;

use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Answer, Error, Evaluator, Item, MemoStamp, Probe, Query, Ranked, View};

/// A *node* is the record of an item that the inquiry has opened.
pub(crate) struct LazyFirstFit<V: View> {
    view: V,
    /// The index in `nodes` of each opened item.
    places: HashMap<V::Item, usize>,
    nodes: Vec<Node>,
    /// Each node's earlier neighbours, in arrival order.
    neighbors: Vec<Neighbor<V::Item>>,
    /// The place of each node that is being asked, with the colour that it was asked about.
    stack: Vec<(usize, u64)>,
    /// Scratch space for reading one list, as is `earlier`.
    list: Vec<V::Item>,
    earlier: Vec<Ranked<V::Item>>,
    stamp: MemoStamp,
}

struct Node {
    /// The least colour that is not ruled out.
    color: u64,
    /// Its earlier neighbours, as a range of `LazyFirstFit::neighbors`.
    neighbors: Range<usize>,
    /// The neighbours before this one do not have `color`. Once that is all of them, `color` is
    /// final.
    cursor: usize,
    /// The neighbours before this one have final colours below `color`, and are not asked again.
    first_undecided: usize,
}

#[derive(Clone, Copy)]
struct Neighbor<I> {
    item: I,
    /// The index of the item's node, or [`UNSEEN`].
    place: usize,
}

/// The place of a neighbour that has not been asked from here yet.
const UNSEEN: usize = usize::MAX;

impl Node {
    fn is_final(&self) -> bool {
        self.cursor == self.neighbors.end
    }
}

impl<V: View> LazyFirstFit<V> {
    pub(crate) fn new(view: V) -> Self {
        Self {
            view,
            places: HashMap::new(),
            nodes: Vec::new(),
            neighbors: Vec::new(),
            stack: Vec::new(),
            list: Vec::new(),
            earlier: Vec::new(),
            stamp: MemoStamp::default(),
        }
    }

    /// The vertices of the items that the open nodes have yet to ask, the latest node first.
    fn likely_reads(&self) -> impl Iterator<Item = u64> {
        let nodes = self.stack.iter().rev().map(|&(place, _)| &self.nodes[place]);
        let neighbors = nodes.flat_map(|node| &self.neighbors[node.cursor..node.neighbors.end]);
        neighbors.flat_map(|neighbor| neighbor.item.subject().ends())
    }

    /// The index of an item's node, which is opened if need be. An item whose colour is in the
    /// cache gets no neighbours, and so is final at once.
    fn place_of(&mut self, probe: &mut Probe, item: V::Item) -> Result<usize, Error> {
        if let Some(&place) = self.places.get(&item) {
            return Ok(place);
        }
        let cached = probe.recall(item).and_then(Answer::number);
        let first = self.neighbors.len();
        if cached.is_none() {
            let ranked = probe.rank(item)?;
            self.earlier.clear();
            probe.earlier_neighbors(&self.view, ranked, &mut self.list, &mut self.earlier)?;
            self.neighbors.extend(
                self.earlier.iter().map(|ranked| Neighbor { item: ranked.item, place: UNSEEN }),
            );
        }
        self.places.insert(item, self.nodes.len());
        self.nodes.push(Node {
            color: cached.unwrap_or(0),
            neighbors: first..self.neighbors.len(),
            cursor: first,
            first_undecided: first,
        });
        let records = self.nodes.len() * size_of::<(Node, Neighbor<V::Item>)>()
            + size_of_val(&self.neighbors[..]);
        probe.hold(8 * (records + size_of_val(&self.stack[..])) as u64);
        Ok(self.nodes.len() - 1)
    }
}

impl<V: View> Evaluator for LazyFirstFit<V> {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        if !probe.keeps_tables(&mut self.stamp) {
            crate::tuned::inquiry::table::reset(&mut self.places);
            self.nodes.clear();
            self.neighbors.clear();
        }
        self.stack.clear();
        let item = V::Item::from_query(query)?;
        let root = self.place_of(probe, item)?;
        // The root is asked about a colour beyond all others, so it goes on until its own is final.
        self.stack.push((root, u64::MAX));
        while let Some(&(place, asked)) = self.stack.last() {
            let Node { color, cursor, .. } = self.nodes[place];
            if self.nodes[place].is_final() || color > asked {
                self.stack.pop();
                continue;
            }
            let neighbor = self.neighbors[cursor];
            if neighbor.place == UNSEEN {
                let opened = self.place_of(probe, neighbor.item);
                self.neighbors[cursor].place =
                    opened.inspect_err(|_| probe.foresee(self.likely_reads()))?;
                continue;
            }
            let other = &self.nodes[neighbor.place];
            let other_color = other.color;
            let is_final = other.is_final();
            let node = &mut self.nodes[place];
            // A neighbour whose final colour is not above this one has no later candidate either.
            if cursor == node.first_undecided && is_final && other_color <= color {
                node.first_undecided += 1;
            }
            if other_color > color || (is_final && other_color < color) {
                // The neighbour does not have this colour.
                node.cursor += 1;
            } else if is_final {
                // It does, so try the next colour.
                probe.remember(neighbor.item, Answer::Number(color));
                node.color = color + 1;
                node.cursor = node.first_undecided;
            } else {
                // It does not know yet.
                self.stack.push((neighbor.place, color));
            }
        }
        let answer = Answer::Number(self.nodes[root].color);
        probe.remember(item, answer);
        Ok(answer)
    }
}

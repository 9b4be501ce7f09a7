//! How a graph differs from the one below it.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use crate::{Side, Vertex};

/// What an edge becomes: its weight, which is 1 in a graph without weights, or `None` if it is gone.
pub(super) type EdgeChange = Option<f64>;

/// One changed edge, as one of its ends has it.
#[derive(Clone, Copy)]
struct Entry {
    change: EdgeChange,
    /// Whether the graph below has this edge.
    is_below: bool,
}

impl Entry {
    fn gain(self) -> i64 {
        i64::from(self.change.is_some()) - i64::from(self.is_below)
    }
}

/// The changed edges of one vertex.
#[derive(Clone, Default)]
struct List {
    entries: BTreeMap<Vertex, Entry>,
    /// What they add to its degree, so that the degree of a hub costs no more than any other.
    gain: i64,
}

#[derive(Clone, Default)]
pub(super) struct Patch {
    /// Each changed edge, at both of its ends.
    lists: HashMap<Vertex, List>,
    /// The number of changed edges, times two.
    entries: usize,
    /// For each vertex that has come or gone, whether it is there.
    pub(super) vertices: HashMap<Vertex, bool>,
    /// The label and the side of each vertex that the base graph has no handle for.
    pub(super) new: HashMap<Vertex, (Box<str>, Side)>,
    /// The same vertices, by label.
    pub(super) handles: HashMap<Box<str>, Vertex>,
}

impl Patch {
    /// `is_below` says whether the graph below has the edge. It counts only the first time.
    pub(super) fn set_edge(&mut self, [u, v]: [Vertex; 2], change: EdgeChange, is_below: bool) {
        for (own, other) in [(u, v), (v, u)] {
            let list = self.lists.entry(own).or_default();
            let entry = list.entries.entry(other).or_insert_with(|| {
                self.entries += 1;
                list.gain += Entry { change, is_below }.gain();
                Entry { change, is_below }
            });
            list.gain -= entry.gain();
            entry.change = change;
            list.gain += entry.gain();
        }
    }

    /// Leaves an edge as the graph below has it.
    pub(super) fn clear_edge(&mut self, [u, v]: [Vertex; 2]) {
        for (own, other) in [(u, v), (v, u)] {
            let Some(list) = self.lists.get_mut(&own) else { continue };
            if let Some(entry) = list.entries.remove(&other) {
                list.gain -= entry.gain();
                self.entries -= 1;
            }
            if list.entries.is_empty() {
                self.lists.remove(&own);
            }
        }
    }

    /// The change of an edge, if it has one.
    pub(super) fn edge(&self, [u, v]: [Vertex; 2]) -> Option<EdgeChange> {
        self.lists.get(&u)?.entries.get(&v).map(|entry| entry.change)
    }

    /// Each changed edge, once.
    pub(super) fn edges(&self) -> impl Iterator<Item = ([Vertex; 2], EdgeChange)> {
        self.each_entry().map(|(ends, entry)| (ends, entry.change))
    }

    fn each_entry(&self) -> impl Iterator<Item = ([Vertex; 2], Entry)> {
        self.lists
            .iter()
            .flat_map(|(&v, list)| list.entries.range(v..).map(move |(&u, &entry)| ([v, u], entry)))
    }

    /// Takes in the changed edges of a patch that lies directly above this one.
    pub(super) fn take_in_edges(&mut self, above: &Self) {
        // An edge that this patch has not changed is the same below both.
        for (ends, entry) in above.each_entry() {
            self.set_edge(ends, entry.change, entry.is_below);
        }
    }

    /// How many more neighbours `v` has than in the graph below.
    pub(super) fn degree_gain(&self, v: Vertex) -> i64 {
        self.lists.get(&v).map_or(0, |list| list.gain)
    }

    /// The number of list entries that change.
    pub(super) fn entries(&self) -> usize {
        self.entries
    }

    pub(super) fn changes_list_of(&self, v: Vertex) -> bool {
        self.lists.contains_key(&v)
    }

    /// The vertices that come or go or whose lists change, in the order of their handles.
    pub(super) fn touched(&self) -> Vec<Vertex> {
        let isolated = self.vertices.keys().filter(|&&v| !self.changes_list_of(v));
        let mut touched: Vec<_> = self.lists.keys().chain(isolated).copied().collect();
        touched.sort_unstable();
        touched
    }

    pub(super) fn removed(&self) -> HashSet<Vertex> {
        self.vertices.iter().filter(|&(_, &is_there)| !is_there).map(|(&v, _)| v).collect()
    }

    /// Changes the list of `v`, which is `neighbors` from `first` on, and as many of the last `weights`.
    #[inline]
    pub(super) fn apply(
        &self,
        v: Vertex,
        first: usize,
        neighbors: &mut Vec<Vertex>,
        mut weights: Option<&mut Vec<f64>>,
    ) {
        let Some(List { entries: changes, .. }) = self.lists.get(&v) else { return };
        // Every changed edge is taken out, and those that stay are put back with their new weights.
        for at in (first..neighbors.len()).rev() {
            if changes.contains_key(&neighbors[at]) {
                if let Some(weights) = &mut weights {
                    let from_end = neighbors.len() - at;
                    weights.swap_remove(weights.len() - from_end);
                }
                neighbors.swap_remove(at);
            }
        }
        for (&u, entry) in changes {
            let Some(weight) = entry.change else { continue };
            neighbors.push(u);
            if let Some(weights) = &mut weights {
                weights.push(weight);
            }
        }
    }
}

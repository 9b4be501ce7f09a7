//! How a graph differs from the one below it.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use crate::{Side, Vertex};

/// What an edge becomes: its weight, which is 1 in a graph without weights, or `None` if it is gone.
pub(super) type EdgeChange = Option<f64>;

#[derive(Clone, Default)]
pub(super) struct Patch {
    /// Each changed edge, at both of its ends.
    lists: HashMap<Vertex, BTreeMap<Vertex, EdgeChange>>,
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
    pub(super) fn set_edge(&mut self, [u, v]: [Vertex; 2], change: EdgeChange) {
        for (own, other) in [(u, v), (v, u)] {
            if self.lists.entry(own).or_default().insert(other, change).is_none() {
                self.entries += 1;
            }
        }
    }

    /// Leaves an edge as the graph below has it.
    pub(super) fn clear_edge(&mut self, [u, v]: [Vertex; 2]) {
        for (own, other) in [(u, v), (v, u)] {
            let Some(list) = self.lists.get_mut(&own) else { continue };
            if list.remove(&other).is_some() {
                self.entries -= 1;
            }
            if list.is_empty() {
                self.lists.remove(&own);
            }
        }
    }

    /// The change of an edge, if it has one.
    pub(super) fn edge(&self, [u, v]: [Vertex; 2]) -> Option<EdgeChange> {
        self.lists.get(&u)?.get(&v).copied()
    }

    /// Each changed edge, once.
    pub(super) fn edges(&self) -> impl Iterator<Item = ([Vertex; 2], EdgeChange)> {
        self.lists
            .iter()
            .flat_map(|(&v, list)| list.range(v..).map(move |(&u, &change)| ([v, u], change)))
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
        let Some(changes) = self.lists.get(&v) else { return };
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
        for (&u, &change) in changes {
            let Some(weight) = change else { continue };
            neighbors.push(u);
            if let Some(weights) = &mut weights {
                weights.push(weight);
            }
        }
    }
}

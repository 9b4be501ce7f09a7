//! How a graph differs from the one below it.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use crate::{Side, Vertex};

#[derive(Clone, Default)]
pub(super) struct Patch {
    /// At both ends of each changed edge: its weight, or none if it is gone.
    pub(super) lists: HashMap<Vertex, BTreeMap<Vertex, Option<f64>>>,
    /// Whether a vertex is there.
    pub(super) vertices: HashMap<Vertex, bool>,
    /// The vertices that the base graph has no handle for.
    pub(super) new: HashMap<Vertex, (Box<str>, Side)>,
    pub(super) handles: HashMap<Box<str>, Vertex>,
}

impl Patch {
    /// Sets an edge, or with `None` leaves it to the graph below.
    pub(super) fn set_edge(&mut self, ends: [Vertex; 2], change: Option<Option<f64>>) {
        for (v, u) in [(ends[0], ends[1]), (ends[1], ends[0])] {
            if let Some(weight) = change {
                self.lists.entry(v).or_default().insert(u, weight);
            } else if let Some(list) = self.lists.get_mut(&v) {
                list.remove(&u);
                if list.is_empty() {
                    self.lists.remove(&v);
                }
            }
        }
    }

    pub(super) fn edge(&self, [u, v]: [Vertex; 2]) -> Option<Option<f64>> {
        self.lists.get(&u)?.get(&v).copied()
    }

    /// Each changed edge, once.
    pub(super) fn edges(&self) -> impl Iterator<Item = ([Vertex; 2], Option<f64>)> {
        self.lists
            .iter()
            .flat_map(|(&v, list)| list.range(v..).map(move |(&u, &weight)| ([v, u], weight)))
    }

    pub(super) fn touched(&self) -> Vec<Vertex> {
        let lone = self.vertices.keys().filter(|&v| !self.lists.contains_key(v));
        let mut touched: Vec<_> = self.lists.keys().chain(lone).copied().collect();
        touched.sort_unstable();
        touched
    }

    pub(super) fn removed(&self) -> HashSet<Vertex> {
        self.vertices.iter().filter(|entry| !entry.1).map(|entry| *entry.0).collect()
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
        for at in (first..neighbors.len()).rev() {
            if changes.contains_key(&neighbors[at]) {
                if let Some(weights) = &mut weights {
                    weights.swap_remove(weights.len() - (neighbors.len() - at));
                }
                neighbors.swap_remove(at);
            }
        }
        for (&u, &weight) in changes {
            neighbors.extend(weight.map(|_| u));
            weights.iter_mut().for_each(|weights| weights.extend(weight));
        }
    }
}

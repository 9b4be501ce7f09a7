//! One labelled graph behind different back ends.

use std::sync::Arc;

use hashbrown::HashMap;
use lca_vicinity::{Csr, Keys, Sides, VertexList, Words, label};

use super::dice::Dice;
use super::scene::Scene;
use crate::{Fetcher, Graph, GraphError, Lists, Side, Vertex, Wanted, Weights};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// Handles count from 0, and there are no arrays.
    Plain,
    /// Arrays, with lists shuffled and maybe vertices too.
    Arrays,
    /// Handles from all over the range, in no order.
    Scattered,
    /// The same, on a graph that hands out snapshots.
    Live,
    /// The same, read in batches, with this many lists on a guess.
    Fetched(usize),
}

impl Layout {
    pub(super) fn is_live(self) -> bool {
        matches!(self, Self::Live | Self::Fetched(0))
    }
}

/// A scene's graph in one layout.
#[derive(Clone)]
pub(super) struct Backend {
    data: Arc<Data>,
    live: bool,
    ahead: Option<usize>,
}

/// All but `listing` and `arrays` are indexed like the scene.
struct Data {
    handles: Vec<Vertex>,
    indices: HashMap<Vertex, usize>,
    labels: Vec<String>,
    keys: Vec<u64>,
    lists: Vec<Vec<Vertex>>,
    /// By the handles of both ends, in either order.
    weights: Option<HashMap<[Vertex; 2], f64>>,
    has_distances: bool,
    sides: Option<Vec<Side>>,
    listing: Vec<usize>,
    is_in_natural_order: bool,
    arrays: Option<Arrays>,
}

struct Arrays {
    offsets: Array,
    targets: Array,
    keys: Vec<u64>,
    first_key: Option<u64>,
    weights: Option<Vec<f64>>,
}

enum Array {
    Narrow(Vec<u32>),
    Wide(Vec<u64>),
}

impl Array {
    fn new(words: impl Iterator<Item = u64>, wide: bool) -> Self {
        if wide {
            Self::Wide(words.collect())
        } else {
            Self::Narrow(words.map(|word| word as u32).collect())
        }
    }

    fn words(&self) -> Words<'_> {
        match self {
            Self::Narrow(words) => Words::Narrow(words),
            Self::Wide(words) => Words::Wide(words),
        }
    }
}

impl Arrays {
    fn new(data: &Data, has_wide_offsets: bool, has_wide_targets: bool) -> Self {
        let mut offsets = vec![0];
        let mut targets = Vec::new();
        let mut weights = Vec::new();
        for &v in &data.listing {
            targets.extend(&data.lists[v]);
            offsets.push(targets.len() as u64);
            if let Some(all) = &data.weights {
                weights.extend(data.lists[v].iter().map(|&u| all[&[data.handles[v], u]]));
            }
        }
        let keys: Vec<_> = data.listing.iter().map(|&v| data.keys[v]).collect();
        let are_consecutive = keys.windows(2).all(|pair| pair[0].wrapping_add(1) == pair[1]);
        Self {
            offsets: Array::new(offsets.into_iter(), has_wide_offsets),
            targets: Array::new(targets.into_iter(), has_wide_targets),
            weights: data.weights.is_some().then_some(weights),
            first_key: keys.first().copied().filter(|_| are_consecutive),
            keys,
        }
    }
}

impl Backend {
    pub(super) fn new(scene: &Scene, layout: Layout, dice: &mut Dice) -> Self {
        let labels = &scene.labels;
        let is_shuffled = dice.flip() && layout != Layout::Plain;
        // Multiplying by an odd number scatters the positions without a collision.
        let stride = match layout {
            Layout::Plain | Layout::Arrays => 1,
            Layout::Scattered | Layout::Live | Layout::Fetched(_) => dice.word() | 1,
        };
        let has_wide_offsets = dice.below(4) == 0;
        let has_wide_targets = dice.below(4) == 0;

        let mut listing = Vec::from_iter(0..labels.len());
        listing.sort_by(|&a, &b| label::natural_order(&labels[a], &labels[b]));
        if is_shuffled {
            dice.shuffle(&mut listing);
        }
        let mut handles = vec![0; labels.len()];
        for (position, &v) in (0u64..).zip(&listing) {
            handles[v] = if stride == 1 { position } else { !position.wrapping_mul(stride) };
        }
        let renamed = |list: &Vec<usize>| list.iter().map(|&u| handles[u]).collect();
        let mut lists: Vec<Vec<_>> = scene.lists.iter().map(renamed).collect();
        if layout != Layout::Plain {
            for list in lists.iter_mut() {
                dice.shuffle(list);
            }
        }

        let mut data = Data {
            weights: weights_by_ends(scene, &handles),
            has_distances: scene.has_distances(),
            indices: handles.iter().copied().zip(0..).collect(),
            labels: labels.clone(),
            keys: scene.keys.clone(),
            sides: scene.sides.clone(),
            is_in_natural_order: !is_shuffled,
            handles,
            lists,
            listing,
            arrays: None,
        };
        if layout == Layout::Arrays {
            data.arrays = Some(Arrays::new(&data, has_wide_offsets, has_wide_targets));
        }
        let ahead = if let Layout::Fetched(ahead) = layout { Some(ahead) } else { None };
        Self { data: Arc::new(data), live: layout.is_live(), ahead }
    }

    /// The handle of each of the scene's vertices.
    pub(super) fn handles(&self) -> &[Vertex] {
        &self.data.handles
    }

    /// The scene's vertex with this handle.
    pub(super) fn index(&self, v: Vertex) -> Result<usize, GraphError> {
        self.data.indices.get(&v).copied().ok_or(GraphError::NoSuchVertex(v))
    }
}

fn weights_by_ends(scene: &Scene, handles: &[Vertex]) -> Option<HashMap<[Vertex; 2], f64>> {
    let mut by_ends = HashMap::new();
    for (v, weights) in scene.weights.as_ref()?.iter().enumerate() {
        for (&u, &weight) in scene.lists[v].iter().zip(weights) {
            by_ends.insert([handles[v], handles[u]], weight);
        }
    }
    Some(by_ends)
}

impl Graph for Backend {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        self.index(v).map(|v| out.extend(&self.data.lists[v]))
    }

    fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        self.index(v).map(|v| self.data.lists[v].len() as u64)
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        self.index(v).map(|v| self.data.keys[v])
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        self.index(v).map(|v| out.push_str(&self.data.labels[v]))
    }

    fn find(&self, label: &str) -> Result<Option<Vertex>, GraphError> {
        Ok(self.data.labels.iter().position(|text| text == label).map(|v| self.data.handles[v]))
    }

    fn snapshot(&self) -> Result<Option<Box<dyn Graph + '_>>, GraphError> {
        Ok(self.live.then(|| Box::new(Self { live: false, ..self.clone() }) as Box<dyn Graph>))
    }

    fn vertex_list(&self) -> Option<&dyn VertexList> {
        Some(self)
    }

    fn sides(&self) -> Option<&dyn Sides> {
        self.data.sides.is_some().then_some(self)
    }

    fn weights(&self) -> Option<&dyn Weights> {
        self.data.weights.as_ref().and(Some(self))
    }

    fn fetcher(&self) -> Option<&dyn Fetcher> {
        self.ahead.and(Some(self))
    }

    fn csr(&self) -> Option<Csr<'_>> {
        let Arrays { offsets, targets, keys, first_key, .. } = self.data.arrays.as_ref()?;
        let keys = first_key.map_or(Keys::Table(keys), Keys::Consecutive);
        Some(Csr::new(offsets.words(), targets.words(), keys))
    }
}

impl Weights for Backend {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let list = &self.data.lists[self.index(v)?];
        neighbors.extend(list);
        if let Some(all) = &self.data.weights {
            weights.extend(list.iter().map(|&u| all[&[v, u]]));
        }
        Ok(())
    }

    fn array(&self) -> Option<&[f64]> {
        self.data.arrays.as_ref()?.weights.as_deref()
    }

    fn are_distances(&self) -> bool {
        self.data.has_distances
    }
}

impl Fetcher for Backend {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        for &v in &wanted.lists {
            let mut neighbors = Vec::new();
            let mut weights = Vec::new();
            self.weighted_neighbors(v, &mut neighbors, &mut weights)?;
            out.put(v, &neighbors, &weights);
        }
        wanted
            .degrees
            .iter()
            .try_for_each(|&v| self.degree(v).map(|degree| out.put_degree(v, degree)))
    }

    fn ahead(&self) -> usize {
        self.ahead.unwrap_or(0)
    }
}

impl VertexList for Backend {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.data.listing.len() as u64)
    }

    fn is_in_natural_order(&self) -> bool {
        self.data.is_in_natural_order
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        let listed = usize::try_from(index).ok().and_then(|index| self.data.listing.get(index));
        listed.map(|&v| self.data.handles[v]).ok_or(GraphError::NoSuchVertex(index))
    }
}

impl Sides for Backend {
    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        self.index(v).map(|v| self.data.sides.as_ref().map_or(Side::Ball, |sides| sides[v]))
    }
}

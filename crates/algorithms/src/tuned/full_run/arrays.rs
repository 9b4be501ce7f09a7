//! A whole graph as plain arrays, for the tuned full runs.
//!
//! A vertex is known here by its *position* in `0..len`, so that anything about it can be kept in a
//! `Vec`. The arrays are borrowed where the back end has them, and copied otherwise. Ranks come
//! from keys and never from positions, so the numbering changes no answer.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Error, Graph, GraphError, Keys, Vertex, Words, interrupt, listing};

use crate::model::answers::Values;
use crate::model::parallel;
use crate::tuned::prefetch::prefetch;
use crate::{Answer, Answers, Query};

/// Each thread checks this many entries at a time.
const ENTRIES_PER_CHECK: usize = 1 << 20;

/// Every offset and target was checked to be in range, so that a full run may index freely.
pub(super) struct Arrays<'a> {
    pub(super) graph: &'a dyn Graph,
    /// The number of vertices.
    pub(super) len: usize,
    /// The list of `v` is `targets[offsets[v]..offsets[v + 1]]`.
    offsets: Offsets<'a>,
    targets: Cow<'a, [u32]>,
    /// The handle at each position, and the reverse; `None` where they are equal.
    handles: Option<(Vec<Vertex>, HashMap<Vertex, u32>)>,
    keys: VertexKeys<'a>,
}

type EntryWeights<'a> = Cow<'a, [f64]>;

enum VertexKeys<'a> {
    Borrowed(Keys<'a>),
    Copied(Vec<u64>),
}

enum Offsets<'a> {
    Narrow(&'a [u32]),
    Wide(Cow<'a, [u64]>),
}

impl<'a> Arrays<'a> {
    pub(super) fn new(graph: &'a dyn Graph, threads: usize) -> Result<Self, Error> {
        match Self::borrow(graph, threads)? {
            Some(arrays) => Ok(arrays),
            None => Self::copy(graph, |v, neighbors| graph.neighbors(v, neighbors)),
        }
    }

    /// The arrays, and if the graph has weights, that of each entry. See [`span`](Self::span).
    pub(super) fn with_weights(
        graph: &'a dyn Graph,
        threads: usize,
    ) -> Result<(Self, Option<EntryWeights<'a>>), Error> {
        let Some(source) = graph.weights() else { return Ok((Self::new(graph, threads)?, None)) };
        let borrowed = match source.array() {
            Some(weights) => Self::borrow(graph, threads)?.map(|arrays| (arrays, weights.into())),
            None => None,
        };
        let (arrays, weights): (Self, EntryWeights) = match borrowed {
            Some(both) => both,
            None => {
                let mut weights = Vec::new();
                let read = |v, list: &mut _| source.weighted_neighbors(v, list, &mut weights);
                (Self::copy(graph, read)?, weights.into())
            }
        };
        if weights.len() != arrays.entries() {
            return Err(GraphError::Damaged("an edge has no weight".into()).into());
        }
        Ok((arrays, Some(weights)))
    }

    /// The back end's own arrays, if they have the right shape.
    fn borrow(graph: &'a dyn Graph, threads: usize) -> Result<Option<Self>, Error> {
        let len = listing::whole_size(graph)?;
        let (offsets, targets, keys) = match graph.csr().map(|csr| csr.parts()) {
            Some((Words::Narrow(offsets), Words::Narrow(targets), keys)) => {
                (Offsets::Narrow(offsets), targets, keys)
            }
            Some((Words::Wide(offsets), Words::Narrow(targets), keys)) => {
                (Offsets::Wide(offsets.into()), targets, keys)
            }
            _ => return Ok(None),
        };
        let offsets_fit = match &offsets {
            Offsets::Narrow(offsets) => fits(offsets, len, targets.len()),
            Offsets::Wide(offsets) => fits(offsets, len, targets.len()),
        };
        let keys_fit = !matches!(keys, Keys::Table(keys) if keys.len() < len);
        if !offsets_fit || !keys_fit || !all_below(targets, len, threads) {
            return Err(damaged());
        }
        let keys = VertexKeys::Borrowed(keys);
        Ok(Some(Self { graph, len, offsets, targets: targets.into(), handles: None, keys }))
    }

    /// Reads every list of a graph that has no arrays of the right shape.
    fn copy(
        graph: &'a dyn Graph,
        read_list: impl FnMut(Vertex, &mut Vec<Vertex>) -> Result<(), GraphError>,
    ) -> Result<Self, Error> {
        Self::copy_all(graph, listing::whole_size(graph)?, read_list)
    }

    /// The vertices alone, for a run that finds their neighbours in another way.
    pub(super) fn without_lists(graph: &'a dyn Graph) -> Result<Self, Error> {
        let vertices = listing::vertex_list(graph)?.vertex_count()?;
        if vertices >= u32::MAX.into() {
            return Err(Error::TooLarge { vertices });
        }
        Self::copy_all(graph, vertices as usize, |_, _| Ok(()))
    }

    fn copy_all(
        graph: &'a dyn Graph,
        len: usize,
        mut read_list: impl FnMut(Vertex, &mut Vec<Vertex>) -> Result<(), GraphError>,
    ) -> Result<Self, Error> {
        let list = listing::vertex_list(graph)?;
        let handles =
            (0..len as u64).map(|index| list.vertex_at(index)).collect::<Result<Vec<_>, _>>()?;
        let renamed = handles.iter().zip(0..).any(|(&v, index)| v != index);
        let positions: Option<HashMap<_, _>> =
            renamed.then(|| handles.iter().copied().zip(0..).collect());
        let mut offsets = vec![0];
        let mut targets = Vec::new();
        let mut neighbors = Vec::new();
        for &v in &handles {
            interrupt::poll_at(offsets.len() as u64)?;
            neighbors.clear();
            read_list(v, &mut neighbors)?;
            targets
                .try_reserve(neighbors.len())
                .map_err(|_| Error::TooLarge { vertices: len as u64 })?;
            for &u in &neighbors {
                targets.push(position(positions.as_ref(), len, u)?);
            }
            offsets.push(targets.len() as u64);
        }
        let mut keys = handles.clone();
        graph.keys(&mut keys)?;
        let offsets = Offsets::Wide(offsets.into());
        let handles = positions.map(|map| (handles, map));
        Ok(Self {
            graph,
            len,
            offsets,
            targets: targets.into(),
            handles,
            keys: VertexKeys::Copied(keys),
        })
    }

    /// Twice the number of edges.
    pub(super) fn entries(&self) -> usize {
        self.targets.len()
    }

    /// The degree of each vertex, capped at 255. One byte each stays in the cache where offsets do
    /// not.
    pub(super) fn short_degrees(&self) -> Vec<u8> {
        (0..self.len as u32).map(|v| self.span(v).len().min(u8::MAX.into()) as u8).collect()
    }

    /// The length of the list of `v`, and all entries from its start on. The caller can then copy a
    /// whole block, even if that goes past the list's end.
    #[inline(always)]
    pub(super) fn open_list(&self, v: u32) -> (usize, &[u32]) {
        let span = self.span(v);
        (span.len(), &self.targets[span.start..])
    }

    /// Replaces the contents of `keys` by the keys of `vertices`.
    #[inline(always)]
    pub(super) fn keys(&self, vertices: &[u32], keys: &mut Vec<u64>) {
        // Plain loops, as these are compiled with the caller's vector instructions and `extend` is not.
        keys.resize(vertices.len(), 0);
        let slots = keys.iter_mut().zip(vertices);
        match self.keys {
            VertexKeys::Borrowed(Keys::Consecutive(first)) => {
                for (key, &v) in slots {
                    *key = first.wrapping_add(v.into());
                }
            }
            VertexKeys::Borrowed(Keys::Table(table)) => {
                for (key, &v) in slots {
                    *key = table[v as usize];
                }
            }
            _ => {
                for (key, &v) in slots {
                    *key = self.key(v);
                }
            }
        }
    }

    #[inline]
    pub(super) fn list(&self, v: u32) -> &[u32] {
        &self.targets[self.span(v)]
    }

    #[inline]
    pub(super) fn key(&self, v: u32) -> u64 {
        match &self.keys {
            VertexKeys::Borrowed(Keys::Consecutive(first)) => first.wrapping_add(v.into()),
            VertexKeys::Borrowed(Keys::Table(keys)) => keys[v as usize],
            VertexKeys::Copied(keys) => keys[v as usize],
            VertexKeys::Borrowed(_) => self.graph.key(v.into()).unwrap_or_default(),
        }
    }

    /// The back end's own name for the vertex at a position.
    pub(super) fn handle(&self, v: u32) -> Vertex {
        self.handles.as_ref().map_or(v.into(), |(handles, _)| handles[v as usize])
    }

    pub(super) fn position(&self, v: Vertex) -> Result<u32, Error> {
        position(self.handles.as_ref().map(|(_, positions)| positions), self.len, v)
    }

    #[inline]
    pub(super) fn prefetch_offsets(&self, v: u32) {
        match &self.offsets {
            Offsets::Narrow(offsets) => prefetch(offsets, v as usize),
            Offsets::Wide(offsets) => prefetch(offsets, v as usize),
        }
    }

    #[inline]
    pub(super) fn prefetch_key(&self, v: u32) {
        match &self.keys {
            VertexKeys::Borrowed(Keys::Table(keys)) => prefetch(keys, v as usize),
            VertexKeys::Copied(keys) => prefetch(keys, v as usize),
            VertexKeys::Borrowed(_) => {}
        }
    }

    #[inline]
    pub(super) fn prefetch_list(&self, v: u32) {
        let span = self.span(v);
        prefetch(&self.targets, span.start);
        prefetch(&self.targets, span.end.saturating_sub(1));
    }

    /// Turns a value for each position into answers about handles.
    pub(super) fn answers(&self, values: Values) -> Answers {
        let answers = Answers::by_position(values);
        let Some((handles, _)) = &self.handles else { return answers };
        let renamed = |answer: Answer| {
            answer.vertex().map_or(answer, |v| Answer::Vertex(handles[v as usize]))
        };
        handles
            .iter()
            .zip(answers.iter())
            .map(|(&v, (_, answer))| (Query::Vertex(v), renamed(answer)))
            .collect()
    }

    /// Where the list of `v` is among all entries.
    #[inline]
    pub(super) fn span(&self, v: u32) -> Range<usize> {
        let v = v as usize;
        match &self.offsets {
            Offsets::Narrow(offsets) => offsets[v] as usize..offsets[v + 1] as usize,
            Offsets::Wide(offsets) => offsets[v] as usize..offsets[v + 1] as usize,
        }
    }
}

/// Whether these can be the offsets of `len` lists with `entries` entries in all.
fn fits<T: Copy + Into<u64> + Ord>(offsets: &[T], len: usize, entries: usize) -> bool {
    offsets.len() == len + 1 && offsets.is_sorted() && offsets[len].into() <= entries as u64
}

fn all_below(targets: &[u32], len: usize, threads: usize) -> bool {
    let is_below = |part: &[u32]| (part.iter().fold(0, |top, &u| u.max(top)) as usize) < len;
    !parallel::map(threads, targets.chunks(ENTRIES_PER_CHECK), is_below).contains(&false)
}

fn position(positions: Option<&HashMap<Vertex, u32>>, len: usize, v: Vertex) -> Result<u32, Error> {
    match positions {
        Some(positions) => positions.get(&v).copied().ok_or_else(damaged),
        None if v < len as u64 => Ok(v as u32),
        None => Err(damaged()),
    }
}

fn damaged() -> Error {
    GraphError::Damaged("a list is out of bounds, or names a vertex that is not listed".into())
        .into()
}

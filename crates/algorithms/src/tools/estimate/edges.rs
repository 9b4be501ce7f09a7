//! Exactly uniform edges, as uniform (vertex, place in its list) pairs.
//!
//! A random neighbour of a random vertex would be simpler, but it all but misses edges between
//! hubs, and no weighting gives a valid interval for what a sample never saw.

use std::cmp::Ordering;

use hashbrown::HashMap;
use lca_hashing::Seed;
use lca_vicinity::{label, listing};

use crate::model::snapshot::on_snapshot;
use crate::{Error, Graph, GraphError, InquiryError, Query, Vertex};

pub(super) type Numbers = Box<dyn Iterator<Item = u64> + Send>;

/// Up to this many vertices, edges are always drawn by position. Draws depend on this value.
const SMALL: u64 = 1 << 16;
/// Beyond that, by rejection if a draw takes at most so many tries. Draws depend on this value too.
const FEW_TRIES: u128 = 64;
/// The most vertices whose degrees are summed, where the back end has no such sums.
const SUMMED: u64 = 1 << 24;
/// This many rejections in a row are an error, not a hang.
const PATIENCE: usize = 1 << 26;

/// A list of at least this many entries is worth keeping once it is sorted.
const LEAST_HUB: usize = 64;
/// The bound on all kept lists together: 48 MiB.
const MOST_KEPT_EDGES: usize = 1 << 21;

pub(super) struct EdgeDraws {
    method: Method,
    lists: SortedLists,
}

impl EdgeDraws {
    /// Also returns the number of edges, if that is known.
    pub(super) fn new(graph: &dyn Graph, seed: &Seed) -> Result<(Self, Option<u64>), Error> {
        let (method, edges) = Method::new(graph, seed)?;
        Ok((Self { method, lists: SortedLists::new(graph)? }, edges))
    }

    /// The next edge, unless the graph has none.
    pub(super) fn draw(&mut self, graph: &dyn Graph) -> Result<Option<Query>, Error> {
        let Some((v, place)) = self.method.draw(graph)? else { return Ok(None) };
        self.lists.edge_at(graph, v, place).map(Some)
    }
}

/// A way to draw a vertex and a place in its list.
enum Method {
    /// A uniform entry of all lists laid end to end. Without `offsets`, the graph has its own.
    ByPosition { entries: Numbers, offsets: Option<Vec<u64>> },
    /// A uniform vertex and a place below the maximum degree, until the vertex has that place.
    ByRejection { vertices: Numbers, places: Numbers },
}

impl Method {
    /// The method follows from the graph's counts, so every back end picks the same one. Also
    /// returns the number of edges, if known.
    fn new(graph: &dyn Graph, seed: &Seed) -> Result<(Self, Option<u64>), Error> {
        let list = listing::vertex_list(graph)?;
        let count = list.vertex_count()?;
        // A graph is flat if its maximum degree, `top`, is so near the mean that rejection is quick.
        let is_flat = |top: u64, edges: u64| {
            u128::from(count) * u128::from(top) <= FEW_TRIES * 2 * u128::from(edges)
        };
        let by_rejection = |top| Self::ByRejection {
            vertices: Box::new(seed.child("vertex").below(count)),
            places: Box::new(seed.child("place").below(top)),
        };
        let can_sum = graph.csr().is_some() || count <= SUMMED;
        if let Some(top) = list.max_degree().filter(|_| count > SMALL) {
            let edges = list.edge_count();
            let surely_flat = match edges {
                Some(edges) => is_flat(top, edges),
                None => looks_flat(graph, count, top, &seed.child("pilot"))?,
            };
            if surely_flat || !can_sum {
                return Ok((by_rejection(top), edges));
            }
        }
        if !can_sum {
            let unknown = "to draw edges from a graph this large, its maximum degree must be known";
            return Err(InquiryError::unsupported(unknown).into());
        }
        let offsets = graph.csr().is_none().then(|| on_snapshot(graph, sum_degrees)).transpose()?;
        let offset = |index| offset(graph, offsets.as_deref(), index);
        let entries = offset(count)?;
        if count > SMALL && list.max_degree().is_none_or(|top| is_flat(top, entries / 2)) {
            let top = (0..count).try_fold(0, |top: u64, index| {
                Ok::<_, Error>(top.max(offset(index + 1)?.saturating_sub(offset(index)?)))
            })?;
            if is_flat(top, entries / 2) {
                return Ok((by_rejection(top), Some(entries / 2)));
            }
        }
        let draws = Box::new(seed.child("entry").below(entries));
        Ok((Self::ByPosition { entries: draws, offsets }, Some(entries / 2)))
    }

    fn draw(&mut self, graph: &dyn Graph) -> Result<Option<(Vertex, u64)>, Error> {
        let list = listing::vertex_list(graph)?;
        match self {
            Self::ByPosition { entries, offsets } => {
                let Some(entry) = entries.next() else { return Ok(None) };
                let offsets = offsets.as_deref();
                // A binary search for the last vertex whose list starts at or before the entry.
                let mut low = 0;
                let mut high = match offsets {
                    Some(offsets) => offsets.len() as u64 - 1,
                    None => list.vertex_count()?,
                };
                while high - low > 1 {
                    let middle = low + (high - low) / 2;
                    if offset(graph, offsets, middle)? <= entry {
                        low = middle
                    } else {
                        high = middle
                    }
                }
                let place = entry.saturating_sub(offset(graph, offsets, low)?);
                Ok(Some((list.vertex_at(low)?, place)))
            }
            Self::ByRejection { vertices, places } => {
                for (tries, (index, place)) in vertices.zip(places).enumerate() {
                    let v = list.vertex_at(index)?;
                    if place < graph.degree(v)? {
                        return Ok(Some((v, place)));
                    } else if tries == PATIENCE {
                        let rare = "this graph's degrees are too uneven to draw edges from; \
                                    convert it to a store";
                        return Err(InquiryError::unsupported(rare).into());
                    }
                }
                Ok(None)
            }
        }
    }
}

/// Whether a pilot puts the mean degree so far above the threshold that summing would only agree.
fn looks_flat(graph: &dyn Graph, count: u64, top: u64, seed: &Seed) -> Result<bool, Error> {
    const PILOT: usize = 256;
    let list = listing::vertex_list(graph)?;
    let mut sum = 0;
    for index in seed.below(count).take(PILOT) {
        sum += u128::from(graph.degree(list.vertex_at(index)?)?);
    }
    // A graph past the threshold does this with a chance below 10^-20.
    Ok(sum * 4 >= PILOT as u128 * u128::from(top))
}

/// Where each list would start, if all were laid end to end.
fn sum_degrees(graph: &dyn Graph) -> Result<Vec<u64>, Error> {
    listing::require_few_pairs(graph)?;
    let list = listing::vertex_list(graph)?;
    let mut offsets = vec![0];
    let mut sum = 0u64;
    for index in 0..list.vertex_count()? {
        sum = sum.saturating_add(graph.degree(list.vertex_at(index)?)?);
        offsets.push(sum);
    }
    Ok(offsets)
}

/// The sum of the degrees before `index`.
fn offset(graph: &dyn Graph, summed: Option<&[u64]>, index: u64) -> Result<u64, Error> {
    let found = match summed {
        Some(offsets) => offsets.get(index as usize).copied(),
        None => graph.csr().and_then(|csr| csr.parts().0.get(index)),
    };
    found.ok_or_else(changed)
}

/// Puts lists in natural order, whatever their own order, so that a place means the same on every back
/// end. A hub is drawn often, so its sorted list is kept.
struct SortedLists {
    hubs: HashMap<Vertex, Vec<Query>>,
    /// How many more edges may be kept. On a graph that can change, none may.
    room: usize,
}

impl SortedLists {
    fn new(graph: &dyn Graph) -> Result<Self, GraphError> {
        let room = if graph.snapshot()?.is_none() { MOST_KEPT_EDGES } else { 0 };
        Ok(Self { hubs: HashMap::new(), room })
    }

    /// The edge at this place in the list of `v`, with the end that is listed first before the other.
    fn edge_at(&mut self, graph: &dyn Graph, v: Vertex, place: u64) -> Result<Query, Error> {
        let place = usize::try_from(place).map_err(|_| changed())?;
        if let Some(edges) = self.hubs.get(&v) {
            return edges.get(place).copied().ok_or_else(changed);
        }
        let mut neighbors = Vec::new();
        graph.neighbors(v, &mut neighbors)?;
        if place >= neighbors.len() {
            return Err(changed());
        }
        let is_kept = (LEAST_HUB..=self.room).contains(&neighbors.len());
        let mut edges = if graph.csr().is_some() {
            // Handles are positions in natural order.
            let edge = |&u: &Vertex| Query::Edge(u.min(v), u.max(v));
            in_order(&mut neighbors, is_kept, place, Ord::cmp).iter().map(edge).collect()
        } else {
            let named = neighbors.into_iter().map(|u| Ok((label::of(graph, u)?, u)));
            let mut named = named.collect::<Result<Vec<_>, GraphError>>()?;
            let own = label::of(graph, v)?;
            let edge = |(name, u): &(String, Vertex)| match label::natural_order(&own, name) {
                Ordering::Less => Query::Edge(v, *u),
                _ => Query::Edge(*u, v),
            };
            let by_name = |a: &(String, _), b: &(String, _)| label::natural_order(&a.0, &b.0);
            in_order(&mut named, is_kept, place, by_name).iter().map(edge).collect::<Vec<_>>()
        };
        if !is_kept {
            return Ok(edges.swap_remove(0));
        }
        self.room -= edges.len();
        Ok(self.hubs.entry(v).or_insert(edges)[place])
    }
}

/// All of `list` in order if `whole`, and else only the entry that would be at `place`.
fn in_order<T>(
    list: &mut [T],
    whole: bool,
    place: usize,
    compare: impl FnMut(&T, &T) -> Ordering,
) -> &[T] {
    if whole {
        list.sort_unstable_by(compare);
        return list;
    }
    list.select_nth_unstable_by(place, compare);
    &list[place..=place]
}

fn changed() -> Error {
    GraphError::Damaged("its lists contradict its degrees, or changed while sampling".into()).into()
}

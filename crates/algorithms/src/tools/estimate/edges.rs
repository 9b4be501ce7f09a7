//! Exactly uniform edges, as uniform (vertex, place in its list) pairs.
//!
//! A random neighbour of a random vertex would be simpler, but it all but misses edges between
//! hubs, and no weighting gives a valid interval for what a sample never saw.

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

pub(super) enum EdgeDraws {
    /// A uniform entry of all lists laid end to end. Without `offsets`, the graph has its own.
    ByPosition { entries: Numbers, offsets: Option<Vec<u64>> },
    /// A uniform vertex and a place below the maximum degree, until the vertex has that place.
    ByRejection { vertices: Numbers, places: Numbers },
}

impl EdgeDraws {
    /// The method follows from the graph's counts, so every back end picks the same one. Also
    /// returns the number of edges, if known.
    pub(super) fn new(graph: &dyn Graph, seed: &Seed) -> Result<(Self, Option<u64>), Error> {
        let list = listing::vertex_list(graph)?;
        let count = list.vertex_count()?;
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

    pub(super) fn draw(&mut self, graph: &dyn Graph) -> Result<Option<Query>, Error> {
        let list = listing::vertex_list(graph)?;
        match self {
            Self::ByPosition { entries, offsets } => {
                let Some(entry) = entries.next() else { return Ok(None) };
                let offsets = offsets.as_deref();
                let (mut low, mut high) = match offsets {
                    Some(offsets) => (0, offsets.len() as u64 - 1),
                    None => (0, list.vertex_count()?),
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
                edge_at(graph, list.vertex_at(low)?, place).map(Some)
            }
            Self::ByRejection { vertices, places } => {
                for (tries, (index, place)) in vertices.zip(places).enumerate() {
                    let v = list.vertex_at(index)?;
                    if place < graph.degree(v)? {
                        return edge_at(graph, v, place).map(Some);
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

fn sum_degrees(graph: &dyn Graph) -> Result<Vec<u64>, Error> {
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

/// The edge to the neighbour at this place in natural order, whatever the list's own order.
fn edge_at(graph: &dyn Graph, v: Vertex, place: u64) -> Result<Query, Error> {
    let mut neighbors = Vec::new();
    graph.neighbors(v, &mut neighbors)?;
    let place =
        usize::try_from(place).ok().filter(|&at| at < neighbors.len()).ok_or_else(changed)?;
    if graph.csr().is_some() {
        let u = *neighbors.select_nth_unstable(place).1;
        return Ok(Query::Edge(u.min(v), u.max(v)));
    }
    let named = neighbors.into_iter().map(|u| Ok((label::of(graph, u)?, u)));
    let mut named = named.collect::<Result<Vec<_>, GraphError>>()?;
    let (name, u) = named.select_nth_unstable_by(place, |a, b| label::natural_order(&a.0, &b.0)).1;
    let is_first = label::natural_order(&label::of(graph, v)?, name).is_lt();
    Ok(if is_first { Query::Edge(v, *u) } else { Query::Edge(*u, v) })
}

fn changed() -> Error {
    GraphError::Damaged("its lists contradict its degrees, or changed while sampling".into()).into()
}

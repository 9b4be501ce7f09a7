//! Every vertex or edge of a graph, in the one order that all listings share.

use crate::{Error, Graph, Item, Query, Vertex, VertexList, interrupt, label};

/// The bytes that a kind of full run needs.
struct Footprint {
    per_vertex: u64,
    per_edge: u64,
}

/// A tuned run on the graph's own arrays, which adds a few words for each vertex.
const ON_ARRAYS: Footprint = Footprint { per_vertex: 16, per_edge: 0 };
/// A tuned run that first copies the graph into arrays.
const ON_A_COPY: Footprint = Footprint { per_vertex: 40, per_edge: 8 };
/// A plain run ranks its items, and keeps their answers in tables that grow by doubling.
const PLAIN_ON_VERTICES: Footprint = Footprint { per_vertex: 160, per_edge: 0 };
const PLAIN_ON_EDGES: Footprint = Footprint { per_vertex: 64, per_edge: 224 };

/// The graph's vertex list, or the error that it has none.
///
/// # Errors
///
/// [`Error::Unsupported`] if the graph cannot list its vertices.
pub fn vertex_list(graph: &dyn Graph) -> Result<&dyn VertexList, Error> {
    let unlisted = "this needs every vertex, and the graph cannot list its vertices";
    graph.vertex_list().ok_or_else(|| Error::unsupported(unlisted))
}

/// The number of vertices, if a full run can hold them: fewer than 2^32, with memory to match.
///
/// # Errors
///
/// [`Error::TooLarge`] if it cannot, and an error too if the graph cannot list its vertices.
pub fn whole_size(graph: &dyn Graph) -> Result<usize, Error> {
    require_few_pairs(graph)?;
    size_within(graph, if graph.csr().is_some() { ON_ARRAYS } else { ON_A_COPY })
}

/// Lets through work that reads every list, unless the graph is one of records or points with too many pairs.
///
/// # Errors
///
/// As for [`Records::require_few_pairs`](crate::records::Records::require_few_pairs).
pub fn require_few_pairs(graph: &dyn Graph) -> Result<(), Error> {
    if let Some(points) = graph.points() {
        return points.require_few_pairs();
    }
    graph.records().map_or(Ok(()), |records| records.require_few_pairs())
}

/// The number of vertices, if the memory for such a run can be had.
fn size_within(graph: &dyn Graph, footprint: Footprint) -> Result<usize, Error> {
    let Footprint { per_vertex, per_edge } = footprint;
    let vertices = vertex_list(graph)?.vertex_count()?;
    if vertices >= u32::MAX.into() {
        return Err(Error::TooLarge { vertices });
    }
    let edges = if per_edge == 0 { 0 } else { rough_edge_count(graph, vertices)? };
    let bytes = edges.saturating_mul(per_edge).saturating_add(vertices * per_vertex);
    if can_allocate(bytes) { Ok(vertices as usize) } else { Err(Error::TooLarge { vertices }) }
}

/// Whether this many bytes could be allocated now.
///
/// Asking for the address space touches no page, and fails where using it would abort.
pub fn can_allocate(bytes: u64) -> bool {
    let mut room = Vec::<u8>::new();
    let fits = usize::try_from(bytes).is_ok_and(|bytes| room.try_reserve_exact(bytes).is_ok());
    // An allocation that nothing uses may be optimised into a success.
    std::hint::black_box(&room);
    fits
}

/// Goes by the median of a few degrees, which a hub cannot inflate. A small graph is not asked.
fn rough_edge_count(graph: &dyn Graph, vertices: u64) -> Result<u64, Error> {
    const SAMPLES: u64 = 15;
    const SMALL: u64 = 1 << 16;
    let list = vertex_list(graph)?;
    if let Some(edges) = list.edge_count() {
        return Ok(edges);
    }
    if vertices < SMALL {
        return Ok(0);
    }
    let degrees = (0..SAMPLES).map(|at| graph.degree(list.vertex_at(at * vertices / SAMPLES)?));
    let mut degrees = degrees.collect::<Result<Vec<_>, _>>()?;
    degrees.sort_unstable();
    Ok(degrees[degrees.len() / 2].saturating_mul(vertices) / 2)
}

/// Each vertex in the order of the vertex list; or each edge once, at its earlier end.
///
/// The listing is lazy, so it can stream a graph of any size.
///
/// # Errors
///
/// If the graph cannot list its vertices. A failed read is an item of the listing.
pub fn queries(
    graph: &dyn Graph,
    edges: bool,
) -> Result<impl Iterator<Item = Result<Query, Error>> + '_, Error> {
    if edges {
        require_few_pairs(graph)?;
    }
    let list = vertex_list(graph)?;
    // Otherwise a huge graph with no edges would be searched for one in silence.
    let is_empty = edges && (list.edge_count() == Some(0) || list.max_degree() == Some(0));
    let mut indices = 0..if is_empty { 0 } else { list.vertex_count()? };
    // The vertex whose edges are being listed, and the far ends still to come, the next one last.
    let mut at = 0;
    let mut later = Vec::new();
    let mut next = move || loop {
        if let Some(other) = later.pop() {
            return Ok(Some(Query::Edge(at, other)));
        }
        let Some(index) = indices.next() else { return Ok(None) };
        interrupt::poll_at(index)?;
        at = list.vertex_at(index)?;
        if !edges {
            return Ok(Some(Query::Vertex(at)));
        }
        later_neighbors(graph, at, &mut later).inspect_err(|_| later.clear())?;
        later.reverse();
    };
    Ok(std::iter::from_fn(move || next().transpose()))
}

/// Every vertex or every edge, in memory.
pub(crate) fn items<I: Item>(graph: &dyn Graph) -> Result<Vec<I>, Error> {
    if I::IS_EDGE {
        require_few_pairs(graph)?;
    }
    // Every caller goes on to make a plain run, which would abort if it ran out of memory.
    size_within(graph, if I::IS_EDGE { PLAIN_ON_EDGES } else { PLAIN_ON_VERTICES })?;
    queries(graph, I::IS_EDGE)?.map(|query| I::from_query(query?)).collect()
}

/// Fills the empty `out` with the neighbours that follow `v`, in order: by position where handles
/// are positions, and else by label.
fn later_neighbors(graph: &dyn Graph, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), Error> {
    graph.neighbors(v, out)?;
    if graph.csr().is_some() {
        out.retain(|&u| u > v);
        out.sort_unstable();
        return Ok(());
    }
    let own = label::of(graph, v)?;
    let labelled = out.drain(..).map(|u| Ok((label::of(graph, u)?, u)));
    let mut labelled = labelled.collect::<Result<Vec<_>, Error>>()?;
    labelled.retain(|(text, _)| label::natural_order(text, &own).is_gt());
    labelled.sort_unstable_by(|a, b| label::natural_order(&a.0, &b.0));
    out.extend(labelled.into_iter().map(|(_, u)| u));
    Ok(())
}

//! Every vertex or edge of a graph, in the one order that all listings share.

use crate::{Error, Graph, Item, Query, Vertex, VertexList, interrupt, label};

/// The graph's vertex list, or the error that it has none.
pub fn vertex_list(graph: &dyn Graph) -> Result<&dyn VertexList, Error> {
    let unlisted = "this needs every vertex, and the graph cannot list its vertices";
    graph.vertex_list().ok_or_else(|| Error::unsupported(unlisted))
}

/// The number of vertices, if a full run can hold them: fewer than 2^32, with memory to match.
pub fn whole_size(graph: &dyn Graph) -> Result<usize, Error> {
    require_few_pairs(graph)?;
    // A full run first copies a graph that has no arrays.
    if graph.csr().is_some() { size_within(graph, 16, 0) } else { size_within(graph, 40, 8) }
}

/// Lets through work that reads every list, unless the graph is one of records with too many pairs.
///
/// # Errors
///
/// As for [`Records::require_few_pairs`](crate::records::Records::require_few_pairs).
pub fn require_few_pairs(graph: &dyn Graph) -> Result<(), Error> {
    graph.records().map_or(Ok(()), |records| records.require_few_pairs())
}

/// The number of vertices, if so many bytes for each vertex and each edge can be had.
fn size_within(graph: &dyn Graph, per_vertex: u64, per_edge: u64) -> Result<usize, Error> {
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
    let list = vertex_list(graph)?;
    if let Some(edges) = list.edge_count().or((vertices < 1 << 16).then_some(0)) {
        return Ok(edges);
    }
    let degrees = (0..SAMPLES).map(|at| graph.degree(list.vertex_at(at * vertices / SAMPLES)?));
    let mut degrees = degrees.collect::<Result<Vec<_>, _>>()?;
    degrees.sort_unstable();
    Ok(degrees[degrees.len() / 2].saturating_mul(vertices) / 2)
}

/// Each vertex in the order of the vertex list; or each edge once, at its earlier end.
///
/// The listing is lazy, so it can stream a graph of any size.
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
    let (mut at, mut later) = (0, Vec::new());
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
    // Every caller goes on to rank the items, and to keep their answers in tables that grow by
    // doubling. A run that was let through with less would abort.
    if I::IS_EDGE {
        require_few_pairs(graph)?;
        size_within(graph, 64, 224)?
    } else {
        size_within(graph, 160, 0)?
    };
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

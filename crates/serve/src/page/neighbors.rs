//! The table of a vertex's neighbours, or of the edges that touch an edge, each with its answer.

use lca_algorithms::{Cell, Error, Graph, InquiryError, Query, Reply, Solution, Vertex, label};

use super::address::{Address, Paged};
use super::html::{self, Table};
use crate::subject::Subject;

/// One edge, from the vertex whose list it is in.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) near: Vertex,
    pub(super) far: Vertex,
    pub(super) weight: f64,
}

/// What weights are called on the page, and which of two is the closer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Unweighted,
    Score,
    Distance,
}

impl Measure {
    pub(super) fn of(graph: &dyn Graph) -> Self {
        match graph.weights() {
            None => Self::Unweighted,
            Some(weights) if weights.are_distances() => Self::Distance,
            Some(_) => Self::Score,
        }
    }

    pub(super) fn name(self) -> &'static str {
        if self == Self::Distance { "distance" } else { "score" }
    }

    /// Orders weights with the closest first.
    pub(super) fn compare(self, a: f64, b: f64) -> std::cmp::Ordering {
        if self == Self::Distance { a.total_cmp(&b) } else { b.total_cmp(&a) }
    }
}

/// The edges at each of `vertices`, all from one state of the graph and within one budget.
pub(super) fn pairs_at(
    solution: &Solution,
    vertices: &[Vertex],
) -> Result<Vec<Pair>, InquiryError> {
    /// The tables that are made from the pairs take about as much again.
    const BITS_PER_PAIR: u64 = 2 * 8 * size_of::<Pair>() as u64;
    let instance =
        lca_vicinity::Instance::new(solution.graph().clone(), solution.ranking().clone());
    instance.with_budget(solution.budget()).inquire(|probe| {
        let mut pairs = Vec::new();
        for &near in vertices {
            let mut neighbors = Vec::new();
            let mut weights = Vec::new();
            probe.weighted_neighbors(near, &mut neighbors, &mut weights)?;
            pairs.extend(neighbors.into_iter().zip(weights).map(|(far, weight)| Pair {
                near,
                far,
                weight,
            }));
            probe.hold(BITS_PER_PAIR * pairs.len() as u64);
        }
        Ok(pairs)
    })
}

/// Puts the closest first. Ties go by key, so that every server has the same rows on each page.
pub(super) fn sort(graph: &dyn Graph, pairs: &mut [Pair]) {
    let measure = Measure::of(graph);
    pairs.sort_by_cached_key(|pair| (graph.key(pair.far).ok(), graph.key(pair.near).ok()));
    pairs.sort_by(|a, b| measure.compare(a.weight, b.weight));
}

/// An answer as HTML. One that ran out of budget says so, and any other failure is returned.
pub(super) fn answer_cell(graph: &dyn Graph, reply: Reply) -> Result<String, Error> {
    Ok(match reply.answer {
        Err(InquiryError::Budget { .. }) => "out of budget".into(),
        answer => match answer?.cell().labeled(graph)? {
            Cell::Empty => "none".into(),
            Cell::Label(vertex) => html::link(&vertex),
            cell @ (Cell::Flag(_) | Cell::Integer(_) | Cell::Real(_)) => cell.to_string(),
        },
    })
}

pub(super) fn render(
    solution: &Solution,
    query: Query,
    address: &Address,
) -> Result<String, Error> {
    let graph = &**solution.graph();
    let measure = Measure::of(graph);
    let (ends, noun) = match query {
        Query::Vertex(v) => (vec![v], "neighbor"),
        Query::Edge(u, v) => (vec![u, v], "adjacent edge"),
    };
    let mut pairs = pairs_at(solution, &ends)?;
    pairs.retain(|pair| !ends.contains(&pair.far));
    sort(graph, &mut pairs);
    let heading = Address::heading(Paged::Neighbors, &html::count(pairs.len(), noun));
    if pairs.is_empty() {
        return Ok(heading);
    }

    let (shown, links) = address.page_of(Paged::Neighbors, &pairs);
    let query_of = |pair: &Pair| match query {
        Query::Vertex(_) => Query::Vertex(pair.far),
        Query::Edge(..) => Query::Edge(pair.near, pair.far),
    };
    let replies = solution.ask_all(&shown.iter().map(query_of).collect::<Vec<_>>());
    let mut table = Table::default();
    for (pair, reply) in shown.iter().zip(replies) {
        let far = label::of(graph, pair.far)?;
        table.row(false);
        if let Query::Edge(..) = query {
            let near = label::of(graph, pair.near)?;
            let text = format!("{near} – {far}");
            table.cell("edge", &html::link_to(&Subject::Edge([near, far]), &text));
        } else {
            table.cell("neighbor", &html::link(&far));
        }
        if measure != Measure::Unweighted {
            table.number_cell(measure.name(), &html::number(pair.weight));
        }
        table.cell("its answer", &answer_cell(graph, reply)?);
    }
    Ok(heading + &links + &table.finish("neighbors") + &links)
}

//! The difference between the stored answers and one full run.

use std::collections::HashSet;
use std::sync::Arc;

use lca_algorithms::{Graph, Query, Solution, label, threshold};

use crate::Error;
use crate::difference::{Difference, text_of};
use crate::ledger::Ledger;

/// Reads every edge, and ends the snapshot. `recorded` is the number of rows in the books.
pub(crate) fn difference(
    ledger: &Ledger,
    solution: &Solution,
    has_rows: bool,
    recorded: u64,
) -> Result<Difference, Error> {
    let graph: Arc<dyn Graph> = Arc::new(ledger.db.session().copy()?);
    let graph = threshold(graph.clone(), ledger.db.layout.kept.clone()).unwrap_or(graph);
    // The stored rows need no snapshot: whoever changes them takes our turn.
    ledger.commit()?;
    let answers = solution.moved_to(graph.clone())?.solve()?;
    let (graph, about_edges) = (&*graph, solution.registration().kind.lists_edges());
    let growth = answers.len() as i64 - recorded as i64;
    let (mut difference, mut right) = (Difference { growth, ..Default::default() }, HashSet::new());
    if has_rows {
        ledger.stored(about_edges, None, |labels, stored| {
            match query(graph, labels).and_then(|query| Some((query, answers.get(query)?))) {
                Some((query, answer)) => {
                    right.extend(
                        text_of(graph, answer).is_ok_and(|it| it == stored).then_some(query),
                    );
                }
                None => difference.gone.push(labels.iter().map(|&it| it.into()).collect()),
            }
        })?;
    }
    for (query, answer) in answers.iter() {
        let ends = match query {
            Query::Vertex(_) if right.contains(&query) => continue,
            Query::Edge(u, v) if right.contains(&query) || right.contains(&Query::Edge(v, u)) => {
                continue;
            }
            Query::Vertex(v) => vec![v],
            Query::Edge(u, v) => vec![u, v],
        };
        let mut subject =
            ends.iter().map(|&v| label::of(graph, v)).collect::<Result<Vec<_>, _>>()?;
        subject.sort_by(|a, b| label::natural_order(a, b));
        difference.written.push((subject, text_of(graph, answer)?));
    }
    Ok(difference)
}

/// What a stored row is about, if the graph has its labels and they are in order.
fn query(graph: &dyn Graph, labels: &[&str]) -> Option<Query> {
    let find = |label| graph.find(label).ok().flatten();
    match *labels {
        [v] => find(v).map(Query::Vertex),
        [u, v] if label::natural_order(u, v).is_lt() => Some(Query::Edge(find(u)?, find(v)?)),
        _ => None,
    }
}

//! The difference between the stored answers and one full run.

use std::collections::HashSet;
use std::sync::Arc;

use lca_algorithms::{Graph, Query, Solution, label};

use super::{corrections, solution_on};
use crate::Error;
use crate::difference::{Difference, Row, Subject, text_of};
use crate::storage::{Selection, Snapshot, Storage};

/// Reads every edge, and ends the snapshot's transaction.
pub(crate) fn difference(
    storage: &Storage,
    solution: &Solution,
    snapshot: &Snapshot,
) -> Result<Difference, Error> {
    let corrections = corrections::current(storage, solution)?;
    let rows = storage.db.session().copy()?;
    // The stored answers need no snapshot: if they change meanwhile, this batch is not written.
    storage.db.commit()?;
    let solution = solution_on(Arc::new(rows), solution, corrections, &storage.db.layout)?;
    let answers = solution.solve()?;
    let graph = &**solution.graph();

    let mut difference = Difference { row_count: answers.len() as u64, ..Difference::default() };
    let mut already_right = HashSet::new();
    storage.visit_answers(snapshot, Selection::All, |stored| {
        let query = query_about(graph, stored.subject);
        match query.and_then(|query| Some((query, answers.get(query)?))) {
            Some((query, answer)) => {
                if text_of(graph, answer).is_ok_and(|text| text == stored.answer) {
                    already_right.insert(either_way(query));
                }
            }
            None => difference.gone.push(stored.subject.iter().map(|&end| end.into()).collect()),
        }
    })?;
    for (query, answer) in answers.iter() {
        if !already_right.contains(&either_way(query)) {
            let subject = subject_of(graph, query)?;
            difference.written.push(Row { subject, answer: text_of(graph, answer)?, id: None });
        }
    }
    Ok(difference)
}

/// What a stored row is about, if the graph has its labels and they are in order.
fn query_about(graph: &dyn Graph, labels: &[&str]) -> Option<Query> {
    let find = |label| graph.find(label).ok().flatten();
    match *labels {
        [v] => find(v).map(Query::Vertex),
        [u, v] if label::natural_order(u, v).is_lt() => Some(Query::Edge(find(u)?, find(v)?)),
        _ => None,
    }
}

fn subject_of(graph: &dyn Graph, query: Query) -> Result<Subject, Error> {
    let mut labels = match query {
        Query::Vertex(v) => vec![label::of(graph, v)?],
        Query::Edge(u, v) => vec![label::of(graph, u)?, label::of(graph, v)?],
    };
    labels.sort_by(|a, b| label::natural_order(a, b));
    Ok(labels)
}

/// The same value for both directions of an edge.
fn either_way(query: Query) -> Query {
    match query {
        Query::Edge(u, v) => Query::Edge(u.min(v), u.max(v)),
        Query::Vertex(_) => query,
    }
}

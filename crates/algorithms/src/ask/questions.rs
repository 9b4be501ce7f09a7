//! From labels to the queries that they name.

use std::ops::Range;

use super::{Cause, Miss};
use crate::model::parallel;
use crate::{GraphError, InquiryError, Query, Solution, Vertex};

/// The labels that one thread looks up at a time. Fewer are not worth starting a thread for.
const CHUNK: usize = 2048;

/// A query, or why what was asked is none. A miss keeps its place among the rows.
pub type Question = Result<Query, Box<Miss>>;

/// Collects the labels of a question: one for a vertex, or two for an edge.
#[derive(Debug, Default)]
pub struct Labels {
    /// All the labels of a chunk of questions, so that each needs no allocation.
    joined: String,
    spans: Vec<Range<usize>>,
}

impl Labels {
    /// Adds a label to the question.
    #[inline]
    pub fn push(&mut self, label: &str) {
        let start = self.joined.len();
        self.joined.push_str(label);
        self.spans.push(start..self.joined.len());
    }
}

/// The question that exactly these labels name: one for a vertex, or two for an edge.
pub fn find(solution: &Solution, labels: &[&str]) -> Question {
    let graph = solution.graph();
    // This is most of what a server is asked, and it needs no vector.
    if let [label] = labels {
        let found = graph.find(label).map_err(|error| unreadable(labels, error))?;
        return question(solution, labels, &[found]);
    }
    let mut found = Vec::new();
    graph.find_all(labels, &mut found).map_err(|error| unreadable(labels, error))?;
    question(solution, labels, &found)
}

/// The query about a vertex, or about an edge.
///
/// # Errors
///
/// If the algorithm does not answer for that.
#[inline]
pub fn query_of(
    solution: &Solution,
    first: Vertex,
    second: Option<Vertex>,
) -> Result<Query, InquiryError> {
    require_width(solution, 1 + usize::from(second.is_some()))?;
    Ok(second.map_or(Query::Vertex(first), |second| Query::Edge(first, second)))
}

/// The question of each row, whose labels `labels_of` gives.
pub(super) fn find_all(
    solution: &Solution,
    rows: Range<usize>,
    labels_of: impl Fn(usize, &mut Labels) + Sync,
) -> Vec<Question> {
    // A remote graph finds them all in one request.
    if rows.len() <= CHUNK || solution.graph().fetcher().is_some() {
        return find_chunk(solution, rows, &labels_of);
    }
    let chunks = rows.clone().step_by(CHUNK).map(|start| start..rows.end.min(start + CHUNK));
    let found =
        parallel::map(solution.threads(), chunks, |chunk| find_chunk(solution, chunk, &labels_of));
    let mut questions = Vec::with_capacity(rows.len());
    for mut chunk in found {
        questions.append(&mut chunk);
    }
    questions
}

fn find_chunk(
    solution: &Solution,
    rows: Range<usize>,
    labels_of: &impl Fn(usize, &mut Labels),
) -> Vec<Question> {
    let mut labels = Labels::default();
    // For each question, which of the labels are its own.
    let mut owned = Vec::with_capacity(rows.len());
    for row in rows {
        let start = labels.spans.len();
        labels_of(row, &mut labels);
        owned.push(start..labels.spans.len());
    }
    let texts: Vec<&str> = labels.spans.iter().map(|span| &labels.joined[span.clone()]).collect();
    let mut found = Vec::with_capacity(texts.len());
    let outcome =
        if texts.is_empty() { Ok(()) } else { solution.graph().find_all(&texts, &mut found) };
    if let Err(error) = outcome {
        // The first question gets the back end's own error, which a caller may want to downcast.
        let copy = error.to_string();
        let mut original = Some(error);
        let fail = |own: Range<usize>| {
            let error = original.take().unwrap_or_else(|| GraphError::backend(copy.clone()));
            Err(unreadable(&texts[own], error))
        };
        return owned.into_iter().map(fail).collect();
    }
    found.resize(texts.len(), None);
    owned.into_iter().map(|own| question(solution, &texts[own.clone()], &found[own])).collect()
}

#[inline]
fn question(solution: &Solution, labels: &[&str], found: &[Option<Vertex>]) -> Question {
    require_width(solution, labels.len())
        .map_err(|error| Miss::new(labels, Cause::Inquiry(error)))?;
    match *found {
        [Some(v)] => Ok(Query::Vertex(v)),
        [Some(u), Some(v)] => Ok(Query::Edge(u, v)),
        [Some(_), None] => Err(Miss::new(labels, Cause::NoVertex(labels[1].into()))),
        _ => Err(Miss::new(labels, Cause::NoVertex(labels[0].into()))),
    }
}

/// Refuses a question with a number of labels that the algorithm does not answer for.
#[inline]
fn require_width(solution: &Solution, labels: usize) -> Result<(), InquiryError> {
    let entry = solution.registration();
    let refusal = match labels {
        1 if entry.kind.lists_edges() => {
            format!("`{}` answers for edges, not vertices", entry.name)
        }
        2 if !entry.kind.takes_edges() => {
            format!("`{}` answers for vertices, not edges", entry.name)
        }
        1 | 2 => return Ok(()),
        _ => "expected a label, or a pair of labels".into(),
    };
    Err(InquiryError::unsupported(refusal))
}

#[cold]
fn unreadable(labels: &[&str], error: GraphError) -> Box<Miss> {
    Miss::new(labels, Cause::Inquiry(error.into()))
}

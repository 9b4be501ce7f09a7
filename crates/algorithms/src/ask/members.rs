//! The rows of questions about members: one for each member of the vertex's cluster.

use super::{Miss, Question, Row};
use crate::{Answer, Error, GraphError, Solution};

/// The most questions that one thread takes at a time.
const LARGEST_CHUNK: usize = 256;

/// Shares the questions out, in order.
pub(super) fn chunks(questions: Vec<Question>, threads: usize) -> Vec<Vec<Question>> {
    let size = questions.len().div_ceil(threads).clamp(1, LARGEST_CHUNK);
    let count = questions.len().div_ceil(size);
    let mut questions = questions.into_iter();
    (0..count).map(|_| questions.by_ref().take(size).collect()).collect()
}

/// The rows of all the questions, and where those of each end. It stops after a miss that ends the batch.
pub(super) fn rows(
    solution: &Solution,
    questions: Vec<Question>,
    ends_batch: impl Fn(&Miss) -> bool,
) -> (Vec<Row>, Vec<usize>) {
    let graph = &**solution.graph();
    let mut rows = Vec::new();
    let mut ends = Vec::new();
    for question in questions {
        match question.map(|query| (query, solution.members(query.ends()[0]))) {
            Ok((query, Ok(members))) => {
                rows.extend(
                    members.into_iter().map(|v| Row::Answer(query, Answer::Vertex(v), None)),
                );
            }
            Ok((query, Err(error))) => {
                let error = match error {
                    Error::Inquiry(error) => error,
                    error => GraphError::backend(error).into(),
                };
                rows.push(Row::Miss(Miss::of_failure(graph, query, error)));
            }
            Err(miss) => rows.push(Row::Miss(miss)),
        }
        ends.push(rows.len());
        if matches!(rows.last(), Some(Row::Miss(miss)) if ends_batch(miss)) {
            break;
        }
    }
    (rows, ends)
}

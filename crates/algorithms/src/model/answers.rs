//! A whole solution, written out.

use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::{Answer, Query};

/// An answer for each vertex or edge, in order. Collect one from `(Query, Answer)` pairs.
#[derive(Clone, Debug)]
pub struct Answers {
    /// `None` when row i is about the vertex with handle i.
    subjects: Option<Vec<Query>>,
    values: Values,
    rows: OnceLock<HashMap<Query, usize>>,
}

/// Tuned runs keep their own narrow arrays.
#[derive(Clone, Debug)]
pub(crate) enum Values {
    Flags(Vec<bool>),
    /// Numbers, or [`NOBODY`] for none.
    Numbers(Vec<u32>),
    /// Positions of vertices, or [`NOBODY`].
    Vertices(Vec<u32>),
    Any(Vec<Answer>),
}

pub(crate) const NOBODY: u32 = u32::MAX;

impl Answers {
    /// Row i is about the vertex with handle i.
    pub(crate) fn by_position(values: Values) -> Self {
        Self { subjects: None, values, rows: OnceLock::new() }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        match &self.values {
            Values::Flags(flags) => flags.len(),
            Values::Numbers(words) | Values::Vertices(words) => words.len(),
            Values::Any(answers) => answers.len(),
        }
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The rows, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Query, Answer)> + '_ {
        self.rows(0..self.len())
    }

    /// These rows, which must be there.
    pub(crate) fn rows(
        &self,
        rows: std::ops::Range<usize>,
    ) -> impl ExactSizeIterator<Item = (Query, Answer)> + '_ {
        rows.map(|row| match &self.subjects {
            Some(subjects) => (subjects[row], self.value(row)),
            None => (Query::Vertex(row as u64), self.value(row)),
        })
    }

    /// The answer for a vertex, or for an edge with its ends in either order.
    #[inline]
    pub fn get(&self, query: Query) -> Option<Answer> {
        self.row(query).map(|row| self.value(row))
    }

    /// The last row about `query`.
    #[inline]
    pub(crate) fn row(&self, query: Query) -> Option<usize> {
        let unordered = |query| match query {
            Query::Edge(u, v) => Query::Edge(u.min(v), u.max(v)),
            vertex => vertex,
        };
        match (&self.subjects, query) {
            (None, Query::Vertex(v)) => usize::try_from(v).ok().filter(|&row| row < self.len()),
            (None, Query::Edge(..)) => None,
            (Some(subjects), _) => {
                let index = || subjects.iter().copied().map(unordered).zip(0..).collect();
                self.rows.get_or_init(index).get(&unordered(query)).copied()
            }
        }
    }

    #[inline]
    fn value(&self, row: usize) -> Answer {
        match &self.values {
            Values::Flags(flags) => Answer::Bool(flags[row]),
            Values::Numbers(words) | Values::Vertices(words) if words[row] == NOBODY => {
                Answer::None
            }
            Values::Numbers(numbers) => Answer::Number(numbers[row].into()),
            Values::Vertices(vertices) => Answer::Vertex(vertices[row].into()),
            Values::Any(answers) => answers[row],
        }
    }
}

impl FromIterator<(Query, Answer)> for Answers {
    fn from_iter<T: IntoIterator<Item = (Query, Answer)>>(rows: T) -> Self {
        let (mut subjects, mut answers) = (None::<Vec<Query>>, Vec::new());
        for (row, (query, answer)) in (0..).zip(rows) {
            if subjects.is_some() || query != Query::Vertex(row) {
                subjects.get_or_insert_with(|| (0..row).map(Query::Vertex).collect()).push(query);
            }
            answers.push(answer);
        }
        Self { subjects, ..Self::by_position(Values::Any(answers)) }
    }
}

impl PartialEq for Answers {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

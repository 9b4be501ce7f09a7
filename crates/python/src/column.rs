//! Answers and labels on their way out. `_columns.py` reads what is written here.

use lca_algorithms::{Answer, Graph, GraphError, InquiryError, Query};
use lca_vicinity::label;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyTuple};

/// What a row holds.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Tag {
    /// Not asked, because an earlier failure ended the batch.
    Skipped,
    Unknown,
    Budget,
    None,
    Flag,
    Number,
    /// A vertex whose label is the row's value.
    Numeral,
    /// A vertex whose label is in the column's texts.
    Text,
}

/// Reads labels from a graph, and keeps those that are no number.
pub(crate) struct Encoder<'a> {
    graph: &'a dyn Graph,
    label: String,
    pub(crate) texts: Vec<(usize, String)>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(graph: &'a dyn Graph) -> Self {
        Self { graph, label: String::new(), texts: Vec::new() }
    }

    /// Like [`outcome`](Self::outcome), where a live table may have lost a vertex of `query`.
    #[inline]
    pub(crate) fn reply(
        &mut self,
        row: usize,
        query: Query,
        outcome: Result<Answer, InquiryError>,
    ) -> Result<(Tag, u64), InquiryError> {
        match outcome {
            Err(InquiryError::Graph(GraphError::NoSuchVertex(v))) if query.ends().contains(&v) => {
                Ok((Tag::Unknown, 0))
            }
            outcome => self.outcome(row, outcome),
        }
    }

    /// The outcome of an inquiry. Only a failure of the graph or of the whole request is an error.
    #[inline]
    pub(crate) fn outcome(
        &mut self,
        row: usize,
        outcome: Result<Answer, InquiryError>,
    ) -> Result<(Tag, u64), InquiryError> {
        Ok(match outcome {
            Ok(Answer::None) => (Tag::None, 0),
            Ok(Answer::Bool(flag)) => (Tag::Flag, flag.into()),
            Ok(Answer::Number(number)) => (Tag::Number, number),
            Ok(Answer::Vertex(v)) => self.vertex(row, v)?,
            Ok(other) => {
                return Err(InquiryError::unsupported(format!("{other:?} has no Python form")));
            }
            Err(InquiryError::Budget { .. }) => (Tag::Budget, 0),
            Err(InquiryError::NoSuchEdge(_)) => (Tag::Unknown, 0),
            Err(error) => return Err(error),
        })
    }

    fn vertex(&mut self, row: usize, v: u64) -> Result<(Tag, u64), GraphError> {
        self.label.clear();
        self.graph.label(v, &mut self.label)?;
        if let Some(number) = label::decimal(&self.label) {
            return Ok((Tag::Numeral, number));
        }
        self.texts.push((row, self.label.clone()));
        Ok((Tag::Text, 0))
    }
}

/// A [`Tag`] and a value for each row, and the text of each [`Tag::Text`] row in order.
#[derive(Default)]
pub(crate) struct Column {
    pub(crate) tags: Vec<u8>,
    pub(crate) values: Vec<u64>,
    pub(crate) texts: Vec<(usize, String)>,
}

impl Column {
    pub(crate) fn of(
        graph: &dyn Graph,
        answers: impl IntoIterator<Item = Answer>,
    ) -> Result<Self, InquiryError> {
        let (mut column, mut encoder) = (Self::default(), Encoder::new(graph));
        for (row, answer) in answers.into_iter().enumerate() {
            let (tag, value) = encoder.outcome(row, Ok(answer))?;
            column.tags.push(tag as u8);
            column.values.push(value);
        }
        Ok(Self { texts: encoder.texts, ..column })
    }

    /// One column of vertices, or two for edges.
    pub(crate) fn of_keys(graph: &dyn Graph, keys: &[Query]) -> Result<Vec<Self>, InquiryError> {
        let width = if let Some(Query::Edge(..)) = keys.first() { 2 } else { 1 };
        let end = |key: Query, side: usize| match key {
            Query::Vertex(v) => Answer::Vertex(v),
            Query::Edge(u, v) => Answer::Vertex([u, v][side]),
        };
        (0..width).map(|side| Self::of(graph, keys.iter().map(|&key| end(key, side)))).collect()
    }
}

impl<'py> IntoPyObject<'py> for Column {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let texts: Vec<_> = self.texts.into_iter().map(|(_, text)| text).collect();
        let values = PyByteArray::new(py, bytemuck::cast_slice(&self.values));
        (PyByteArray::new(py, &self.tags), values, texts).into_pyobject(py)
    }
}

//! Answers and labels on their way out. `_columns.py` reads what is written here.

use std::convert::Infallible;
use std::io;

use lca_algorithms::{Cell, Graph, GraphError, InquiryError, Query};
use lca_vicinity::label;
use lca_vicinity::rows::{LabelReader, LabelRef, Miss, Row, Sink, Sort};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyTuple};

/// What a row holds.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Tag {
    Unknown,
    Budget,
    None,
    Flag,
    Number,
    /// A vertex whose label is the row's value.
    Numeral,
    /// A vertex whose label is in the column's texts.
    Text,
    /// The row's value holds the bits of a double.
    Real,
}

impl Tag {
    /// `None` for a miss that is no fault of its row, and is always raised.
    pub(crate) fn of_miss(miss: &Miss) -> Option<Self> {
        match miss.sort() {
            Sort::Unknown => Some(Self::Unknown),
            Sort::Budget => Some(Self::Budget),
            Sort::Malformed | Sort::Backend => None,
        }
    }
}

/// One row as Python takes it: a [`Tag`], a value, and the text of a [`Tag::Text`].
pub(crate) type Tagged = (u8, u64, Option<String>);

#[inline]
fn tagged(cell: Cell<LabelRef>) -> Tagged {
    let (tag, value) = match cell {
        Cell::Empty => (Tag::None, 0),
        Cell::Flag(flag) => (Tag::Flag, flag.into()),
        Cell::Integer(number) => (Tag::Number, number),
        Cell::Real(real) => (Tag::Real, real.get().to_bits()),
        Cell::Label(LabelRef::Number(number)) => (Tag::Numeral, number),
        Cell::Label(LabelRef::Text(text)) => match label::decimal(text) {
            Some(number) => (Tag::Numeral, number),
            None => return (Tag::Text as u8, 0, Some(text.into())),
        },
    };
    (tag as u8, value, None)
}

/// The same for a cell that names its vertex by text.
pub(crate) fn tagged_text(cell: Cell<impl AsRef<str>>) -> Tagged {
    let mut label = None;
    let Ok(cell) =
        cell.try_map(|text| Ok::<_, Infallible>(LabelRef::Text((*label.insert(text)).as_ref())));
    tagged(cell)
}

/// A [`Tag`] and a value for each row, and the text of each [`Tag::Text`] row in order.
///
/// As a sink, it keeps the answers and not what they are about.
#[derive(Default)]
pub(crate) struct Column {
    tags: Vec<u8>,
    values: Vec<u64>,
    texts: Vec<String>,
}

impl Column {
    pub(crate) fn with_capacity(rows: usize) -> Self {
        Self { tags: Vec::with_capacity(rows), values: Vec::with_capacity(rows), texts: Vec::new() }
    }

    /// One column of vertices, or two for edges.
    pub(crate) fn of_keys(graph: &dyn Graph, keys: &[Query]) -> Result<Vec<Self>, GraphError> {
        let width = if let Some(Query::Edge(..)) = keys.first() { 2 } else { 1 };
        let mut labels = LabelReader::new(graph);
        let mut columns = Vec::new();
        for side in 0..width {
            let mut column = Self::with_capacity(keys.len());
            for key in keys {
                column.push(tagged(Cell::Label(labels.get(key.ends()[side])?)));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    #[inline]
    fn push(&mut self, (tag, value, text): Tagged) {
        self.tags.push(tag);
        self.values.push(value);
        if let Some(text) = text {
            self.texts.push(text);
        }
    }
}

impl Sink for Column {
    type Block = Self;

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<Self, InquiryError> {
        let mut block = Self::with_capacity(rows.len());
        let mut labels = LabelReader::new(graph);
        for row in rows {
            block.push(match row {
                Row::Answer(_, answer, _) => tagged(answer.cell().try_map(|v| labels.get(v))?),
                // Any other miss has ended the batch.
                Row::Miss(miss) => (Tag::of_miss(miss).unwrap_or(Tag::Unknown) as u8, 0, None),
            });
        }
        Ok(block)
    }

    fn append(&mut self, mut block: Self) -> io::Result<()> {
        self.tags.append(&mut block.tags);
        self.values.append(&mut block.values);
        self.texts.append(&mut block.texts);
        Ok(())
    }
}

/// A sink for a whole solution, which keeps each answer with its vertex or edge.
#[derive(Default, IntoPyObject)]
pub(crate) struct Keyed {
    keys: Vec<Column>,
    answers: Column,
}

impl Sink for Keyed {
    type Block = Self;

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<Self, InquiryError> {
        let key = |row: &Row| match row {
            Row::Answer(query, ..) => Some(*query),
            Row::Miss(_) => None,
        };
        let keys: Vec<Query> = rows.iter().filter_map(key).collect();
        Ok(Self {
            keys: Column::of_keys(graph, &keys)?,
            answers: self.answers.encode(graph, rows)?,
        })
    }

    fn append(&mut self, block: Self) -> io::Result<()> {
        self.keys.resize_with(self.keys.len().max(block.keys.len()), Column::default);
        for (own, more) in self.keys.iter_mut().zip(block.keys) {
            own.append(more)?;
        }
        self.answers.append(block.answers)
    }
}

impl<'py> IntoPyObject<'py> for Column {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let values = PyByteArray::new(py, bytemuck::cast_slice(&self.values));
        (PyByteArray::new(py, &self.tags), values, self.texts).into_pyobject(py)
    }
}

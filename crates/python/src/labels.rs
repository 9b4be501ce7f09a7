//! Labels on their way in.

use lca_algorithms::ask;
use lca_graph_io::Label;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyList;

/// A copy of a `uint64` array or of a list of strings, which other threads may go on changing.
pub(crate) enum Labels {
    Numbers(Vec<u64>),
    Texts(Vec<String>),
}

impl FromPyObject<'_, '_> for Labels {
    type Error = PyErr;

    fn extract(labels: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if labels.is_instance_of::<PyList>() {
            return labels.extract().map(Self::Texts);
        }
        PyBuffer::get(&labels)?.to_vec(labels.py()).map(Self::Numbers)
    }
}

impl Labels {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    pub(crate) fn get(&self, row: usize) -> Label<'_> {
        match self {
            Self::Numbers(numbers) => numbers[row].into(),
            Self::Texts(texts) => (&texts[row]).into(),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Label<'_>> {
        (0..self.len()).map(|row| self.get(row))
    }

    /// Calls `visit` with the text of one label.
    #[inline]
    fn with_text<T>(&self, row: usize, visit: impl FnOnce(&str) -> T) -> T {
        match self {
            Self::Numbers(numbers) => visit(itoa::Buffer::new().format(numbers[row])),
            Self::Texts(texts) => visit(&texts[row]),
        }
    }
}

/// Vertices; or edges, as two columns of equal length.
#[derive(FromPyObject)]
pub(crate) struct Keys(Labels, Option<Labels>);

impl Keys {
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn are_edges(&self) -> bool {
        self.1.is_some()
    }

    #[inline]
    pub(crate) fn push_labels(&self, row: usize, labels: &mut ask::Labels) {
        self.0.with_text(row, |label| labels.push(label));
        if let Some(targets) = &self.1 {
            targets.with_text(row, |label| labels.push(label));
        }
    }

    /// Calls `visit` with the one or two labels of the first key.
    pub(crate) fn with_first<T>(&self, visit: impl FnOnce(&[&str]) -> T) -> T {
        self.0.with_text(0, |u| match &self.1 {
            None => visit(&[u]),
            Some(targets) => targets.with_text(0, |v| visit(&[u, v])),
        })
    }
}

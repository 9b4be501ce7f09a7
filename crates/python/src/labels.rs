//! Labels on their way in.

use std::ops::Range;

use lca_algorithms::{Graph, GraphError, Query, Vertex};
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

    #[inline]
    pub(crate) fn find(&self, graph: &dyn Graph, row: usize) -> Result<Option<Vertex>, GraphError> {
        match self {
            Self::Numbers(numbers) => graph.find(itoa::Buffer::new().format(numbers[row])),
            Self::Texts(texts) => graph.find(&texts[row]),
        }
    }

    fn find_all(
        &self,
        graph: &dyn Graph,
        rows: Range<usize>,
    ) -> Result<Vec<Option<Vertex>>, GraphError> {
        let (numerals, mut found): (Vec<_>, _);
        let texts = match self {
            Self::Texts(texts) => &texts[rows],
            Self::Numbers(numbers) => {
                numerals = numbers[rows].iter().map(u64::to_string).collect();
                &numerals
            }
        };
        found = Vec::with_capacity(texts.len());
        graph.find_all(&Vec::from_iter(texts.iter().map(String::as_str)), &mut found)?;
        Ok(found)
    }
}

/// Vertices; or edges, as two columns of equal length.
#[derive(FromPyObject)]
pub(crate) struct Keys(pub(crate) Labels, pub(crate) Option<Labels>);

impl Keys {
    /// The query of one row, unless it names a vertex that the graph lacks.
    #[inline]
    pub(crate) fn query(&self, graph: &dyn Graph, row: usize) -> Result<Option<Query>, GraphError> {
        let Some(u) = self.0.find(graph, row)? else { return Ok(None) };
        let Some(others) = &self.1 else { return Ok(Some(Query::Vertex(u))) };
        Ok(others.find(graph, row)?.map(|v| Query::Edge(u, v)))
    }

    /// Gives `visit` each of these rows that has a query.
    #[inline]
    pub(crate) fn find_all(
        &self,
        graph: &dyn Graph,
        rows: Range<usize>,
        mut visit: impl FnMut(usize, Query),
    ) -> Result<(), GraphError> {
        // Only where a request costs much is it worth making a string of each number.
        if graph.fetcher().is_none() {
            for row in rows {
                self.query(graph, row)?.into_iter().for_each(|query| visit(row, query));
            }
            return Ok(());
        }
        let firsts = self.0.find_all(graph, rows.clone())?;
        let seconds = self.1.as_ref().map(|ends| ends.find_all(graph, rows.clone())).transpose()?;
        for (at, (row, u)) in rows.zip(firsts).enumerate() {
            match (u, seconds.as_ref().map(|seconds| seconds[at])) {
                (Some(u), None) => visit(row, Query::Vertex(u)),
                (Some(u), Some(Some(v))) => visit(row, Query::Edge(u, v)),
                _ => {}
            }
        }
        Ok(())
    }
}

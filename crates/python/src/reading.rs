//! The keywords of `Graph`, as the library's options.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use lca_graph_io::{Columns, Merge, ReadOptions, Vertices};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::error::{Raised, Result};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Reading {
    input_format: Option<String>,
    header: Option<bool>,
    columns: Option<(String, String)>,
    delimiter: Option<String>,
    encoding: Option<String>,
    labels: Option<String>,
    missing: Option<Vec<String>>,
    integer_labels: Option<bool>,
    vertex_file: Option<PathBuf>,
    vertices: Option<Vec<String>>,
    bipartite: bool,
    prefix_sides: bool,
    timeout: Option<f64>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Weighing {
    weight: Option<String>,
    weighted: bool,
    min_weight: Option<f64>,
    max_weight: Option<f64>,
    merge: Option<String>,
}

impl Reading {
    pub(crate) fn options(self, weighing: Weighing) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        options.format = self.input_format.map(|name| name.parse()).transpose()?;
        options.header = self.header;
        options.columns = self.columns.map(|(source, target)| Columns::new(source, target));
        options.delimiter = self.delimiter.map(|name| name.parse()).transpose()?;
        options.encoding = self.encoding.map(|name| name.parse()).transpose()?;
        options.labels = self.labels.map(|name| name.parse()).transpose()?;
        options.missing = self.missing.unwrap_or_default();
        options.integer_labels = self.integer_labels.unwrap_or_default();
        options.vertices =
            self.vertex_file.map(Vertices::File).or(self.vertices.map(Vertices::Labels));
        options.bipartite = self.bipartite;
        options.prefix_sides = self.prefix_sides;
        let seconds = |given: f64| {
            let time = Duration::try_from_secs_f64(given).ok().filter(|time| !time.is_zero());
            time.ok_or_else(|| {
                Raised::value(format!("`timeout` must be a number of seconds above 0, not {given}"))
            })
        };
        options.timeout = self.timeout.map(seconds).transpose()?;
        options.merge = weighing.merge.map(|name| name.parse()).transpose()?;
        options.weight = weighing.weight;
        options.weighted = weighing.weighted;
        options.min_weight = weighing.min_weight;
        options.max_weight = weighing.max_weight;
        Ok(options)
    }
}

impl Weighing {
    pub(crate) fn merge(&self) -> Result<Merge> {
        Ok(self.merge.as_deref().map_or(Ok(Merge::default()), str::parse)?)
    }

    /// The weights that are kept, unless all are.
    pub(crate) fn range(&self) -> Option<RangeInclusive<f64>> {
        let (min, max) = (self.min_weight, self.max_weight);
        min.or(max).map(|_| min.unwrap_or(f64::NEG_INFINITY)..=max.unwrap_or(f64::INFINITY))
    }
}

/// The bytes of the doubles that the shortest texts of these numbers spell.
#[pyfunction]
pub(crate) fn widen(py: Python<'_>, singles: PyBuffer<f32>) -> PyResult<Bound<'_, PyByteArray>> {
    let singles = singles.to_vec(py)?;
    let doubles = py.detach(|| Vec::from_iter(singles.into_iter().map(lca_graph_io::widen)));
    Ok(PyByteArray::new(py, bytemuck::cast_slice(&doubles)))
}

#[pyfunction]
pub(crate) fn without_secrets(spec: &str) -> String {
    lca_graph_io::without_secrets(spec)
}

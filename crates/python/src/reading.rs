//! The keywords of `Graph`, as the library's options.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use lca_graph_io::{Merge, OptionKind, OptionValue, ReadOptions};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyList, PyString, PyTuple};

use crate::error::Result;

/// The library's options, from dicts of keywords. `None` leaves an option unset.
pub(crate) fn read_options(keywords: &[&Bound<'_, PyDict>]) -> Result<ReadOptions> {
    let mut options = ReadOptions::default();
    for (name, value) in keywords.iter().flat_map(|keywords| keywords.iter()) {
        if !value.is_none() {
            set(&mut options, &name.extract::<String>()?, &value)?;
        }
    }
    Ok(options)
}

fn set(options: &mut ReadOptions, name: &str, value: &Bound<'_, PyAny>) -> Result<()> {
    let dashed = name.replace('_', "-");
    let kind = ReadOptions::ALL.iter().find(|option| option.name == dashed).map(|it| it.kind);
    if kind == Some(OptionKind::Switch) {
        options.set(name, value.extract::<bool>()?)?;
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        options.set(name, OptionValue::List(&value.extract::<Vec<String>>()?))?;
    } else if kind == Some(OptionKind::Path) {
        options.set(name, OptionValue::Path(&value.extract::<PathBuf>()?))?;
    } else if value.is_instance_of::<PyString>() {
        options.set(name, value.extract::<String>()?.as_str())?;
    } else {
        options.set(name, value.extract::<f64>()?)?;
    }
    Ok(())
}

/// The keywords about weights, for a graph that is built here.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Weighing {
    min_weight: Option<f64>,
    max_weight: Option<f64>,
    merge: Option<String>,
    pub(crate) distances: bool,
}

impl Weighing {
    pub(crate) fn merge(&self) -> Result<Merge> {
        let closer = if self.distances { Merge::Min } else { Merge::Max };
        Ok(self.merge.as_deref().map_or(Ok(closer), str::parse)?)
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

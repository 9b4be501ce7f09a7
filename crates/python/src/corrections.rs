//! Corrections, as rows that Python can keep and pickle.

use std::fs::File;
use std::path::PathBuf;

use lca_algorithms::{Correction, Corrections};
use pyo3::prelude::*;

use crate::error::Result;
use crate::graph::Graph;
use crate::signals;

/// The number of the row, two labels and a verdict.
pub(crate) type RawCorrection = (u64, String, String, String);

pub(crate) fn corrections_of(rows: &[RawCorrection]) -> Result<Corrections> {
    let mut parsed = Vec::new();
    for (row, first, second, verdict) in rows {
        parsed.push(Correction::parse(*row, first, second, verdict)?);
    }
    Ok(Corrections::new(parsed)?)
}

/// The rows of a file of corrections for `graph`, numbered by their lines, and the reader's notes.
#[pyfunction]
pub(crate) fn read_corrections(
    py: Python<'_>,
    path: PathBuf,
    graph: &Graph,
    integer_labels: bool,
) -> Result<(Vec<RawCorrection>, Vec<String>)> {
    signals::detach(py, || -> Result<_> {
        let name = path.display().to_string();
        let file = File::open(&path)
            .map_err(|error| lca_graph_io::Error::Io { file: name.clone(), error })?;
        let mut options = lca_graph_io::ReadOptions::default();
        options.integer_labels = integer_labels;
        let table = lca_graph_io::read_corrections(file, &name, &options)?;
        table.check_header(&*graph.graph)?;
        let rows = table.rows.iter().map(raw).collect();
        Ok((rows, table.notes.iter().map(|note| format!("{name}: {note}")).collect()))
    })
}

pub(crate) fn raw(row: &lca_graph_io::CorrectionRow) -> RawCorrection {
    let [first, second] = row.labels.clone();
    (row.line, first, second, if row.is_same { "same" } else { "different" }.into())
}

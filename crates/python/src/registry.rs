//! The registered algorithms, as Python lists them.

use lca_algorithms::Registration;
use pyo3::prelude::*;

use crate::error::Result;

/// A name, a line of help, and a default unless it is a table.
type Parameter = (&'static str, &'static str, Option<&'static str>);

#[derive(IntoPyObject)]
pub(crate) struct Entry {
    name: &'static str,
    /// The name of its `CellType`.
    cell_type: String,
    takes_edges: bool,
    needs_sides: bool,
    allows_none: bool,
    lists_edges: bool,
    job: Option<&'static str>,
    guarantee: &'static str,
    alternative: Option<&'static str>,
    parameters: Vec<Parameter>,
}

/// Every registered algorithm, or the one with this name.
#[pyfunction]
pub(crate) fn algorithms(name: Option<&str>) -> Result<Vec<Entry>> {
    let entry = |entry: &Registration| Entry {
        name: entry.name,
        cell_type: format!("{:?}", entry.kind.shape().cell_type()),
        takes_edges: entry.kind.takes_edges(),
        needs_sides: entry.kind.needs_sides(),
        allows_none: entry.kind.allows_none(),
        lists_edges: entry.kind.lists_edges(),
        job: entry.job,
        guarantee: entry.guarantee,
        alternative: entry.alternative,
        parameters: entry.parameters.iter().map(|p| (p.name, p.help, p.default)).collect(),
    };
    Ok(match name {
        Some(name) => vec![entry(Registration::find(name)?)],
        None => Registration::all()?.into_iter().map(entry).collect(),
    })
}

//! A table of answers that is kept current.

use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, TryLockError};

use lca_graph_io::Source;
use lca_sync::{Event, Report};
use pyo3::prelude::*;

use crate::error::{Raised, Result};
use crate::fork::ProcessBound;
use crate::signals;
use crate::solution::Solution;

#[pyclass(frozen, module = "graph_lca._native")]
pub(crate) struct AnswerTable {
    table: ProcessBound<Mutex<lca_sync::AnswerTable>>,
    source: Source,
    name: String,
}

type Counts = (u64, u64, u64, bool);

fn counts(report: Report) -> Counts {
    (report.entries, report.written, report.removed, report.solved)
}

#[pymethods]
impl AnswerTable {
    #[new]
    fn new(
        py: Python<'_>,
        solution: &Solution,
        name: String,
        rebuild: bool,
        ids: bool,
    ) -> Result<Self> {
        let refusal =
            "answers can only be kept for a graph that a sqlite: or postgres:// address names";
        let source = solution.source.clone().ok_or_else(|| Raised::value(refusal))?;
        let table =
            signals::detach(py, || lca_sync::AnswerTable::new(&source, &solution.solution, &name))?;
        let table = if rebuild { table.rebuild() } else { table };
        let table = if ids { table.with_ids() } else { table };
        Ok(Self { table: ProcessBound::new(Mutex::new(table)), source, name })
    }

    #[getter]
    fn notes(&self) -> Result<Vec<String>> {
        Ok(self.table()?.notes().to_vec())
    }

    fn catch_up(&self, py: Python<'_>) -> Result<Counts> {
        signals::detach(py, || -> Result<_> { Ok(counts(self.table()?.catch_up()?)) })
    }

    /// Follows the log for as long as `observe`, which is given counts, a complaint or neither, says so.
    fn keep_current(&self, py: Python<'_>, observe: Py<PyAny>) -> Result<()> {
        signals::detach(py, || -> Result<_> {
            let mut outcome = Ok(true);
            self.table()?.keep_current(|event| {
                let told = match event {
                    Event::Applied(report) => (Some(counts(report)), None),
                    Event::Retrying(error) => (None, Some(error.to_string())),
                    _ => (None, None),
                };
                outcome = Python::attach(|py| observe.call1(py, told)?.is_truthy(py));
                if matches!(outcome, Ok(true)) {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })?;
            Ok(outcome.map(drop)?)
        })
    }

    fn uninstall(&self, py: Python<'_>) -> Result<bool> {
        self.table.require("AnswerTable")?;
        signals::detach(py, || lca_sync::uninstall(&self.source, &self.name))
    }
}

impl AnswerTable {
    fn table(&self) -> Result<MutexGuard<'_, lca_sync::AnswerTable>> {
        match self.table.require("AnswerTable")?.try_lock() {
            Ok(table) => Ok(table),
            Err(TryLockError::Poisoned(table)) => Ok(table.into_inner()),
            Err(TryLockError::WouldBlock) => Err(Raised::value("this table is already being kept")),
        }
    }
}

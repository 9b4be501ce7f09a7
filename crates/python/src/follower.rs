//! Changes that are laid over a graph.

use std::sync::{Mutex, PoisonError};

use lca_algorithms::follow::{self, Change, Value};
use pyo3::prelude::*;

use crate::error::{Raised, Result};
use crate::graph::Graph;
use crate::reading::Weighing;
use crate::signals;
use crate::solution::Solution;

#[pyclass(frozen, module = "graph_lca._native")]
pub(crate) struct Follower(Mutex<follow::Follower>);

/// A name for the kind of value, and whatever it holds.
type Cell = (&'static str, Option<u64>, Option<String>);
type Update = (String, Option<String>, Cell, Cell);

fn cell(value: Value) -> Cell {
    match value {
        Value::Absent => ("absent", None, None),
        Value::None => ("none", None, None),
        Value::Bool(flag) => ("bool", Some(flag.into()), None),
        Value::Number(number) => ("number", Some(number), None),
        Value::Label(label) => ("label", None, Some(label)),
        _ => ("unknown", None, None),
    }
}

#[pymethods]
impl Follower {
    #[new]
    fn new(py: Python<'_>, solution: &Solution, weighing: Weighing) -> Result<Self> {
        let follower = signals::detach(py, || -> Result<_> {
            let pinned = match &solution.source {
                Some(source)
                    if source.fingerprint().is_some() && source.graph().fetcher().is_some() =>
                {
                    solution.solution.moved_to(source.clone().pinned()?.graph().clone())?
                }
                _ => solution.solution.clone(),
            };
            Ok(follow::Follower::new(&pinned)?)
        })?;
        Ok(Self(Mutex::new(
            weighing.range().into_iter().fold(follower, follow::Follower::with_threshold),
        )))
    }

    /// Each change says whether it adds, and has one or two labels and perhaps a weight.
    fn apply(
        &self,
        py: Python<'_>,
        changes: Vec<(bool, String, Option<String>, Option<f64>)>,
    ) -> Result<Vec<Update>> {
        let changes = Vec::from_iter(changes.into_iter().map(|change| match change {
            (true, u, Some(v), weight) => Change::AddEdge(u, v, weight),
            (true, v, None, _) => Change::AddVertex(v),
            (false, u, Some(v), _) => Change::RemoveEdge(u, v),
            (false, v, None, _) => Change::RemoveVertex(v),
        }));
        let updates = signals::detach(py, || {
            self.lock().apply(&changes).map_err(|error| match error {
                lca_algorithms::Error::Change { index, problem, .. } => {
                    Raised::value(format!("change {index}: {problem}"))
                }
                error => error.into(),
            })
        })?;
        Ok(updates
            .into_iter()
            .map(|it| (it.vertex, it.other, cell(it.before), cell(it.after)))
            .collect())
    }

    /// The graph as it now is.
    fn graph(&self, py: Python<'_>, is_callback: bool) -> Graph {
        Graph {
            graph: py.detach(|| self.lock().solution().graph().clone()),
            source: None,
            is_callback,
        }
    }
}

impl Follower {
    fn lock(&self) -> std::sync::MutexGuard<'_, follow::Follower> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

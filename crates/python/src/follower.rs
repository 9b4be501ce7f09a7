//! Changes that are laid over a graph.

use std::sync::{Mutex, PoisonError};

use lca_algorithms::follow::{self, Change, Update, Value};
use lca_vicinity::Outcome;
use pyo3::prelude::*;

use crate::column::{Tag, Tagged, tagged_text};
use crate::corrections::{RawCorrection, corrections_of};
use crate::error::Result;
use crate::graph::Graph;
use crate::reading::Weighing;
use crate::signals;
use crate::solution::Solution;

#[pyclass(frozen, module = "graph_lca._native")]
pub(crate) struct Follower(Mutex<follow::Follower>);

/// The first field says whether it adds.
#[derive(FromPyObject)]
pub(crate) enum RawChange {
    /// One or two labels, and perhaps a weight.
    OfGraph(bool, String, Option<String>, Option<f64>),
    /// An id, a column and a value.
    OfKey(bool, String, String, String),
}

/// One or two labels, and the answers before and after.
pub(crate) type RawUpdate = (String, Option<String>, Tagged, Tagged);

pub(crate) fn change_of(raw: RawChange) -> Change {
    match raw {
        RawChange::OfGraph(true, u, Some(v), weight) => Change::AddEdge(u, v, weight),
        RawChange::OfGraph(true, v, None, _) => Change::AddVertex(v),
        RawChange::OfGraph(false, u, Some(v), _) => Change::RemoveEdge(u, v),
        RawChange::OfGraph(false, v, None, _) => Change::RemoveVertex(v),
        RawChange::OfKey(true, id, column, value) => Change::AddKey(id, column, value),
        RawChange::OfKey(false, id, column, value) => Change::RemoveKey(id, column, value),
    }
}

pub(crate) fn raw_update(update: Update) -> RawUpdate {
    let tagged = |value: &Value| match value.outcome() {
        Outcome::Known(cell) => tagged_text(cell),
        Outcome::Absent => (Tag::Unknown as u8, 0, None),
        Outcome::Unknown => (Tag::Budget as u8, 0, None),
    };
    (update.vertex, update.other, tagged(&update.before), tagged(&update.after))
}

#[pymethods]
impl Follower {
    #[new]
    fn new(py: Python<'_>, solution: &Solution, weighing: Weighing) -> Result<Self> {
        let follower = signals::detach(py, || -> Result<_> {
            // A store on a server may be replaced, so the follower is held to the version at hand.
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
        Ok(Self(Mutex::new(match weighing.range() {
            Some(kept) => follower.with_threshold(kept),
            None => follower,
        })))
    }

    fn apply(&self, py: Python<'_>, changes: Vec<RawChange>) -> Result<Vec<RawUpdate>> {
        let changes: Vec<Change> = changes.into_iter().map(change_of).collect();
        let updates = signals::detach(py, || self.lock().apply(&changes))?;
        Ok(updates.into_iter().map(raw_update).collect())
    }

    fn correct(&self, py: Python<'_>, rows: Vec<RawCorrection>) -> Result<Vec<RawUpdate>> {
        let corrections = corrections_of(&rows)?;
        let updates = signals::detach(py, || self.lock().correct(&corrections))?;
        Ok(updates.into_iter().map(raw_update).collect())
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

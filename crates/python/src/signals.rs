//! Work without the GIL, which Ctrl-C still stops.

use std::cell::Cell;
use std::time::{Duration, Instant};

use lca_vicinity::interrupt;
use pyo3::prelude::*;

use crate::error::{Raised, Result};

/// Long work takes the GIL this often, to let signal handlers run.
const INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    /// When signals were last looked for.
    static CHECKED: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What a handler raised. The libraries only learn that they must stop.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Runs `work` without the GIL. If a signal handler raises meanwhile, that is the result.
pub(crate) fn detach<T: Send, E: Into<Raised>>(
    py: Python<'_>,
    work: impl FnOnce() -> std::result::Result<T, E> + Send,
) -> Result<T> {
    let outcome = py.detach(|| interrupt::when(has_raised, || work().map_err(E::into)));
    RAISED.take().map_or(outcome, |raised| Err(raised.into()))
}

/// Whether a signal handler has raised. What it raised is kept for [`detach`].
fn has_raised() -> bool {
    let mut raised = RAISED.take();
    if raised.is_none() && CHECKED.get().is_none_or(|at| at.elapsed() > INTERVAL) {
        raised = Python::attach(|py| py.check_signals()).err();
        CHECKED.set(Some(Instant::now()));
    }
    let has_raised = raised.is_some();
    RAISED.set(raised);
    has_raised
}

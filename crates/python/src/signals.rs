//! Work without the GIL, which Ctrl-C still stops.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use lca_vicinity::interrupt;
use pyo3::prelude::*;

use crate::error::{Raised, Result};

/// Long work takes the GIL this often, to let signal handlers run.
const INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    static CHECKED: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What a handler raised. The libraries only learn that they must stop.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
    static STOP: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

pub(crate) fn detach<T: Send, E: Into<Raised>>(
    py: Python<'_>,
    work: impl FnOnce() -> std::result::Result<T, E> + Send,
) -> Result<T> {
    let outcome = py.detach(|| interrupt::when(has_raised, || work().map_err(E::into)));
    RAISED.take().map_or(outcome, |raised| Err(raised.into()))
}

/// All the work of a new thread, which gets no signals: it ends once `stop` is set.
pub(crate) fn until<T>(stop: Arc<AtomicBool>, work: impl FnOnce() -> T) -> T {
    STOP.with(|own| drop(own.set(stop)));
    interrupt::when(|| STOP.with(|own| own.get().is_some_and(|stop| stop.load(Relaxed))), work)
}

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

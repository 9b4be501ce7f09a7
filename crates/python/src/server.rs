//! A server on threads of its own.

use std::sync::{Mutex, PoisonError};

use lca_serve::Service;
use pyo3::prelude::*;

use crate::error::Result;
use crate::fork::ProcessBound;
use crate::reading::Weighing;
use crate::signals;
use crate::solution::Solution;

#[pyclass(frozen, module = "graph_lca._native")]
pub(crate) struct Server {
    server: ProcessBound<Mutex<Option<lca_serve::Server>>>,
    #[pyo3(get)]
    address: String,
    #[pyo3(get)]
    is_loopback: bool,
}

#[pymethods]
impl Server {
    #[new]
    fn new(
        py: Python<'_>,
        solution: &Solution,
        listen: &str,
        memory: u64,
        name: Option<&str>,
        weighing: Weighing,
        log: Py<PyAny>,
    ) -> Result<Self> {
        let mut service = Service::new(&solution.solution)
            .with_memory(memory)
            .with_log(move |cause| _ = Python::try_attach(|py| log.call1(py, (cause,))));
        if let Some(source) = &solution.source {
            service = service.with_source(source);
        }
        if let Some(name) = name {
            service = service.with_name(name);
        }
        if let Some(kept) = weighing.range() {
            service = service.with_threshold(kept);
        }
        let server = signals::detach(py, || service.listen(listen))?;
        let address = server.address();
        Ok(Self {
            server: ProcessBound::new(Mutex::new(Some(server))),
            address: address.to_string(),
            is_loopback: address.ip().to_canonical().is_loopback(),
        })
    }

    /// Does nothing in a forked child, which calls it at its exit.
    fn stop(&self, py: Python<'_>) {
        let Some(server) = self.server.get() else { return };
        let server = server.lock().unwrap_or_else(PoisonError::into_inner).take();
        py.detach(|| server.map(lca_serve::Server::stop));
    }
}

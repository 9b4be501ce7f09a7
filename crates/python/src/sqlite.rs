//! Live tables, through the interpreter's own `sqlite3`.
//!
//! A second copy of SQLite in the process would drop the locks of the first, and lose commits.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use lca_graph_io::sqlite::{self, Connection, Driver, Failure, ForkGuard, Value};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

/// Rows are fetched a few at first, and then more and more at a time.
const FIRST_ROWS: usize = 2;
const GROWTH: usize = 8;
const MOST_ROWS: usize = 1024;
/// `SQLITE_ERROR`, for the errors that `sqlite3` raises by itself.
const GENERIC: i32 = 1;

/// Held from just before a fork until just after it, so that no connection is opened meanwhile.
static FORK: Mutex<Option<ForkGuard>> = Mutex::new(None);

/// The driver that opens databases with Python's `sqlite3` module.
pub(crate) struct PythonDriver;

impl Driver for PythonDriver {
    fn connect(&self, uri: &str) -> Result<Box<dyn Connection>, Failure> {
        attached(|py| {
            let options = PyDict::new(py);
            options.set_item("uri", true)?;
            options.set_item("timeout", 0)?;
            options.set_item("isolation_level", py.None())?;
            options.set_item("check_same_thread", false)?;
            let db = py.import("sqlite3")?.call_method("connect", (uri,), Some(&options))?;
            Ok(Box::new(PythonConnection(db.unbind())) as _)
        })
    }
}

struct PythonConnection(Py<PyAny>);

impl Connection for PythonConnection {
    fn query(
        &self,
        sql: &str,
        parameters: &[Value<'_>],
        visit: &mut dyn FnMut(&[Value<'_>]) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        attached(|py| {
            let parameters = parameters.iter().map(|&value| object(py, value));
            let parameters = parameters.collect::<PyResult<Vec<_>>>()?;
            let cursor = self.0.bind(py).call_method1(intern!(py, "execute"), (sql, parameters))?;
            // Most queries that are broken off want only their first row.
            let mut wanted = FIRST_ROWS;
            loop {
                let rows = cursor.call_method1(intern!(py, "fetchmany"), (wanted,))?;
                let rows = rows.cast::<PyList>()?;
                for row in rows {
                    let row: Vec<_> = row.cast::<PyTuple>()?.iter().collect();
                    if visit(&row.iter().map(value).collect::<PyResult<Vec<_>>>()?).is_break() {
                        return Ok(());
                    }
                }
                if rows.len() < wanted {
                    return Ok(());
                }
                wanted = MOST_ROWS.min(GROWTH * wanted);
            }
        })
    }
}

impl Drop for PythonConnection {
    fn drop(&mut self) {
        Python::try_attach(|py| {
            // A graph may be freed while an exception is on its way up.
            let raised = PyErr::take(py);
            let _ = self.0.call_method0(py, "close");
            if let Some(raised) = raised {
                raised.restore(py);
            }
        });
    }
}

/// Runs `work` with the GIL, and tells SQLite's own errors from other exceptions.
fn attached<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, Failure> {
    Python::attach(|py| {
        work(py).map_err(|error| {
            let base = py.import("sqlite3").and_then(|module| module.getattr("Error"));
            if !base.is_ok_and(|base| error.is_instance(py, &base)) {
                return Failure::Other(error.into());
            }
            let code = error.value(py).getattr("sqlite_errorcode").and_then(|it| it.extract());
            Failure::Sqlite { code: code.unwrap_or(GENERIC), message: error.value(py).to_string() }
        })
    })
}

fn object<'py>(py: Python<'py>, value: Value<'_>) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Integer(number) => number.into_bound_py_any(py),
        Value::Real(number) => number.into_bound_py_any(py),
        Value::Text(bytes) => String::from_utf8_lossy(bytes).into_bound_py_any(py),
        Value::Blob(bytes) => Ok(PyBytes::new(py, bytes).into_any()),
    }
}

fn value<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<Value<'a>> {
    Ok(if object.is_exact_instance_of::<PyInt>() {
        Value::Integer(object.extract()?)
    } else if let Ok(text) = object.cast::<PyString>() {
        Value::Text(text.to_str()?.as_bytes())
    } else if let Ok(real) = object.cast::<PyFloat>() {
        Value::Real(real.value())
    } else if object.is_none() {
        Value::Null
    } else {
        Value::Blob(object.cast::<PyBytes>()?.as_bytes())
    })
}

/// For `os.register_at_fork`.
#[pyfunction]
pub(crate) fn before_fork(py: Python<'_>) {
    if let Some(guard) = py.detach(sqlite::close_for_fork) {
        *FORK.lock().unwrap_or_else(PoisonError::into_inner) = Some(guard);
    }
}

/// For `os.register_at_fork`, in both processes.
#[pyfunction]
pub(crate) fn after_fork() {
    *FORK.lock().unwrap_or_else(PoisonError::into_inner) = None;
}

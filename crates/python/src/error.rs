//! The exception that each of the libraries' errors becomes.

use lca_algorithms::ask::{Cause, Miss};
use lca_algorithms::{GraphError, InquiryError};
use pyo3::exceptions::{PyKeyError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    graph_lca,
    BudgetError,
    PyRuntimeError,
    "An inquiry needed more reads than its budget allows. It never guesses instead."
);

pyo3::create_exception!(
    graph_lca._native,
    MissedRow,
    PyRuntimeError,
    "The row and the tag of the miss that ended a batch. Python knows the key, and raises its own error."
);

/// An exception that `?` makes from any of the libraries' errors.
pub(crate) struct Raised(PyErr);

pub(crate) type Result<T> = std::result::Result<T, Raised>;

impl Raised {
    pub(crate) fn value(message: impl ToString) -> Self {
        Self(PyValueError::new_err(message.to_string()))
    }
}

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> Self {
        raised.0
    }
}

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<GraphError> for Raised {
    fn from(error: GraphError) -> Self {
        match error {
            GraphError::Backend(error) => match error.downcast::<PyErr>() {
                Ok(from_callback) => Self(*from_callback),
                Err(error) => Self(PyOSError::new_err(error.to_string())),
            },
            // Callers give labels, so a bad handle came from a list.
            GraphError::NoSuchVertex(_) => Self::value(
                "the graph lists a neighbor that is not one of its vertices; \
                 every edge must be listed from both ends",
            ),
            error => Self::value(error),
        }
    }
}

impl From<InquiryError> for Raised {
    fn from(error: InquiryError) -> Self {
        match error {
            InquiryError::Graph(error) => error.into(),
            InquiryError::Budget { .. } => Self(BudgetError::new_err(error.to_string())),
            InquiryError::NoSuchEdge(ends) => Self(PyKeyError::new_err((<(_, _)>::from(*ends),))),
            error => Self::value(error),
        }
    }
}

impl From<Miss> for Raised {
    fn from(miss: Miss) -> Self {
        match miss.cause {
            Cause::Inquiry(error) => error.into(),
            Cause::NoVertex(label) => Self(PyKeyError::new_err(label)),
            cause => Self::value(cause),
        }
    }
}

impl From<lca_algorithms::Error> for Raised {
    fn from(error: lca_algorithms::Error) -> Self {
        match error {
            lca_algorithms::Error::Inquiry(error) => error.into(),
            lca_algorithms::Error::Change { index, problem, .. } => {
                Self::value(format!("change {index}: {problem}"))
            }
            lca_algorithms::Error::Output(error) => Self(error.into()),
            lca_algorithms::Error::UnknownVertex(label) => Self(PyKeyError::new_err(label)),
            error => Self::value(error),
        }
    }
}

impl From<lca_ordering::Error> for Raised {
    fn from(error: lca_ordering::Error) -> Self {
        Self::value(error)
    }
}

impl From<lca_graph_io::Error> for Raised {
    fn from(error: lca_graph_io::Error) -> Self {
        let error = error.reworded(lca_graph_io::Wording::Python);
        match error {
            lca_graph_io::Error::Graph(error) => error.into(),
            lca_graph_io::Error::Io { file, error } => Self(match error.raw_os_error() {
                // From the number, Python picks a subclass such as `FileNotFoundError`.
                Some(number) if cfg!(unix) => {
                    let cause = error.to_string().replace(&format!(" (os error {number})"), "");
                    PyOSError::new_err((number, cause, file))
                }
                _ => std::io::Error::new(error.kind(), format!("{file}: {error}")).into(),
            }),
            lca_graph_io::Error::Remote { .. } => Self(PyOSError::new_err(error.to_string())),
            error => Self::value(error),
        }
    }
}

impl From<lca_sync::Error> for Raised {
    fn from(error: lca_sync::Error) -> Self {
        match error {
            lca_sync::Error::Algorithm(error) => error.into(),
            lca_sync::Error::Database { .. } | lca_sync::Error::Busy(_) => {
                Self(PyOSError::new_err(error.to_string()))
            }
            error => Self::value(error.to_string().replace("--rebuild", "rebuild=True")),
        }
    }
}

impl From<lca_serve::Error> for Raised {
    fn from(error: lca_serve::Error) -> Self {
        match error {
            lca_serve::Error::Solution(error) => error.into(),
            error => Self(PyOSError::new_err(error.to_string())),
        }
    }
}

//! The crate's one error.

use crate::{GraphError, InquiryError};

/// Why a solution could not be set up, asked or checked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No algorithm is registered under this name. A plugin registers only if the program names
    /// its crate: `use my_plugin as _;`.
    #[error(
        "unknown algorithm {name:?}{}\nknown algorithms: {}",
        nearest.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default(),
        known.join(", ")
    )]
    #[non_exhaustive]
    UnknownAlgorithm {
        /// What was asked for.
        name: String,
        /// The most similar name, if any is close.
        nearest: Option<&'static str>,
        /// Every registered name.
        known: Vec<&'static str>,
    },
    /// Two crates registered the same name.
    #[error("two algorithms are registered as `{0}`; rename one")]
    DuplicateAlgorithm(&'static str),
    /// A parameter is unknown to the algorithm, or has a bad value.
    #[error("parameter {name:?}: {problem}")]
    #[non_exhaustive]
    Parameter {
        /// Its name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// Corrections are malformed, contradict each other, or name records that the graph lacks.
    #[error("{problem}")]
    #[non_exhaustive]
    Corrections {
        /// What is wrong, with the first few rows written out.
        problem: String,
        /// The [numbers](crate::Correction::row) of the rows at fault, ascending.
        rows: Vec<u64>,
    },
    /// No vertex has this label.
    #[error("the graph has no vertex {0:?}")]
    UnknownVertex(String),
    /// The checked answers are no solution. The message names a witness.
    #[error("{0}")]
    Infeasible(String),
    /// A change cannot be made, so none of its batch was.
    #[error("{problem}")]
    #[non_exhaustive]
    Change {
        /// Its place in the batch, from 0.
        index: usize,
        /// What is wrong with it.
        problem: String,
    },
    /// The ranking's options are bad.
    #[error(transparent)]
    Ranking(#[from] lca_ordering::Error),
    /// A [sink](crate::ask::Sink) could not take its rows.
    #[error(transparent)]
    Output(std::io::Error),
    /// An inquiry or a full run failed.
    #[error(transparent)]
    Inquiry(#[from] InquiryError),
}

impl Error {
    /// An [`Error::Parameter`].
    pub fn parameter(name: &str, problem: impl ToString) -> Self {
        Self::Parameter { name: name.into(), problem: problem.to_string() }
    }
}

impl From<GraphError> for Error {
    fn from(error: GraphError) -> Self {
        Self::Inquiry(error.into())
    }
}

//! The crate's one error.

use lca_algorithms::{GraphError, InquiryError};
use lca_graph_io::session::Failure;

/// Why a table of answers could not be made current. Nothing is lost: the log keeps the changes.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The graph, the name or the state of the database does not allow it.
    #[error("{0}")]
    Refused(String),
    /// The table holds the answers for other settings, and a rebuild was not asked for.
    #[error("{table} holds the answers for {recorded}, not {given}; --rebuild replaces them")]
    #[non_exhaustive]
    OtherSettings {
        /// The table of answers.
        table: String,
        /// Those of its settings that differ.
        recorded: String,
        /// What was given in their place.
        given: String,
    },
    /// The database could not be reached or refused, or its rows are no graph.
    #[error("{error}")]
    #[non_exhaustive]
    Database {
        /// The cause.
        error: Box<lca_graph_io::Error>,
        /// Whether the same work may well succeed in a moment.
        is_passing: bool,
    },
    /// The triggers cannot be put in place yet without holding up the database's other users.
    #[error("{0}")]
    Busy(String),
    /// The algorithm failed.
    #[error(transparent)]
    Algorithm(lca_algorithms::Error),
}

impl Error {
    pub(crate) fn is_passing(&self) -> bool {
        matches!(self, Self::Database { is_passing: true, .. } | Self::Busy(_))
    }
}

impl From<Failure> for Error {
    fn from(Failure { error, is_passing }: Failure) -> Self {
        Self::Database { error, is_passing }
    }
}

impl From<lca_algorithms::Error> for Error {
    fn from(error: lca_algorithms::Error) -> Self {
        match error {
            lca_algorithms::Error::Inquiry(InquiryError::Graph(error)) => error.into(),
            error => Self::Algorithm(error),
        }
    }
}

impl From<GraphError> for Error {
    fn from(error: GraphError) -> Self {
        match error {
            GraphError::Backend(cause) => match cause.downcast::<Self>() {
                Ok(own) => *own,
                Err(cause) => Self::Algorithm(GraphError::Backend(cause).into()),
            },
            error => Self::Algorithm(error.into()),
        }
    }
}

//! The crate's one error.

use std::io;

use lca_vicinity::GraphError;

use crate::Wording;

/// Why a graph could not be read, built or written. Each message is complete without its source.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused, or a compressed stream is damaged.
    #[error("{file}: {error}")]
    Io {
        /// The path, or a description such as `standard input`.
        file: String,
        /// What went wrong.
        error: io::Error,
    },
    /// The content breaks its format's rules, passes a limit, or is too ambiguous to guess at.
    #[error("{file}{}: {message}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Content {
        /// The path, or a description such as `standard input`.
        file: String,
        /// The line, from 1, if one line is at fault.
        line: Option<u64>,
        /// The cause, and the option that fixes it if there is one.
        message: String,
    },
    /// The content is in a known format that is not read.
    #[error("{file} is {format}, which cannot be read; {advice}")]
    #[non_exhaustive]
    Unsupported {
        /// The path, or a description such as `standard input`.
        file: String,
        /// The format, with its article: `a Parquet file`.
        format: &'static str,
        /// What to do instead.
        advice: &'static str,
    },
    /// A specification such as `gen:...` is wrong, or names something that is not there.
    #[error("{spec}: {message}")]
    #[non_exhaustive]
    Spec {
        /// The specification.
        spec: String,
        /// The cause.
        message: String,
    },
    /// An output would replace an input, or become part of one.
    #[error("{file} {problem}")]
    #[non_exhaustive]
    WouldSpoilInput {
        /// The output's path.
        file: String,
        /// How it is related to the input.
        problem: &'static str,
    },
    /// A store is truncated, damaged, or of a newer format.
    #[error("{file}: {message}")]
    #[non_exhaustive]
    Store {
        /// The path, or a description such as `standard input`.
        file: String,
        /// The cause.
        message: String,
    },
    /// A server could not be reached, refused, or holds what cannot be a graph.
    #[error("{address}: {message}")]
    #[non_exhaustive]
    Remote {
        /// The address, without its secrets.
        address: String,
        /// The cause.
        message: String,
    },
    /// An option has a value that means nothing.
    #[error("{0}")]
    InvalidOption(String),
    /// A point has a bad coordinate or priority, or the label of another.
    #[error("{0}")]
    Points(String),
    /// One label was given as a ball and as a bin.
    #[error(
        "{label:?} is both a ball and a bin; if the two sides are numbered separately, \
         --prefix-sides calls the balls r<label> and the bins c<label>"
    )]
    BothSides {
        /// The label.
        label: String,
    },
    /// A vertex of a bipartite graph was given no side.
    #[error("{label:?} is neither a ball nor a bin, but the graph is bipartite")]
    NoSide {
        /// The label.
        label: String,
    },
    /// Two nodes of an adapted graph were given one label.
    #[error("two nodes have the label {label:?}")]
    RepeatedLabel {
        /// The label.
        label: String,
    },
    /// An edge of a weighted graph was given no weight, or one that is NaN or infinite.
    #[error("the edge between {:?} and {:?} needs a finite weight", ends[0], ends[1])]
    #[non_exhaustive]
    BadWeight {
        /// The labels of its ends.
        ends: [String; 2],
    },
    /// The graph has more vertices than a [`MemoryGraph`](crate::MemoryGraph) holds.
    #[error("the graph has too many vertices to hold in memory; convert it to a store")]
    TooManyVertices,
    /// The graph that was being copied failed.
    #[error(transparent)]
    Graph(#[from] GraphError),
}

impl Error {
    /// The error with the options in its message as another front end writes them. One whose wording
    /// is fixed becomes an [`InvalidOption`](Self::InvalidOption) if that has to change.
    #[must_use]
    pub fn reworded(mut self, wording: Wording) -> Self {
        match &mut self {
            Self::Content { message, .. }
            | Self::Spec { message, .. }
            | Self::Store { message, .. }
            | Self::Remote { message, .. }
            | Self::Points(message)
            | Self::InvalidOption(message) => *message = wording.reword(message),
            // These have no message of their own to change.
            Self::Unsupported { .. } | Self::BothSides { .. } => {
                let message = self.to_string();
                let reworded = wording.reword(&message);
                if reworded != message {
                    return Self::InvalidOption(reworded);
                }
            }
            _ => {}
        }
        self
    }

    /// The error for a specification that is wrong, or names something that is not there.
    pub fn spec(spec: impl ToString, message: impl ToString) -> Self {
        Self::Spec { spec: spec.to_string(), message: message.to_string() }
    }

    #[cfg(not(all(feature = "http", feature = "postgres")))]
    pub(crate) fn left_out(feature: &str) -> Self {
        Self::InvalidOption(format!("this program was built without the feature `{feature}`"))
    }

    pub(crate) fn io(file: impl ToString, error: io::Error) -> Self {
        Self::Io { file: file.to_string(), error }
    }

    #[cfg(any(feature = "http", feature = "postgres"))]
    pub(crate) fn remote(address: impl ToString, cause: impl ToString) -> Self {
        Self::Remote { address: address.to_string(), message: cause.to_string() }
    }

    /// Leaves a graph's own error as it is.
    pub(crate) fn into_graph_error(self) -> GraphError {
        if let Self::Graph(error) = self { error } else { GraphError::backend(self) }
    }
}

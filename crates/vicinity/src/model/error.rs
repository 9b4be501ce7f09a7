//! Why an inquiry or a full run has no answer.

use crate::GraphError;

/// Why an inquiry or a full run has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The inquiry read more entries and degrees than it may. It never guesses instead.
    #[error("the inquiry ran out of its budget of {limit} reads")]
    Budget {
        /// The budget.
        limit: u64,
    },
    /// The inquiry needs more memory than its [supervisor](crate::interrupt::Supervisor) allows.
    #[error("the inquiry needs over {} MiB of memory, which it may not have", bytes >> 20)]
    #[non_exhaustive]
    Memory {
        /// What was refused.
        bytes: u64,
    },
    /// The graph could not be read.
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// The two vertices are not neighbours. Holds their labels.
    #[error("there is no edge between {:?} and {:?}", .0[0], .0[1])]
    NoSuchEdge(Box<[String; 2]>),
    /// The algorithm does not answer this kind of query, or the graph lacks what it needs.
    #[error("{0}")]
    Unsupported(Box<str>),
    /// A full run cannot hold the graph.
    #[error(
        "{vertices} vertices and their edges are too many to handle whole; ask about single vertices, or estimate from samples"
    )]
    TooLarge {
        /// The number of vertices.
        vertices: u64,
    },
    /// A window holds more points than its caller takes.
    #[error("the window has more than {most} points; ask for smaller ones")]
    #[non_exhaustive]
    TooManyPoints {
        /// The limit.
        most: usize,
    },
}

impl Error {
    /// An [`Error::Unsupported`] with this message.
    pub fn unsupported(message: impl Into<Box<str>>) -> Self {
        Self::Unsupported(message.into())
    }
}

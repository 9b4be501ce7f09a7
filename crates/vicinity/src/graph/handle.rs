//! What names a vertex, and what goes wrong in reading one.

/// A handle that its back end owns. Users know vertices by label; no answer depends on a handle.
pub type Vertex = u64;

/// Why a graph could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// The handle names no vertex.
    #[error("the graph has no vertex with handle {0}")]
    NoSuchVertex(Vertex),
    /// The graph contradicts itself, as a damaged store does.
    #[error("the graph is damaged: {0}")]
    Damaged(Box<str>),
    /// The state that was being read is gone, as when a server restarts or a file is replaced.
    /// Inquiries are then asked again, on a fresh snapshot.
    #[error("{0}")]
    SnapshotLost(Box<str>),
    /// The back end failed. Downcast to recover its own error.
    #[error(transparent)]
    Backend(Box<dyn std::error::Error + Send + Sync>),
}

impl GraphError {
    /// How many snapshots are tried before [`SnapshotLost`](Self::SnapshotLost) reaches the caller.
    pub const SNAPSHOT_ATTEMPTS: u32 = 3;

    /// Wraps a back end's own error, or a message.
    pub fn backend(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Backend(error.into())
    }
}

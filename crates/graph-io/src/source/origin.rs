//! What a source that is read by requests provides: a PostgreSQL table, or a store read by ranges.
//!
//! An [`Origin`] is such a source over time, and a [`View`] is one state of it.

use std::sync::Arc;

use lca_vicinity::{Graph, GraphError, Lists, Side, Vertex, VertexList, Wanted};

use crate::database::handles::Handles;
use crate::database::session::Opened;
use crate::formats::sink::Sink;
use crate::store::scratch::Scratch;
use crate::{Error, Fingerprint, GraphBuilder, Merge};

/// Is told the work that is done, and all the work if that is known.
pub(crate) type Observer<'a> = &'a dyn Fn(u64, Option<u64>);

/// What opening found out.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    pub(crate) has_sides: bool,
    pub(crate) has_weights: bool,
    /// Whether this is a store of records.
    pub(crate) holds_records: bool,
    /// Whether this is a store whose weights are distances.
    pub(crate) has_distances: bool,
    /// See [`Fetcher::ahead`](lca_vicinity::Fetcher::ahead). It is 0 for a local file.
    pub(crate) ahead: usize,
    pub(crate) merge: Merge,
    pub(crate) id_type: Option<crate::IdType>,
    pub(crate) notes: Vec<String>,
    pub(crate) corrections: Option<Arc<[crate::CorrectionRow]>>,
    /// The fingerprint and the size of a store. A table has neither.
    pub(crate) file: Option<(Fingerprint, u64)>,
}

pub(crate) trait Origin: Send + Sync {
    fn facts(&self) -> &Facts;

    /// Handles hang on labels, so they outlive each state of the graph.
    fn handles(&self) -> &Handles;

    /// The present state.
    fn view(self: Arc<Self>) -> Result<Arc<dyn View>, GraphError>;

    /// Sends all of one state to `sink`, having checked all that can be checked.
    fn stream(
        &self,
        sink: &mut dyn Sink,
        scratch: &Scratch,
        observe: Observer,
    ) -> Result<(), Error>;

    /// A connection that may write, if this is a database.
    fn session(self: Arc<Self>) -> Option<Opened> {
        None
    }

    /// Checks every byte that has a checksum.
    fn verify(&self, _scratch: &Scratch, _observe: Observer) -> Result<(), Error> {
        Ok(())
    }

    /// All of one state, on this machine.
    fn copy(
        &self,
        mut builder: GraphBuilder,
        scratch: &Scratch,
        observe: Observer,
    ) -> Result<Arc<dyn Graph>, Error> {
        builder = builder.merge(self.facts().merge);
        self.stream(&mut builder, scratch, observe)?;
        Ok(Arc::new(builder.build()?))
    }
}

/// One state of a graph. Once that cannot be read, the error is [`GraphError::SnapshotLost`].
pub(crate) trait View: VertexList + Send + Sync {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError>;

    fn find_all(&self, labels: &[&str]) -> Result<Vec<Option<Vertex>>, GraphError>;

    fn side(&self, v: Vertex) -> Result<Side, GraphError>;
}

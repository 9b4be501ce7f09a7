//! The back end of a source that is read by requests: any [`Origin`].

use std::sync::Arc;

use lca_vicinity::Graph;

use super::backend::{Backend, Context, Description, Edges};
use super::graph::RemoteGraph;
use super::origin::Origin;
use crate::session::Opened;
use crate::{Error, SourceKind};

pub(crate) struct Requested {
    origin: Arc<dyn Origin>,
    kind: SourceKind,
}

impl Requested {
    pub(crate) fn new(origin: Arc<dyn Origin>, kind: SourceKind) -> Self {
        Self { origin, kind }
    }

    /// Whether requests go to another process, and so are worth guessing ahead for.
    fn is_on_server(&self) -> bool {
        self.origin.facts().ahead > 0
    }
}

impl Backend for Requested {
    fn describe(&self) -> Description {
        let facts = self.origin.facts();
        Description {
            is_live: self.is_on_server(),
            id_type: facts.id_type,
            notes: facts.notes.clone(),
            corrections: facts.corrections.clone(),
            fingerprint: facts.file.map(|(fingerprint, _)| fingerprint),
            file_bytes: facts.file.map(|(_, bytes)| bytes),
            has_distances: facts.has_distances,
            remembers_sharing: facts.holds_records,
            ..Description::of(self.kind)
        }
    }

    fn graph(self: Arc<Self>, _: &Context) -> Result<Arc<dyn Graph>, Error> {
        if self.is_on_server() {
            return Ok(Arc::new(RemoteGraph::live(self.origin.clone())));
        }
        Ok(Arc::new(RemoteGraph::pinned(self.origin.clone())?))
    }

    fn scan(&self, edges: &mut Edges, context: &Context) -> Result<bool, Error> {
        self.origin.stream(edges.0, &context.scratch, context.observer())?;
        Ok(true)
    }

    fn frozen(&self, _: &dyn Graph, context: &Context) -> Result<Option<Arc<dyn Graph>>, Error> {
        self.origin.copy(context.builder(), &context.scratch, context.observer()).map(Some)
    }

    fn pinned(self: Arc<Self>) -> Result<Option<Arc<dyn Graph>>, Error> {
        // A table could be held too, but a transaction that stays open hinders its owner.
        if self.kind != SourceKind::Store {
            return Ok(None);
        }
        Ok(Some(Arc::new(RemoteGraph::pinned(self.origin.clone())?)))
    }

    fn verify(&self, context: &Context) -> Result<(), Error> {
        self.origin.verify(&context.scratch, context.observer())
    }

    fn session(self: Arc<Self>) -> Option<Opened> {
        self.origin.clone().session()
    }
}

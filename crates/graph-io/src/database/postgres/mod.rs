//! A live graph in a PostgreSQL table or view. Only a [`Session`](crate::session::Session) can write.

mod catalog;
mod database;
mod key;
mod session;
mod snapshot;
mod table;

use std::sync::Arc;

use lca_vicinity::GraphError;

use crate::Error;
use crate::database::handles::Handles;
use crate::database::session::Opened;
use crate::formats::sink::Sink;
use crate::source::origin::{Facts, Observer, Origin, View};
use crate::store::scratch::Scratch;
pub(crate) use database::Database;
use database::Transaction;
use snapshot::Snapshot;

impl Origin for Database {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn handles(&self) -> &Handles {
        &self.handles
    }

    fn view(self: Arc<Self>) -> Result<Arc<dyn View>, GraphError> {
        Ok(Arc::new(Snapshot::new(self)))
    }

    fn session(self: Arc<Self>) -> Option<Opened> {
        Some(session::open(self))
    }

    fn stream(&self, sink: &mut dyn Sink, _: &Scratch, observe: Observer) -> Result<(), Error> {
        self.scan(&mut Transaction::default(), sink, observe)
    }
}

//! A live graph in a PostgreSQL table or view, which is only ever read.

mod catalog;
mod database;
mod key;
mod snapshot;
mod table;

use std::sync::Arc;

use lca_vicinity::GraphError;

use super::origin::{Facts, Observer, Origin, View};
use crate::Error;
use crate::handles::Handles;
use crate::scratch::Scratch;
use crate::sink::Sink;
pub(super) use database::Database;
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

    fn stream(&self, sink: &mut dyn Sink, _: &Scratch, observe: Observer) -> Result<(), Error> {
        self.scan(&mut Transaction::default(), sink, observe)
    }
}

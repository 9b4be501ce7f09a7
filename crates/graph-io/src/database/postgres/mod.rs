//! A live graph in a PostgreSQL table or view.
//!
//! | module | its job |
//! | --- | --- |
//! | `catalog` | finds the table and its columns |
//! | `column`, `end` | turn values into labels, and labels into values |
//! | `queries` | writes the SQL that reads the table |
//! | `side_tables` | the tables of vertices and of corrections |
//! | `indexes` | warns when that SQL would scan the table |
//! | `encoding` | keeps out labels that the database's encoding lacks |
//! | `database` | opens the table, and scans it |
//! | `server` | runs read-only transactions, and repeats what fails in passing |
//! | `snapshot` | one such transaction, as a graph |
//! | `keys` | reads a table of records, whose rows are not edges |
//! | `session` | the one kind of connection that may write |

mod catalog;
mod column;
mod database;
mod encoding;
mod end;
mod indexes;
pub(super) mod keys;
mod queries;
mod server;
mod session;
mod side_tables;
mod snapshot;

use std::sync::Arc;

use lca_vicinity::GraphError;

use crate::Error;
use crate::database::handles::Handles;
use crate::database::session::Opened;
use crate::formats::sink::Sink;
use crate::source::origin::{Facts, Observer, Origin, View};
use crate::store::scratch::Scratch;
pub(crate) use database::Database;
use server::Transaction;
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

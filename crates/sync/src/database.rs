//! One connection, which the graph of a batch shares with the code that keeps the books.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lca_graph_io::Source;
use lca_graph_io::session::{Layout, Session, Statement};

use crate::Error;

/// NULL is empty text.
pub(crate) type Rows = Vec<Vec<String>>;

/// Dropping the last clone closes the connection, which rolls back an open transaction.
#[derive(Clone)]
pub(crate) struct Database {
    pub(crate) layout: Arc<Layout>,
    session: Arc<Mutex<Box<dyn Session>>>,
}

impl Database {
    pub(crate) fn connect(source: &Source) -> Result<Self, Error> {
        let refusal = "answers can only be kept for a live table, which a sqlite: or postgres:// \
                       address names; it takes no --vertices, but a row with one NULL end is a vertex";
        let (session, layout) =
            source.session().ok_or_else(|| Error::Refused(refusal.into()))??;
        Ok(Self { layout: Arc::new(layout), session: Arc::new(Mutex::new(session)) })
    }

    pub(crate) fn session(&self) -> MutexGuard<'_, Box<dyn Session>> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs the statements in one round trip, and returns the rows of them all.
    pub(crate) fn run(
        &self,
        statements: impl IntoIterator<Item: Into<Statement>>,
    ) -> Result<Rows, Error> {
        let (statements, mut rows) =
            (Vec::from_iter(statements.into_iter().map(Into::into)), Rows::new());
        self.session().run(&statements, &mut |row| {
            rows.push(row.iter().map(|&value| value.into()).collect())
        })?;
        Ok(rows)
    }
}

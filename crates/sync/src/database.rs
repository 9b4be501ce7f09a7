//! One connection, shared by the graph of a batch and by the code that stores the answers.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lca_graph_io::Source;
use lca_graph_io::session::{Layout, Session, Statement};

use crate::Error;

/// The values of each row, as text. NULL is empty text.
pub(crate) type Rows = Vec<Vec<String>>;

/// The most statements that [`Database::execute`] sends in one request.
const STATEMENTS_PER_REQUEST: usize = 64;

/// Dropping the last clone closes the connection, which rolls back an open transaction.
#[derive(Clone)]
pub(crate) struct Database {
    pub(crate) layout: Arc<Layout>,
    session: Arc<Mutex<Box<dyn Session>>>,
}

impl Database {
    pub(crate) fn connect(source: &Source) -> Result<Self, Error> {
        let Some(opened) = source.session() else {
            return Err(Error::Refused(
                "answers can only be kept for a live table, which a sqlite: or postgres:// \
                 address names; it takes no --vertices, but &vertices=TABLE.COLUMN in the address"
                    .into(),
            ));
        };
        let (session, layout) = opened?;
        Ok(Self { layout: Arc::new(layout), session: Arc::new(Mutex::new(session)) })
    }

    pub(crate) fn session(&self) -> MutexGuard<'_, Box<dyn Session>> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs the statements in one round trip, and returns the rows of them all.
    pub(crate) fn query(
        &self,
        statements: impl IntoIterator<Item: Into<Statement>>,
    ) -> Result<Rows, Error> {
        let statements: Vec<Statement> = statements.into_iter().map(Into::into).collect();
        let mut rows = Rows::new();
        self.session().run(&statements, &mut |row| {
            rows.push(row.iter().map(|&value| value.into()).collect());
        })?;
        Ok(rows)
    }

    /// The integers in the one row of a query. NULL, or no row, gives 0.
    pub(crate) fn integers<const N: usize>(&self, query: String) -> Result<[i64; N], Error> {
        let values = self.query([query])?.concat();
        Ok(std::array::from_fn(|at| values.get(at).map_or(0, |value| value.parse().unwrap_or(0))))
    }

    /// Runs statements whose rows do not matter.
    pub(crate) fn execute(
        &self,
        statements: impl IntoIterator<Item: Into<Statement>>,
    ) -> Result<(), Error> {
        let statements: Vec<Statement> = statements.into_iter().map(Into::into).collect();
        for request in statements.chunks(STATEMENTS_PER_REQUEST) {
            self.session().run(request, &mut |_| ())?;
        }
        Ok(())
    }

    pub(crate) fn commit(&self) -> Result<(), Error> {
        self.execute(["COMMIT"])
    }
}

/// The items with commas between them, for SQL.
pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

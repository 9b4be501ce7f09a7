//! Logical replication stops at the first change of a table or column that a subscriber lacks.

use lca_graph_io::session::Statement;

use super::{Postgres, array};
use crate::Error;
use crate::names::OwnTable;

/// A publication that has one of the tables in `$1`, if anything subscribes to this database.
const PUBLICATION: &str = "
    SELECT pubname FROM pg_publication_tables
    WHERE format('%I.%I', schemaname, tablename) IN (
            SELECT format('%I.%I', nspname, relname)
            FROM unnest($1::text[]) AS given (name) JOIN pg_class c ON c.oid = to_regclass(name)
                JOIN pg_namespace n ON n.oid = relnamespace)
        AND EXISTS (SELECT FROM pg_replication_slots
            WHERE database = current_database() AND plugin = 'pgoutput')
    LIMIT 1";

impl Postgres {
    /// Fails if the tables that `definitions` make or alter would be published at once. The state
    /// must exist: a publication of all tables, or of its schema, would take the new ones too.
    pub(super) fn check_subscribers(&self, definitions: &[String]) -> Result<(), Error> {
        if definitions.is_empty() {
            return Ok(());
        }
        let tables = array([OwnTable::State, OwnTable::Answers].map(|table| self.names.of(table)));
        let publications = self.db.query([Statement::new(PUBLICATION, [tables])])?.concat();
        let Some(publication) = publications.first() else { return Ok(()) };
        let statements: String = definitions.iter().map(|sql| format!("\n  {sql};")).collect();
        Err(Error::Refused(format!(
            "the publication {publication:?} would send the answers to subscribers that have no \
             tables for them, which stops replication; run this on each subscriber and then here, \
             and start again:{statements}"
        )))
    }
}

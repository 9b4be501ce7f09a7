//! A connection that may write to the database of a live table.
//!
//! [`Source::session`](crate::Source::session) opens one. It runs any SQL, and reads the table as a
//! graph in the same transaction. `lca-sync` keeps its tables of answers with it.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use lca_vicinity::Side;
use lca_vicinity::records::Sharing;

pub use crate::database::sqlite::sql::quote;
use crate::{CorrectionRow, Error, MemoryGraph, Merge};

/// A session, with the table that it is about.
pub type Opened = Result<(Box<dyn Session>, Layout), Failure>;

/// One connection. Its user begins and ends the transactions, and drops it after a failure.
pub trait Session: Send {
    /// Runs the statements, and gives `visit` each of their rows. NULL is empty text.
    ///
    /// # Errors
    ///
    /// If the database cannot be reached, or refuses a statement.
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure>;

    /// The rows that hold each of some distinct labels, if any does.
    ///
    /// # Errors
    ///
    /// If the database fails, or a row has no valid labels or weight.
    fn rows_at(&mut self, labels: &[&str]) -> Result<Vec<Option<Incident>>, Failure>;

    /// Reads `relation` as the table is read. It is a subquery in parentheses that has all the
    /// [`Layout::columns`], with their names and types.
    ///
    /// # Errors
    ///
    /// As for [`rows_at`](Self::rows_at).
    fn edges_in(&mut self, relation: &str) -> Result<Vec<EdgeRow>, Failure>;

    /// The labels in `relation`, which has the columns of [`Layout::vertices`].
    ///
    /// # Errors
    ///
    /// If the database fails, or a value is no label.
    fn vertices_in(&mut self, _relation: &str) -> Result<Vec<String>, Failure> {
        Ok(Vec::new())
    }

    /// The rows of `relation`, which has the columns of [`Layout::corrections`].
    ///
    /// # Errors
    ///
    /// If the database fails, or a row is not two labels and a verdict.
    fn corrections_in(&mut self, _relation: &str) -> Result<Vec<CorrectionRow>, Failure> {
        Ok(Vec::new())
    }

    /// The whole graph, with no threshold.
    ///
    /// # Errors
    ///
    /// As for [`rows_at`](Self::rows_at).
    fn copy(&mut self) -> Result<MemoryGraph, Failure>;
}

/// Why a session failed.
#[derive(Debug)]
pub struct Failure {
    /// The cause.
    pub error: Box<Error>,
    /// Whether the same work may well succeed in a moment.
    pub is_passing: bool,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error: Box::new(error), is_passing: false }
    }
}

/// One SQL statement, and the text of each of its parameters.
#[derive(Clone, Debug)]
pub struct Statement {
    pub(crate) sql: String,
    pub(crate) parameters: Vec<String>,
}

impl Statement {
    /// The parameters are written `?` in SQLite, and `$1`, `$2` and so on in PostgreSQL.
    pub fn new(sql: impl Into<String>, parameters: impl IntoIterator<Item = String>) -> Self {
        Self { sql: sql.into(), parameters: parameters.into_iter().collect() }
    }
}

impl<T: Into<String>> From<T> for Statement {
    fn from(sql: T) -> Self {
        Self::new(sql, [])
    }
}

/// The kind of database, which decides the dialect of SQL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// SQLite.
    Sqlite,
    /// PostgreSQL.
    Postgres,
}

/// The table of edges, and how its rows make a graph. Names have no quotes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// The kind of database.
    pub system: System,
    /// The table's schema. It is empty in SQLite.
    pub schema: String,
    /// The table's name.
    pub table: String,
    /// The source and the target. One of several columns is written as in an address, `a+b`.
    pub ends: [String; 2],
    /// The column of weights, if the graph has them.
    pub weight: Option<String>,
    /// Every column that is read.
    pub columns: Vec<String>,
    /// What comes before the label of each source, and of each target.
    pub prefixes: [&'static str; 2],
    /// How the weights of repeated rows make that of one edge.
    pub merge: Merge,
    /// The weights that the thresholds keep. A session itself gives every row.
    pub kept: RangeInclusive<f64>,
    /// Whether the sources are balls and the targets bins.
    pub has_sides: bool,
    /// How long the database may take to reply.
    pub timeout: Duration,
    /// A table with more vertices, which need have no edge.
    pub vertices: Option<SideTable>,
    /// A table of corrections.
    pub corrections: Option<SideTable>,
    /// If the rows are records, how their keys make neighbours. A session then shows their
    /// [table of keys](lca_vicinity::records), and `ends` are the id and the keys.
    pub sharing: Option<Arc<Sharing>>,
    /// The texts that stand for no value in a table of records.
    pub missing: Vec<String>,
}

impl Layout {
    /// Of a key that is ignored as too common, [`Session::rows_at`] may leave records out. But it
    /// gives more than this many beyond the limit.
    pub const RECORDS_BEYOND_LIMIT: usize = 1024;

    /// A table with no weights or prefixes, whose ends are yet to be named.
    pub(crate) fn plain(
        system: System,
        schema: &str,
        table: &str,
        columns: Vec<String>,
        timeout: Duration,
    ) -> Self {
        Self {
            system,
            schema: schema.into(),
            table: table.into(),
            ends: Default::default(),
            weight: None,
            columns,
            prefixes: [""; 2],
            merge: Merge::default(),
            kept: f64::NEG_INFINITY..=f64::INFINITY,
            has_sides: false,
            timeout,
            vertices: None,
            corrections: None,
            sharing: None,
            missing: Vec::new(),
        }
    }
}

/// A table that an address names beside the edges. Names have no quotes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SideTable {
    /// The table's schema. It is empty in SQLite.
    pub schema: String,
    /// The table's name.
    pub table: String,
    /// The columns that are read.
    pub columns: Vec<String>,
}

/// What one row of the table says.
#[derive(Debug)]
#[non_exhaustive]
pub struct EdgeRow {
    /// The labels of the source and the target. A row with only one is a vertex.
    pub ends: [Option<String>; 2],
    /// [`Incident::UNWEIGHTED`] unless the row is an edge of a table with weights.
    pub weight: f64,
}

/// The rows that hold one label.
#[derive(Debug)]
#[non_exhaustive]
pub struct Incident {
    /// The label's side. It has a meaning only if the graph has sides.
    pub side: Side,
    /// The other end and the weight of each, sorted by label. Repeats stay, and loops do not.
    pub others: Vec<(String, f64)>,
}

impl Incident {
    /// The weight of every row of a table that has none.
    pub const UNWEIGHTED: f64 = 1.0;

    /// From the side of each label, if a row holds it, and its edges in any order.
    pub(crate) fn all(
        sides: Vec<Option<Side>>,
        others: Vec<Vec<(String, f64)>>,
    ) -> Vec<Option<Self>> {
        let mut incidents = Vec::with_capacity(sides.len());
        for (side, mut others) in sides.into_iter().zip(others) {
            others.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
            incidents.push(side.map(|side| Self { side, others }));
        }
        incidents
    }
}

//! A connection that may write to the database of a live table. It is for `lca-sync`, and no stable API.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use lca_vicinity::Side;

pub use crate::database::sqlite::sql::quote;
use crate::{Error, MemoryGraph, Merge};

/// A session, with the table that it is about.
pub type Opened = Result<(Box<dyn Session>, Layout), Failure>;

/// One connection. Its user begins and ends the transactions, and drops it after a failure.
pub trait Session: Send {
    /// Gives `visit` each row. NULL is empty text.
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure>;

    /// The rows that hold each of some distinct labels, if any does.
    fn rows_at(&mut self, labels: &[&str]) -> Result<Vec<Option<Incident>>, Failure>;

    /// Reads `relation` as the table is read. It is a subquery in parentheses that has all the
    /// [`Layout::columns`], with their names and types.
    fn edges_in(&mut self, relation: &str) -> Result<Vec<EdgeRow>, Failure>;

    /// The whole graph, with no threshold.
    fn copy(&mut self) -> Result<MemoryGraph, Failure>;
}

#[derive(Debug)]
pub struct Failure {
    pub error: Box<Error>,
    /// Whether the same work may well succeed in a moment.
    pub is_passing: bool,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error: Box::new(error), is_passing: false }
    }
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub(crate) sql: String,
    pub(crate) parameters: Vec<String>,
}

impl Statement {
    pub fn new(sql: impl Into<String>, parameters: impl IntoIterator<Item = String>) -> Self {
        Self { sql: sql.into(), parameters: parameters.into_iter().collect() }
    }
}

impl<T: Into<String>> From<T> for Statement {
    fn from(sql: T) -> Self {
        Self::new(sql, [])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Sqlite,
    Postgres,
}

/// The table of edges, and how its rows make a graph. Names have no quotes.
#[derive(Clone, Debug)]
pub struct Layout {
    pub system: System,
    /// Empty in SQLite.
    pub schema: String,
    pub table: String,
    pub ends: [String; 2],
    pub weight: Option<String>,
    /// In PostgreSQL, the SQL before and after each end that makes its label, without the prefix.
    pub spellings: [[String; 2]; 2],
    /// Every column that is read.
    pub columns: Vec<String>,
    pub prefixes: [&'static str; 2],
    pub merge: Merge,
    pub kept: RangeInclusive<f64>,
    pub has_sides: bool,
    pub timeout: Duration,
}

/// What one row of the table says.
#[derive(Debug)]
pub struct EdgeRow {
    /// The labels of the source and the target. A row with only one is a vertex.
    pub ends: [Option<String>; 2],
    /// [`Incident::UNWEIGHTED`] unless the row is an edge of a table with weights.
    pub weight: f64,
}

/// The rows that hold one label.
#[derive(Debug)]
pub struct Incident {
    pub side: Side,
    /// The other end and the weight of each, sorted by label. Repeats stay, and loops do not.
    pub others: Vec<(String, f64)>,
}

impl Incident {
    /// The weight of every row of a table that has none.
    pub const UNWEIGHTED: f64 = 1.0;

    pub(crate) fn all(
        sides: Vec<Option<Side>>,
        mut others: HashMap<usize, Vec<(String, f64)>>,
    ) -> Vec<Option<Self>> {
        let incident = |(at, side): (usize, Option<Side>)| {
            let mut others = others.remove(&at).unwrap_or_default();
            others.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            side.map(|side| Self { side, others })
        };
        sides.into_iter().enumerate().map(incident).collect()
    }
}

//! Tells from SQLite's query plans whether a look-up reads more than the rows of its key.
//!
//! A plan is a tree of steps. A step that reads a table says `SCAN t`, or `SEARCH t USING INDEX i
//! (a=?)` with the condition that the index serves. Such steps under one parent are nested loops, the
//! outermost first.

use super::driver::{Connection, Value};
use super::sql::{self, Fault};

/// A row of `EXPLAIN QUERY PLAN`.
struct Step {
    id: i64,
    parent: i64,
    detail: String,
}

/// A step that uses an index.
#[derive(PartialEq)]
struct IndexSearch<'a> {
    table: &'a str,
    /// Such as `a=? AND b=?`.
    condition: &'a str,
}

pub(super) struct Plan(Vec<Step>);

impl Plan {
    pub(super) fn of(db: &dyn Connection, query: &str, values: &[Value]) -> Result<Self, Fault> {
        // The third column is unused.
        let step = |row: &[Value]| Step {
            id: sql::integer(row, 0),
            parent: sql::integer(row, 1),
            detail: sql::text(row, 3),
        };
        sql::collect(db, &format!("EXPLAIN QUERY PLAN {query}"), values, step).map(Self)
    }

    /// Whether this look-up scans a table, or starts from the same rows as the query with no key
    /// does. The second happens when an index serves only the filter of a view.
    pub(super) fn ignores_its_key(&self, without_key: &Self) -> bool {
        let is_same_without_key =
            |search| without_key.outermost_searches().any(|other| other == search);
        self.0.iter().any(|step| self.scans_a_table_under(step.parent))
            || self.outermost_searches().any(is_same_without_key)
    }

    /// Whether an index narrows the search by this column.
    pub(super) fn searches_by(&self, column: &str) -> bool {
        // An INTEGER PRIMARY KEY goes by the name `rowid`, and finds a single row.
        let is_match =
            |term: &str| term.strip_suffix("=?").is_some_and(|it| it == column || it == "rowid");
        self.outermost_searches().any(|search| search.condition.split(" AND ").any(is_match))
    }

    /// A subquery that runs apart, as that of `UNION` or `DISTINCT` does, has its result scanned. So
    /// only a scan beyond the number of those is of a table.
    fn scans_a_table_under(&self, parent: i64) -> bool {
        let steps = || self.0.iter().filter(|step| step.parent == parent);
        steps().filter(|step| step.is_scan()).count()
            > steps().filter(|step| step.runs_apart()).count()
    }

    fn outermost_searches(&self) -> impl Iterator<Item = IndexSearch<'_>> {
        self.0.iter().filter(|step| self.is_outermost_loop(step)).filter_map(Step::index_search)
    }

    fn is_outermost_loop(&self, step: &Step) -> bool {
        let first_loop = self.0.iter().find(|other| other.parent == step.parent && other.is_loop());
        let parent = self.0.iter().find(|other| other.id == step.parent);
        let is_in_subquery = parent.is_some_and(|parent| parent.detail.contains(" SUBQUERY "));
        first_loop.is_some_and(|first| first.id == step.id) && !is_in_subquery
    }
}

impl Step {
    fn is_loop(&self) -> bool {
        self.detail.starts_with("SCAN ") || self.detail.starts_with("SEARCH ")
    }

    /// An automatic index counts, since a scan builds it for each query.
    fn is_scan(&self) -> bool {
        let detail = &self.detail;
        (detail.starts_with("SCAN ") && !detail.contains("CONSTANT ROW"))
            || (detail.starts_with("SEARCH ") && detail.contains(" USING AUTOMATIC "))
    }

    fn runs_apart(&self) -> bool {
        self.detail.starts_with("CO-ROUTINE ") || self.detail.starts_with("MATERIALIZE ")
    }

    fn index_search(&self) -> Option<IndexSearch<'_>> {
        let (table, index) = self.detail.strip_prefix("SEARCH ")?.split_once(" USING ")?;
        let (_, condition) = index.rsplit_once(" (")?;
        Some(IndexSearch { table, condition: condition.strip_suffix(')').unwrap_or(condition) })
    }
}

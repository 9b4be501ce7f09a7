//! Tells from SQLite's query plans whether a look-up reads more than the rows of its key.

use super::driver::{Connection, Value};
use super::sql::{self, Fault};

/// A line of `EXPLAIN QUERY PLAN`.
struct Step {
    id: i64,
    parent: i64,
    detail: String,
}

pub(super) struct Plan(Vec<Step>);

impl Plan {
    pub(super) fn of(db: &dyn Connection, query: &str, values: &[Value]) -> Result<Self, Fault> {
        let step = |row: &[Value]| Step {
            id: sql::integer(row, 0),
            parent: sql::integer(row, 1),
            detail: sql::text(row, 3),
        };
        sql::collect(db, &format!("EXPLAIN QUERY PLAN {query}"), values, step).map(Self)
    }

    /// Whether this look-up scans a table, or starts from the same rows as `unkeyed`, the query
    /// with no key, does: those that pass a view's filter.
    pub(super) fn ignores_its_key(&self, unkeyed: &Self) -> bool {
        let is_unkeyed = |search| unkeyed.outer_searches().any(|other| other == search);
        self.0.iter().any(|step| self.scans_a_table(step.parent))
            || self.outer_searches().any(is_unkeyed)
    }

    /// Each subquery that runs apart, as that of `UNION` or `DISTINCT` does, has its result scanned.
    fn scans_a_table(&self, parent: i64) -> bool {
        let count = |is_counted: fn(&str) -> bool| {
            self.0.iter().filter(|step| step.parent == parent && is_counted(&step.detail)).count()
        };
        count(|it| it.starts_with("SCAN ") && !it.contains("CONSTANT ROW") || is_automatic(it))
            > count(|it| it.starts_with("CO-ROUTINE ") || it.starts_with("MATERIALIZE "))
    }

    /// The table and the condition of each outermost loop that uses an index.
    fn outer_searches(&self) -> impl Iterator<Item = (&str, &str)> {
        let is_loop =
            |step: &Step| ["SCAN ", "SEARCH "].iter().any(|it| step.detail.starts_with(it));
        let is_outer = move |step: &&Step| {
            let first = self.0.iter().find(|other| other.parent == step.parent && is_loop(other));
            let is_subquery = |it: &Step| it.id == step.parent && it.detail.contains(" SUBQUERY ");
            first.is_some_and(|first| first.id == step.id) && !self.0.iter().any(is_subquery)
        };
        self.0.iter().filter(is_outer).filter_map(|step| {
            let (table, index) = step.detail.strip_prefix("SEARCH ")?.split_once(" USING ")?;
            Some((table, index.rsplit_once(" (")?.1))
        })
    }
}

/// Such an index is built by a scan, for each query.
fn is_automatic(detail: &str) -> bool {
    detail.starts_with("SEARCH ") && detail.contains(" USING AUTOMATIC ")
}

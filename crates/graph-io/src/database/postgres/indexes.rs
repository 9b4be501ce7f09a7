//! Warns when the server would read the whole table to find a vertex.

use lca_net::postgres::{Connection, array, quote};
use lca_net::{Deadline, Error};

use super::end::{End, WANTED};
use super::queries::{EdgeColumns, EdgeQueries};
use super::server::statement;
use crate::database::ends::opposite;
use crate::database::names::{quoted_list, without_repeats};

/// A plan that costs less is of so few rows that the planner's choice means nothing.
const TRIVIAL_COST: f64 = 100.0;

pub(super) fn warning(
    queries: &EdgeQueries,
    connection: &mut Connection,
    deadline: Deadline,
) -> Result<Option<String>, Error> {
    let relation = &queries.columns.relation;
    let advice = if relation.holds_its_rows {
        let statements = missing_indexes(&queries.columns);
        (!statements.is_empty()).then(|| format!("run:\n  {}", statements.join("\n  ")))
    } else {
        let is_missing = plan_filters_rows(queries, connection, deadline)?;
        is_missing.then(|| "index both key columns in the tables behind it".into())
    };
    let name = relation.full_name();
    Ok(advice.map(|advice| {
        format!("an index is missing, so each request is a scan of all of {name}; {advice}")
    }))
}

/// The statements that make an index for each end that has none. Each also holds the other columns,
/// so that a list is read from the index alone.
fn missing_indexes(columns: &EdgeColumns) -> Vec<String> {
    let EdgeColumns { relation, ends, weight, .. } = columns;
    let mut statements = Vec::new();
    for (position, end) in ends.iter().enumerate() {
        if relation.indexes.iter().any(|keys| serves(keys, end)) {
            continue;
        }
        let keys =
            without_repeats(end.column_names().chain(ends[opposite(position)].column_names()));
        let table = relation.full_name();
        let mut statement = format!("CREATE INDEX CONCURRENTLY ON {table} ({})", quoted_list(keys));
        if let Some(weight) = weight {
            statement += &format!(" INCLUDE ({})", quote(&weight.name));
        }
        statements.push(statement + ";");
    }
    statements
}

/// Whether an index with these keys finds the rows of an end. Its first keys must be the end's
/// columns, as far as the last of those. The ones before it, such as a data set's, narrow little.
pub(super) fn serves(keys: &[String], end: &End) -> bool {
    let is_of_end = |key: &&String| end.column_names().any(|name| name == *key);
    let last = end.column_names().last();
    keys.iter().take_while(is_of_end).any(|key| Some(key.as_str()) == last)
}

/// The indexes behind a view cannot be listed, so the planner is asked. Without one, the values that
/// are looked for turn up in a filter, which every row has to pass.
fn plan_filters_rows(
    queries: &EdgeQueries,
    connection: &mut Connection,
    deadline: Deadline,
) -> Result<bool, Error> {
    let ends = &queries.columns.ends;
    let examples: Vec<&str> =
        ends.iter().flat_map(|end| &end.parts).map(|part| part.label_type.example()).collect();
    let mut arrays: Vec<String> = examples.iter().map(|example| array([example])).collect();
    if let Some(vertices) = &queries.columns.vertices {
        arrays.extend(vertices.id.arrays(&[""; 0]));
    }
    let explain = format!("EXPLAIN {}", queries.present);
    // A small table is scanned even if it has indexes, unless the other ways are ruled out.
    let mut statements = vec!["BEGIN READ ONLY".into(), "SET LOCAL enable_seqscan = off".into()];
    if ends.iter().any(|end| end.only_column().is_none()) {
        statements.push("SET LOCAL enable_hashjoin = off".into());
        statements.push("SET LOCAL enable_mergejoin = off".into());
    }
    statements.push(statement(&explain, &arrays));
    statements.push("COMMIT".into());
    let plan = connection.collect(&statements, deadline)?.concat().concat();

    if plan.first().and_then(|top| total_cost(top)).is_some_and(|cost| cost <= TRIVIAL_COST) {
        return Ok(false);
    }
    let filters_by_value = |line: &String| {
        let has_array = examples.iter().any(|example| line.contains(&format!("{{{example}}}")));
        (line.contains("Filter: ") && has_array)
            || (line.contains("Join Filter: ") && line.contains(WANTED))
    };
    Ok(plan.iter().any(filters_by_value))
}

/// From a line such as `Append  (cost=0.15..8.17 rows=2 width=36)`.
fn total_cost(line: &str) -> Option<f64> {
    let (_, after_startup_cost) = line.split_once("..")?;
    after_startup_cost.split(' ').next()?.parse().ok()
}

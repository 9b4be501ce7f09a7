//! Warns when SQLite would read the whole table to find a vertex.

use super::driver::{Connection, Value};
use super::edges::{EdgeTable, VALUES_PER_COLUMN};
use super::end::Column;
use super::plan::Plan;
use super::sql::{Fault, quote};
use crate::database::ends::opposite;
use crate::database::names::without_repeats;

pub(super) fn warning(table: &EdgeTable, db: &dyn Connection) -> Result<Option<String>, Fault> {
    let plan_of_scan = Plan::of(db, &table.scan(), &[])?;
    let mut statements = Vec::new();
    for end in 0..2 {
        if !is_indexed(table, end, db, &plan_of_scan)? {
            statements.push(create_index(table, end));
        }
    }
    if statements.is_empty() {
        return Ok(None);
    }
    let advice = if table.relation.is_view {
        "index both key columns in the tables behind this view".into()
    } else {
        format!("run:\n  {}", statements.join("\n  "))
    };
    let name = quote(&table.relation.name);
    Ok(Some(format!("an index is missing, so each list is a scan of all of {name}; {advice}")))
}

fn is_indexed(
    table: &EdgeTable,
    end: usize,
    db: &dyn Connection,
    plan_of_scan: &Plan,
) -> Result<bool, Fault> {
    let columns = &table.ends[end].columns;
    let any_values: Vec<_> =
        (0..).map(Value::Integer).take(VALUES_PER_COLUMN * columns.len()).collect();
    let plan = Plan::of(db, &table.lookups(end, VALUES_PER_COLUMN).rows, &any_values)?;
    if plan.ignores_its_key(plan_of_scan) {
        return Ok(false);
    }
    // Of several columns, an index must reach the last. Those before it, such as a data set's, narrow
    // little. Behind a view the columns have other names, so there is no telling.
    Ok(match columns.as_slice() {
        [_, .., last] if !table.relation.is_view => plan.searches_by(&last.name),
        _ => true,
    })
}

/// The index also holds the other columns, so that a list is read from it alone.
fn create_index(table: &EdgeTable, end: usize) -> String {
    let own = &table.ends[end];
    let columns = own.columns.iter().chain(&table.ends[opposite(end)].columns);
    let keys =
        without_repeats(columns.map(Column::comparable).chain(table.weight.as_deref().map(quote)));

    let table = &table.relation.name;
    let mut name = format!("{table}_by_{}", Vec::from_iter(own.column_names()).join("_"));
    // The application may already have an index of the plain name, in its own collation.
    if own.columns.iter().any(|column| column.has_unknown_collation) {
        name += "_binary";
    }
    format!("CREATE INDEX {} ON {} ({});", quote(&name), quote(table), keys.join(", "))
}

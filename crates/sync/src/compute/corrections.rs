//! The corrections before and after a batch.

use lca_algorithms::{Correction, Corrections, Solution};
use lca_graph_io::CorrectionRow;

use crate::Error;
use crate::dialect::Moment;
use crate::input::Role;
use crate::names::qualified;
use crate::storage::Storage;

/// The rows of the watched table in the snapshot. Without one, those of the solution.
pub(super) fn current(storage: &Storage, solution: &Solution) -> Result<Corrections, Error> {
    let Some(table) = &storage.db.layout.corrections else {
        // A record may have been deleted since a file of corrections was checked.
        return Ok(solution.corrections().clone().allowing_unknown_records());
    };
    Ok(Corrections::new(read(storage, &qualified(&table.schema, &table.table))?)?)
}

/// The corrections as they were before the logged changes, or `None` if they have not changed.
pub(super) fn former(
    storage: &Storage,
    current: &Corrections,
) -> Result<Option<Corrections>, Error> {
    if storage.db.layout.corrections.is_none() {
        return Ok(None);
    }
    let [removed, added] = [Moment::Before, Moment::After]
        .map(|moment| read(storage, &storage.dialect.changed_rows(Role::Corrections, moment)));
    let removed = removed?;
    let added = added?;
    if removed.is_empty() && added.is_empty() {
        return Ok(None);
    }
    let mut rows = [current.rows(), &removed].concat();
    for new in added {
        let is_equal = |row: &Correction| row.labels == new.labels && row.is_same == new.is_same;
        let Some(position) = rows.iter().position(is_equal) else {
            return Err(Error::Refused("the log has corrections that the table lacks".into()));
        };
        rows.swap_remove(position);
    }
    Ok(Some(Corrections::new(rows)?.allowing_unknown_records()))
}

fn read(storage: &Storage, relation: &str) -> Result<Vec<Correction>, Error> {
    let correction = |CorrectionRow { line, labels: [first, second], is_same, .. }| match is_same {
        true => Correction::same(line, first, second),
        false => Correction::different(line, first, second),
    };
    Ok(storage.db.session().corrections_in(relation)?.into_iter().map(correction).collect())
}

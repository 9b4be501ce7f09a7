//! Adds the lasting ids of clusters to what a batch must write.
//!
//! The table of answers is the only history that is needed: each stored row has the old id of its
//! record. [`inherit`] is the rule; this module gathers the records that it must see.

use std::collections::{BTreeSet, HashMap};

use super::inheritance::{Record, inherit};
use crate::Error;
use crate::difference::{Counters, Difference, Row};
use crate::storage::{Selection, Snapshot, Storage};

pub(crate) fn add_to(
    difference: &mut Difference,
    storage: &Storage,
    snapshot: &Snapshot,
    is_full_run: bool,
) -> Result<(), Error> {
    if !is_full_run && difference.written.is_empty() && difference.gone.is_empty() {
        return Ok(());
    }
    let stored = stored_members(difference, storage, snapshot, is_full_run)?;
    let mut counters = snapshot.state.counters;
    if is_full_run {
        // The counters may have been removed, and users may have deleted events.
        let in_events = storage.greatest_in_events(snapshot)?;
        let in_answers = stored.iter().filter_map(|row| row.id).max().unwrap_or(0);
        counters.last_id = counters.last_id.max(in_events.last_id).max(in_answers);
        counters.last_batch = counters.last_batch.max(in_events.last_batch);
    }

    // The records are the written rows, then the stored rows that the batch removes or leaves alone.
    let mut records = Vec::new();
    let mut positions = HashMap::<&str, usize>::new();
    let written = difference.written.iter().map(|row| (&row.subject, Some(row.answer.as_str())));
    for (subject, cluster) in written.chain(difference.gone.iter().map(|subject| (subject, None))) {
        positions.insert(&subject[0], records.len());
        records.push(Record { label: &subject[0], old_id: None, cluster });
    }
    let mut left_alone = Vec::new();
    for row in &stored {
        let label = row.subject[0].as_str();
        match positions.get(label) {
            Some(&at) => records[at].old_id = row.id,
            None => {
                records.push(Record { label, old_id: row.id, cluster: Some(&row.answer) });
                left_alone.push(row);
            }
        }
    }

    let inheritance = inherit(&records, counters.last_id);
    let id_of = |row: &Row| inheritance.ids.get(row.answer.as_str()).copied();
    let written_ids: Vec<Option<i64>> = difference.written.iter().map(id_of).collect();
    let renumbered: Vec<Row> = left_alone
        .into_iter()
        .filter(|row| id_of(row) != row.id)
        .map(|row| Row { subject: row.subject.clone(), answer: row.answer.clone(), id: id_of(row) })
        .collect();
    let events = inheritance.events;
    if is_full_run || !events.is_empty() {
        let last_batch = counters.last_batch + i64::from(!events.is_empty());
        difference.counters = Some(Counters { last_id: inheritance.last_id, last_batch });
    }
    difference.events = events;
    for (row, id) in difference.written.iter_mut().zip(written_ids) {
        row.id = id;
    }
    difference.written.extend(renumbered);
    Ok(())
}

/// The stored rows of every cluster that a record has left or joined.
fn stored_members(
    difference: &Difference,
    storage: &Storage,
    snapshot: &Snapshot,
    is_full_run: bool,
) -> Result<Vec<Row>, Error> {
    let mut clusters = BTreeSet::<&str>::new();
    let selection = if is_full_run {
        Selection::All
    } else {
        clusters.extend(difference.written.iter().map(|row| row.answer.as_str()));
        clusters.extend(difference.former_answers.iter().map(String::as_str));
        Selection::WithAnswer(&clusters)
    };
    let mut rows = Vec::new();
    storage.visit_answers(snapshot, selection, |stored| {
        let subject = vec![stored.subject[0].to_owned()];
        rows.push(Row { subject, answer: stored.answer.into(), id: stored.id });
    })?;
    Ok(rows)
}

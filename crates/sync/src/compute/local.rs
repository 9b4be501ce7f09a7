//! The answers that a few changes have moved, found from the rows near those changes.
//!
//! A [`Follower`] needs the graph before and after a batch. The table is the graph after it. Undoing
//! the logged changes in memory gives the graph before. So the follower goes backwards in time: what
//! it calls "before" is the new answer.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use lca_algorithms::follow::{Follower, Value};
use lca_algorithms::{Query, Solution};
use lca_vicinity::interrupt;

use super::allowance::Allowance;
use super::net_changes::NetChanges;
use super::rows_graph::RowsGraph;
use super::solution_on;
use crate::Error;
use crate::difference::{Difference, Row, Subject, text_of};
use crate::storage::{Selection, Snapshot, Storage};

/// The answer that a row must have from now on, or `None` if there must be no row.
type Answer = Option<String>;

/// The new answer of a row that the batch may have moved.
struct Candidate {
    new: Answer,
    /// What the follower found for the graph before the batch, if it was asked.
    old: Option<Answer>,
}

/// Gives `None` if the changes cannot be followed, for whatever reason. A full run must come next,
/// which either succeeds or meets the same cause and reports it.
///
/// Otherwise this ends the snapshot's transaction.
pub(crate) fn difference(
    storage: &mut Storage,
    solution: &Solution,
    snapshot: &Snapshot,
) -> Result<Option<Difference>, Error> {
    let allowance = Arc::new(Allowance::new(snapshot.state.answers));
    let mut follow = || {
        storage.dialect.prepare_changed_rows()?;
        let changes = NetChanges::read(storage)?;
        let rows = Arc::new(RowsGraph::new(storage.db.clone(), allowance.clone()));
        let candidates = interrupt::also_under(allowance.clone(), || {
            candidates(&changes, &rows, solution, storage)
        })?;
        let difference = compare_with_stored(candidates, storage, snapshot)?;
        storage.db.commit().map(|()| difference)
    };
    match follow() {
        Ok(difference) => Ok(Some(difference)),
        Err(error) if error.is_passing() && !allowance.is_spent() => Err(error),
        Err(_) => Ok(None),
    }
}

fn candidates(
    changes: &NetChanges,
    rows: &Arc<RowsGraph>,
    solution: &Solution,
    storage: &Storage,
) -> Result<BTreeMap<Subject, Candidate>, Error> {
    let layout = &storage.db.layout;
    let touched = changes.labels();
    rows.load(&touched)?;
    if layout.has_sides {
        changes.restore_sides(rows)?;
    }
    let now = solution_on(rows.clone(), solution, layout)?;

    let mut candidates = BTreeMap::new();
    let mut follower = Follower::new(&now)?.with_threshold(layout.kept.clone());
    for update in follower.apply(&changes.undoing(rows, layout)?)? {
        let subject = [update.vertex].into_iter().chain(update.other).collect();
        let new = answer_of(&update.before)?;
        candidates.insert(subject, Candidate { new, old: Some(answer_of(&update.after)?) });
    }
    if solution.registration().kind.lists_edges() {
        return Ok(candidates);
    }
    // To the follower, a vertex that comes or goes is only isolated meanwhile. So it cannot tell
    // whether a touched label has a row, nor the answer of one that has come.
    let mut present = Vec::new();
    let mut queries = Vec::new();
    for label in touched {
        if rows.holds(label)? {
            present.push(label);
            queries.push(Query::Vertex(now.vertex(label)?));
        } else {
            candidates.insert(vec![label.into()], Candidate { new: None, old: None });
        }
    }
    for (label, reply) in present.into_iter().zip(now.ask_all(&queries)) {
        let answer = reply.answer.map_err(lca_algorithms::Error::from)?;
        let new = Some(text_of(&**now.graph(), answer)?);
        candidates.insert(vec![label.into()], Candidate { new, old: None });
    }
    Ok(candidates)
}

fn answer_of(value: &Value) -> Result<Answer, Error> {
    if *value == Value::Unknown {
        return Err(Error::Refused("an inquiry ran out of its budget".into()));
    }
    Ok(value.cell().map(|cell| cell.to_string()))
}

fn compare_with_stored(
    candidates: BTreeMap<Subject, Candidate>,
    storage: &Storage,
    snapshot: &Snapshot,
) -> Result<Difference, Error> {
    let subjects: Vec<&Subject> = candidates.keys().collect();
    let mut stored_answers = HashMap::<Subject, String>::new();
    storage.visit_answers(snapshot, Selection::About(&subjects), |stored| {
        let subject = stored.subject.iter().map(|&label| label.into()).collect();
        stored_answers.insert(subject, stored.answer.into());
    })?;

    let mut difference = Difference { row_count: snapshot.state.answers, ..Difference::default() };
    for (subject, Candidate { new, old }) in candidates {
        let stored = stored_answers.remove(&subject);
        if old.is_some_and(|old| old != stored) {
            return Err(Error::Refused("the log does not explain the stored answers".into()));
        }
        if new == stored {
            continue;
        }
        match stored {
            Some(answer) => difference.former_answers.push(answer),
            None => difference.row_count += 1,
        }
        match new {
            Some(answer) => difference.written.push(Row { subject, answer, id: None }),
            None => {
                difference.gone.push(subject);
                difference.row_count = difference.row_count.saturating_sub(1);
            }
        }
    }
    Ok(difference)
}

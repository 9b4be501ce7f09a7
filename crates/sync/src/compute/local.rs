//! The answers that a few changes have moved, found from the rows near those changes.
//!
//! A [`Follower`] needs the graph before and after a batch. The table is the graph after it. Undoing
//! the logged changes in memory gives the graph before. So the follower goes backwards in time: what
//! it calls "before" is the new answer.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use lca_algorithms::follow::{Follower, Value};
use lca_algorithms::{Corrections, Query, Solution};
use lca_graph_io::session::Layout;
use lca_vicinity::interrupt;
use lca_vicinity::records::Bin;

use super::allowance::Allowance;
use super::net_changes::NetChanges;
use super::rows_graph::RowsGraph;
use super::{corrections, solution_on};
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

type Candidates = BTreeMap<Subject, Candidate>;

/// Gives `None` if the changes cannot be followed, for whatever reason. A full run must come next,
/// which either succeeds or meets the same cause and reports it.
///
/// Otherwise this ends the snapshot's transaction.
pub(crate) fn difference(
    storage: &mut Storage,
    solution: &Solution,
    snapshot: &Snapshot,
) -> Result<Option<Difference>, Error> {
    let allowance = Arc::new(Allowance::new(
        snapshot.state.answers,
        snapshot.backlog.entries,
        storage.db.layout.system,
    ));
    let mut follow = || {
        storage.dialect.prepare_changed_rows()?;
        let batch = Batch::read(storage, solution, &allowance)?;
        let candidates = interrupt::also_under(allowance.clone(), || {
            batch.candidates(solution, &storage.db.layout)
        })?;
        let difference = compare_with_stored(candidates, &batch.rows, storage, snapshot)?;
        storage.db.commit().map(|()| difference)
    };
    match follow() {
        Ok(difference) => Ok(Some(difference)),
        Err(error) if error.is_passing() && !allowance.is_spent() => Err(error),
        Err(_) => Ok(None),
    }
}

/// The tables in the snapshot, and how they differ from what the answers stand for.
struct Batch {
    rows: Arc<RowsGraph>,
    changes: NetChanges,
    corrections: Corrections,
    /// `None` if they have not changed.
    former_corrections: Option<Corrections>,
}

impl Batch {
    fn read(
        storage: &Storage,
        solution: &Solution,
        allowance: &Arc<Allowance>,
    ) -> Result<Self, Error> {
        let changes = NetChanges::read(storage)?;
        let corrections = corrections::current(storage, solution)?.allowing_unknown_records();
        let former_corrections = corrections::former(storage, &corrections)?;
        let both = [&corrections].into_iter().chain(&former_corrections).cloned().collect();
        let rows = Arc::new(RowsGraph::new(storage.db.clone(), allowance.clone(), both));
        Ok(Self { rows, changes, corrections, former_corrections })
    }

    fn candidates(&self, solution: &Solution, layout: &Layout) -> Result<Candidates, Error> {
        let mut touched = self.changes.labels();
        self.rows.load(&touched)?;
        if let Some(sharing) = &layout.sharing {
            self.changes.require_keys_can_be_followed(sharing)?;
            // The rows join records to their keys, and only records have answers.
            touched.retain(|label| !Bin::is_label(label));
        }
        if layout.has_sides {
            self.changes.restore_sides(&self.rows)?;
        }
        self.check_newly_corrected()?;
        let now = solution_on(self.rows.clone(), solution, self.corrections.clone(), layout)?;
        let mut candidates = self.follow_backwards(&now, layout)?;
        if !solution.registration().kind.lists_edges() {
            self.ask_about(&touched, &now, &mut candidates)?;
        }
        Ok(candidates)
    }

    /// Fails if a new correction names an unknown record. The full run then says which rows do.
    fn check_newly_corrected(&self) -> Result<(), Error> {
        let Some(former) = &self.former_corrections else { return Ok(()) };
        for label in self.corrections.rows().iter().flat_map(|row| &row.labels) {
            if !former.names(label) && !self.rows.holds(label)? {
                return Err(Error::Refused("a correction names an unknown record".into()));
            }
        }
        Ok(())
    }

    fn follow_backwards(&self, now: &Solution, layout: &Layout) -> Result<Candidates, Error> {
        let mut follower = Follower::new(now)?.with_threshold(layout.kept.clone());
        let mut updates = follower.apply(&self.changes.undoing(&self.rows, layout)?)?;
        if let Some(former) = &self.former_corrections {
            updates.extend(follower.correct(former)?);
        }
        let mut candidates = Candidates::new();
        for update in updates {
            let subject = [update.vertex].into_iter().chain(update.other).collect();
            // An answer may move twice. Its first update has the new one, and its last the old one.
            let new = answer_of(&update.before)?;
            let candidate = candidates.entry(subject).or_insert(Candidate { new, old: None });
            candidate.old = Some(answer_of(&update.after)?);
        }
        Ok(candidates)
    }

    /// To the follower, a vertex that comes or goes is only isolated meanwhile. So it cannot tell
    /// whether a touched label has a row, nor the answer of one that has come.
    fn ask_about(
        &self,
        touched: &[&str],
        now: &Solution,
        candidates: &mut Candidates,
    ) -> Result<(), Error> {
        let mut present = Vec::new();
        let mut queries = Vec::new();
        for &label in touched {
            if self.rows.holds(label)? {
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
        Ok(())
    }
}

fn answer_of(value: &Value) -> Result<Answer, Error> {
    if *value == Value::Unknown {
        return Err(Error::Refused("an inquiry ran out of its budget".into()));
    }
    Ok(value.cell().map(|cell| cell.to_string()))
}

fn compare_with_stored(
    candidates: Candidates,
    rows: &RowsGraph,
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
        if new.is_some() != stored.is_some() && rows.is_corrected(&subject[0]) {
            return Err(Error::Refused("a record with a correction has come or gone".into()));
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

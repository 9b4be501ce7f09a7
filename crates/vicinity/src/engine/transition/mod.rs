//! Finding the answers that a change of the graph has moved.
//!
//! A solution has no history, so the old answers need not be stored: they are asked of the old graph.
//! A [`Transition`] holds both *states* of the graph. The search starts at the vertices that the change
//! has touched, asks each state, and goes further only where the two differ. There are two ways to go
//! further: to an item's neighbours in a view (`spread`), or to the rest of its cluster (`groups`).

mod groups;
mod spread;

use hashbrown::HashSet;

use crate::engine::probe::Running;
use crate::{Answer, Error, Instance, Probe, Query, Ranking, Vertex};

/// An unknown answer may have changed, and so may all that hang on it. Past so many of them, or so
/// many reads spent on them, the search gives up.
const MOST_UNKNOWN: u64 = 100_000;
const MOST_WASTED_READS: u64 = 4 * Instance::DEFAULT_BUDGET;

/// What one state of the graph says of a vertex or an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome<T = Answer> {
    /// It is not there.
    Absent,
    /// The inquiry ran out of budget.
    Unknown,
    /// The answer.
    Known(T),
}

impl<T> Outcome<T> {
    /// The answer, if there is one.
    pub fn known(self) -> Option<T> {
        if let Self::Known(answer) = self { Some(answer) } else { None }
    }

    /// The same outcome, with `convert` applied to an answer.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Outcome<U> {
        match self {
            Self::Absent => Outcome::Absent,
            Self::Unknown => Outcome::Unknown,
            Self::Known(answer) => Outcome::Known(convert(answer)),
        }
    }
}

fn may_differ([old, new]: [Outcome; 2]) -> bool {
    old != new || old == Outcome::Unknown
}

/// Finds the answers that differ across a [`Transition`], and owns the buffers for it.
pub trait Propagator: Send {
    /// [Reports](Transition::report) every vertex or edge whose answer may differ.
    ///
    /// # Errors
    ///
    /// Whatever the transition fails with must be passed on.
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), Error>;
}

/// A graph before and after some changes: states 0 and 1.
///
/// Handles mean the same in both. A vertex that one of them lacks is isolated there.
pub struct Transition<'a> {
    pub(crate) probes: [Probe<'a>; 2],
    pub(crate) touched: &'a [Vertex],
    pub(crate) lists_edges: bool,
    pub(crate) log: &'a mut Log,
}

/// What has been reported, and what the inquiries that ran out of budget have cost.
#[derive(Default)]
pub(crate) struct Log {
    pub(crate) reports: Vec<(Query, [Outcome; 2])>,
    unknown: u64,
    wasted_reads: u64,
}

impl<'a> Transition<'a> {
    /// The vertices whose lists or weights differ, and those that only one state has.
    pub fn touched(&self) -> &'a [Vertex] {
        self.touched
    }

    /// Runs one inquiry, within the budget, on one state.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read. A spent budget is [`Outcome::Unknown`], until so many inquiries
    /// have spent theirs that the search gives up.
    pub fn inquire<T>(
        &mut self,
        state: usize,
        inquiry: impl FnOnce(&mut Probe) -> Result<T, Error>,
    ) -> Result<Outcome<T>, Error> {
        let probe = &mut self.probes[state.min(1)];
        probe.restart();
        // An inquiry that is answered from the memo reads nothing, and so would never poll.
        probe.meter.poll(0)?;
        let result = inquiry(probe);
        probe.meter.count_lists(probe.work().lists, 1);
        match result {
            Err(error @ Error::Budget { .. }) => {
                self.log.unknown += 1;
                self.log.wasted_reads += probe.work().reads();
                let gives_up =
                    self.log.unknown > MOST_UNKNOWN || self.log.wasted_reads > MOST_WASTED_READS;
                if gives_up { Err(error) } else { Ok(Outcome::Unknown) }
            }
            outcome => outcome.map(Outcome::Known),
        }
    }

    /// Says what the states answer at a vertex or an edge, unless that is known to be the same.
    pub fn report(&mut self, subject: Query, outcomes: [Outcome; 2]) {
        if may_differ(outcomes) {
            self.log.reports.push((subject, outcomes));
        }
    }

    /// Reads one state to find where to ask. No budget applies.
    ///
    /// # Errors
    ///
    /// If `read` fails.
    pub fn survey<T>(
        &mut self,
        state: usize,
        read: impl FnOnce(&mut Probe) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let probe = &mut self.probes[state.min(1)];
        probe.restart();
        read(&mut probe.unlimited())
    }

    /// The vertices within `steps` of `centers`, which must hold all that are touched. A shortest
    /// path to those has no changed edge, so either state will do.
    pub(crate) fn around(&mut self, centers: &[Vertex], steps: u32) -> Result<Vec<Vertex>, Error> {
        let mut found = centers.to_vec();
        let mut opened = 0;
        if steps == 0 {
            return Ok(found);
        }
        let mut seen: HashSet<Vertex> = centers.iter().copied().collect();
        for _ in 0..steps {
            let frontier = opened..found.len();
            opened = found.len();
            for at in frontier {
                let v = found[at];
                self.survey(1, |probe| {
                    probe.for_each_neighbor(v, |u| {
                        if seen.insert(u) {
                            found.push(u);
                        }
                    })
                })?;
            }
        }
        Ok(found)
    }

    /// The same transition, as a stage that follows `stages`.
    pub(crate) fn staged<'b>(
        &'b mut self,
        ranking: Option<&'b Ranking>,
        stages: &'b mut [Vec<Running>; 2],
    ) -> Transition<'b> {
        let [old, new] = &mut self.probes;
        let [old_stages, new_stages] = stages;
        let probes = [old.staged(ranking, old_stages), new.staged(ranking, new_stages)];
        Transition { probes, touched: self.touched, lists_edges: self.lists_edges, log: self.log }
    }
}

impl std::fmt::Debug for Transition<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transition").field("touched", &self.touched).finish_non_exhaustive()
    }
}

//! A graph with an arrival order, and the ways to get a [`Probe`] on it.

use std::sync::Arc;

use super::memo::Memo;
use super::probe::Meter;
use super::rounds::Fetched;
use super::transition::Log;
use crate::{
    Error, Graph, Inquirer, Outcome, Probe, Propagator, Query, Ranking, Transition, Vertex,
};

/// A graph with an arrival order, and the budget of one inquiry. Cheap to clone.
#[derive(Clone)]
pub struct Instance {
    graph: Arc<dyn Graph>,
    ranking: Ranking,
    budget: u64,
}

impl Instance {
    /// The default limit on one inquiry's [`Work::reads`](crate::Work::reads).
    pub const DEFAULT_BUDGET: u64 = 20_000_000;

    /// An instance with the default budget.
    pub fn new(graph: Arc<dyn Graph>, ranking: Ranking) -> Self {
        Self { graph, ranking, budget: Self::DEFAULT_BUDGET }
    }

    /// Sets the limit on one inquiry's [`Work::reads`](crate::Work::reads).
    #[must_use]
    pub fn with_budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// The graph.
    pub fn graph(&self) -> &Arc<dyn Graph> {
        &self.graph
    }

    /// The arrival order.
    pub fn ranking(&self) -> &Ranking {
        &self.ranking
    }

    /// The limit on one inquiry's [`Work::reads`](crate::Work::reads).
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// Runs `inquiry` on one snapshot, within the budget.
    ///
    /// # Errors
    ///
    /// If no snapshot can be taken, or `inquiry` fails.
    pub fn inquire<T>(
        &self,
        inquiry: impl FnOnce(&mut Probe) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let snapshot = self.graph.snapshot()?;
        let fetched = Fetched::new(snapshot.as_deref().unwrap_or(&*self.graph));
        let state: Option<&dyn Graph> = match &fetched {
            Some(fetched) => Some(fetched),
            None => snapshot.as_deref(),
        };
        inquiry(&mut self.probe(state, &mut Meter::with_tally()))
    }

    /// Runs `run` on one snapshot, with no budget and no count of distinct lists.
    ///
    /// # Errors
    ///
    /// If no snapshot can be taken, or `run` fails.
    pub fn whole<T>(&self, run: impl FnOnce(&mut Probe) -> Result<T, Error>) -> Result<T, Error> {
        let snapshot = self.graph.snapshot()?;
        run(&mut self.probe(snapshot.as_deref(), &mut Meter::default()).unlimited())
    }

    /// Like [`whole`](Self::whole), on another `state` of this graph, in which handles mean the same.
    pub fn whole_of<T>(&self, state: &dyn Graph, run: impl FnOnce(&mut Probe) -> T) -> T {
        run(&mut self.probe(Some(state), &mut Meter::default()).unlimited())
    }

    /// The vertices, or the edges, whose answers may differ between two `states` of this graph, each
    /// with what the two say. `touched` is as in [`Transition::touched`].
    ///
    /// The inquiries in each state share a memo, which ends with this call.
    ///
    /// # Errors
    ///
    /// If a state cannot be read, or so many inquiries run out of budget that the search gives up.
    pub fn differences(
        &self,
        propagator: &mut dyn Propagator,
        states: [&dyn Graph; 2],
        touched: &[Vertex],
        lists_edges: bool,
    ) -> Result<Vec<(Query, [Outcome; 2])>, Error> {
        let [mut old, mut new] = [Meter::default(), Meter::default()];
        old.memo = Some(Memo::new(Inquirer::MEMO_BYTES));
        new.memo = Some(Memo::new(Inquirer::MEMO_BYTES));
        let probes = [self.probe(Some(states[0]), &mut old), self.probe(Some(states[1]), &mut new)];
        let mut log = Log::default();
        propagator.propagate(&mut Transition { probes, touched, lists_edges, log: &mut log })?;
        Ok(log.reports)
    }

    /// A probe on `state`, or on the graph itself if that cannot change and so has no snapshots.
    #[inline]
    pub(super) fn probe<'a>(
        &'a self,
        state: Option<&'a dyn Graph>,
        meter: &'a mut Meter,
    ) -> Probe<'a> {
        let graph = state.unwrap_or(&*self.graph);
        Probe {
            graph,
            csr: graph.csr(),
            is_fixed: state.is_none(),
            ranking: &self.ranking,
            home: &self.ranking,
            cache: None,
            shares: true,
            budget: self.budget,
            meter,
            stages: &mut [],
        }
    }
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Instance")
            .field("ranking", &self.ranking)
            .field("budget", &self.budget)
            .finish_non_exhaustive()
    }
}

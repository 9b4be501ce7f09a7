//! Asking questions: snapshots, budgets and counters.

use std::sync::Arc;

use crate::engine::probe::Meter;
use crate::engine::rounds::{self, Fetched};
use crate::{
    Answer, Cache, Error, Graph, GraphError, Outcome, Probe, Propagator, Query, Ranking, Reply,
    Transition, Vertex, Work,
};

/// A graph with an arrival order, and the budget of one inquiry. Cheap to clone.
#[derive(Clone)]
pub struct Instance {
    graph: Arc<dyn Graph>,
    ranking: Ranking,
    budget: u64,
}

impl Instance {
    /// The default limit on one inquiry's [`Work::reads`].
    pub const DEFAULT_BUDGET: u64 = 20_000_000;

    /// An instance with the default budget.
    pub fn new(graph: Arc<dyn Graph>, ranking: Ranking) -> Self {
        Self { graph, ranking, budget: Self::DEFAULT_BUDGET }
    }

    /// Sets the limit on one inquiry's [`Work::reads`].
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

    /// The limit on one inquiry's [`Work::reads`].
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// Runs `inquiry` on one snapshot, within the budget.
    pub fn inquire<T>(
        &self,
        inquiry: impl FnOnce(&mut Probe) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let snapshot = self.graph.snapshot()?;
        let fetched = Fetched::new(snapshot.as_deref().unwrap_or(&*self.graph));
        let graph = fetched.as_ref().map(|graph| graph as &dyn Graph).or(snapshot.as_deref());
        inquiry(&mut self.probe(graph, &mut Meter::with_tally()))
    }

    /// Runs `run` on one snapshot, with no budget and no count of distinct lists.
    pub fn whole<T>(&self, run: impl FnOnce(&mut Probe) -> Result<T, Error>) -> Result<T, Error> {
        let (snapshot, mut meter) = (self.graph.snapshot()?, Meter::default());
        run(&mut Probe { budget: u64::MAX, ..self.probe(snapshot.as_deref(), &mut meter) })
    }

    /// The vertices, or the edges, whose answers may differ between two `states` of this graph, each
    /// with what the two say. `touched` is as in [`Transition::touched`].
    pub fn differences(
        &self,
        propagator: &mut dyn Propagator,
        states: [&dyn Graph; 2],
        touched: &[Vertex],
        lists_edges: bool,
    ) -> Result<Vec<(Query, [Outcome; 2])>, Error> {
        let (mut old, mut new, mut log) = Default::default();
        let probes = [self.probe(Some(states[0]), &mut old), self.probe(Some(states[1]), &mut new)];
        propagator.propagate(&mut Transition { probes, touched, lists_edges, log: &mut log })?;
        Ok(log.reports)
    }

    #[inline]
    fn probe<'a>(&'a self, snapshot: Option<&'a dyn Graph>, meter: &'a mut Meter) -> Probe<'a> {
        let (graph, ranking) = (snapshot.unwrap_or(&*self.graph), &self.ranking);
        Probe {
            graph,
            csr: graph.csr(),
            is_fixed: snapshot.is_none(),
            ranking,
            home: ranking,
            cache: None,
            budget: self.budget,
            meter,
            stages: &mut [],
        }
    }
}

/// Computes local answers, and owns the buffers that one thread needs for it.
///
/// It may keep buffers, but nothing learnt in one inquiry may change the reply to the next.
pub trait Evaluator: Send {
    /// Answers one query. An edge is known to exist.
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error>;

    /// Appends one reply for each query. Override it to overlap their memory loads.
    fn answer_batch(&mut self, probe: &mut Probe, queries: &[Query], out: &mut Vec<Reply>) {
        for &query in queries {
            probe.restart();
            let answer = self.answer(probe, query);
            out.push(Reply::new(answer, probe.work()));
        }
    }
}

/// One thread's means of asking. Once its buffers have grown, it reuses them.
pub struct Inquirer {
    instance: Instance,
    evaluator: Box<dyn Evaluator>,
    cache: Option<Arc<Cache>>,
    meter: Meter,
    list: Vec<u64>,
    fetches: bool,
}

impl Inquirer {
    /// Asks `evaluator` about `instance`.
    pub fn new(instance: Instance, evaluator: Box<dyn Evaluator>) -> Self {
        let (meter, fetches) = (Meter::with_tally(), instance.graph.fetcher().is_some());
        Self { instance, evaluator, cache: None, meter, list: Vec::new(), fetches }
    }

    /// Shares settled answers with other inquiries. It is not used on a graph that can change.
    #[must_use]
    pub fn with_cache(self, cache: Arc<Cache>) -> Self {
        Self { cache: Some(cache), ..self }
    }

    /// One independent inquiry, on one snapshot.
    pub fn ask(&mut self, query: Query) -> Reply {
        if self.fetches {
            let mut replies = Vec::with_capacity(1);
            self.ask_in_rounds(&[query], &mut replies);
            return replies.swap_remove(0);
        }
        let snapshot = match self.instance.graph.snapshot() {
            Ok(snapshot) => snapshot,
            Err(error) => return Reply::new(Err(error.into()), Work::default()),
        };
        let mut probe = self.instance.probe(snapshot.as_deref(), &mut self.meter);
        probe.cache = self.cache.as_deref().filter(|_| snapshot.is_none());
        attempt(&mut *self.evaluator, &mut probe, query, &mut self.list)
    }

    /// Appends the reply to each query, as [`ask`](Self::ask) would give it, but faster.
    pub fn ask_batch(&mut self, queries: &[Query], out: &mut Vec<Reply>) {
        if self.fetches {
            return self.ask_in_rounds(queries, out);
        }
        if !matches!(self.instance.graph.snapshot(), Ok(None)) {
            return out.extend(queries.iter().map(|&query| self.ask(query)));
        }
        let mut probe = self.instance.probe(None, &mut self.meter);
        probe.cache = self.cache.as_deref();
        let mut start = 0;
        for (at, &query) in queries.iter().enumerate() {
            if let Err(error) = probe.require_with(query, &mut self.list) {
                self.evaluator.answer_batch(&mut probe, &queries[start..at], out);
                out.push(Reply::new(Err(error), Work::default()));
                start = at + 1;
            }
        }
        self.evaluator.answer_batch(&mut probe, &queries[start..], out);
    }

    /// Answers all from one snapshot, with their reads batched.
    fn ask_in_rounds(&mut self, queries: &[Query], out: &mut Vec<Reply>) {
        let start = out.len();
        for _ in 0..GraphError::SNAPSHOT_ATTEMPTS {
            out.truncate(start);
            self.ask_one_snapshot(queries, out);
            let is_lost =
                |it: &Reply| matches!(it.answer, Err(Error::Graph(GraphError::SnapshotLost(_))));
            if !out[start..].iter().any(is_lost) {
                break;
            }
        }
    }

    fn ask_one_snapshot(&mut self, queries: &[Query], out: &mut Vec<Reply>) {
        let Self { instance, evaluator, cache, meter, list, .. } = self;
        let snapshot = match instance.graph.snapshot() {
            Ok(snapshot) => snapshot,
            Err(error) => return out.extend(rounds::failures(error, queries.len())),
        };
        let graph = snapshot.as_deref().unwrap_or(&*instance.graph);
        let fetched = Fetched::new(graph);
        let mut probe = instance.probe(Some(fetched.as_ref().map_or(graph, |graph| graph)), meter);
        probe.cache = cache.as_deref().filter(|_| snapshot.is_none());
        let ask = |query| attempt(&mut **evaluator, &mut probe, query, list);
        match &fetched {
            Some(fetched) => rounds::run(fetched, queries, out, ask),
            None => out.extend(queries.iter().copied().map(ask)),
        }
    }
}

#[inline]
fn attempt(
    evaluator: &mut dyn Evaluator,
    probe: &mut Probe,
    query: Query,
    list: &mut Vec<u64>,
) -> Reply {
    probe.restart();
    let answer = probe.require_with(query, list).and_then(|()| evaluator.answer(probe, query));
    Reply::new(answer, probe.work())
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Instance")
            .field("ranking", &self.ranking)
            .field("budget", &self.budget)
            .finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Inquirer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Inquirer").field("instance", &self.instance).finish_non_exhaustive()
    }
}

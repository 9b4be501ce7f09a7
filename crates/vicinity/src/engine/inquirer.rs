//! Asking questions on one thread: snapshots, budgets and counters.

use std::sync::Arc;

use super::memo::Memo;
use super::probe::Meter;
use super::rounds::{self, Fetched};
use crate::{Answer, Cache, Error, Graph, GraphError, Instance, Probe, Query, Reply, Vertex, Work};

/// Computes local answers, and owns the buffers that one thread needs for it.
///
/// It may keep buffers. What it learns in one inquiry may reach the next only through
/// [`Probe::remember`], or where [`Probe::keeps_tables`] allows it.
pub trait Evaluator: Send {
    /// Answers one query. An edge is known to exist.
    ///
    /// # Errors
    ///
    /// Every error of the probe must be passed on. A query of the wrong kind is
    /// [`Error::Unsupported`].
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error>;

    /// Appends one reply for each query. Override it to overlap their memory loads.
    fn answer_batch(&mut self, probe: &mut Probe, queries: &[Query], out: &mut Vec<Reply>) {
        for &query in queries {
            probe.restart();
            // Polling first ends the rest of a stopped batch before it reads anything.
            let answer = probe.meter.poll(0).and_then(|()| self.answer(probe, query));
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
    /// A buffer for checking that a queried edge exists.
    list: Vec<Vertex>,
    /// Whether the graph has a [`Fetcher`](crate::Fetcher).
    fetches: bool,
}

impl Inquirer {
    /// The usual bound on the records in one thread's memo. The hash tables that hold them may take
    /// up to three times as much.
    pub const MEMO_BYTES: usize = 64 << 20;

    /// Asks `evaluator` about `instance`. Inquiries are independent until a memo is started.
    pub fn new(instance: Instance, evaluator: Box<dyn Evaluator>) -> Self {
        Self {
            fetches: instance.graph().fetcher().is_some(),
            instance,
            evaluator,
            cache: None,
            meter: Meter::with_tally(),
            list: Vec::new(),
        }
    }

    /// Shares settled answers with other inquiries. It is not used on a graph that can change.
    #[must_use]
    pub fn with_cache(self, cache: Arc<Cache>) -> Self {
        Self { cache: Some(cache), ..self }
    }

    /// Lets the inquiries that follow share a memo, which starts empty and keeps at most this many
    /// bytes of records between inquiries. It changes no answer, but inquiries read less.
    ///
    /// On a graph that can change, each call that asks takes one snapshot and empties the memo.
    pub fn start_memo(&mut self, most_bytes: usize) {
        self.meter.work = Work::default();
        self.meter.memo = Some(Memo::new(most_bytes));
    }

    /// Makes inquiries independent again. Returns whether the memo stayed small; if it did not, drop
    /// the inquirer to get its memory back.
    pub fn end_memo(&mut self) -> bool {
        self.meter.memo.take().is_none_or(|memo| !memo.has_grown())
    }

    /// One inquiry, on one snapshot.
    pub fn ask(&mut self, query: Query) -> Reply {
        if self.fetches || self.meter.memo.is_some() {
            let mut replies = Vec::with_capacity(1);
            self.ask_batch(&[query], &mut replies);
            return replies.swap_remove(0);
        }
        let snapshot = match self.instance.graph().snapshot() {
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
            return self.ask_with_retries(queries, out);
        }
        let is_fixed = matches!(self.instance.graph().snapshot(), Ok(None));
        if is_fixed {
            self.ask_fixed_graph(queries, out);
        } else if self.meter.memo.is_some() {
            self.ask_with_retries(queries, out);
        } else {
            out.extend(queries.iter().map(|&query| self.ask(query)));
        }
    }

    /// Hands the evaluator whole runs of queries, which end only where a pair is no edge.
    fn ask_fixed_graph(&mut self, queries: &[Query], out: &mut Vec<Reply>) {
        let first_reply = out.len();
        let mut probe = self.instance.probe(None, &mut self.meter);
        probe.cache = self.cache.as_deref();
        let mut run_start = 0;
        for (at, &query) in queries.iter().enumerate() {
            if let Err(error) = probe.require_with(query, &mut self.list) {
                self.evaluator.answer_batch(&mut probe, &queries[run_start..at], out);
                out.push(Reply::new(Err(error), Work::default()));
                run_start = at + 1;
            }
        }
        self.evaluator.answer_batch(&mut probe, &queries[run_start..], out);
        if self.meter.memo.is_some() {
            let lists = out.iter().skip(first_reply).map(|reply| reply.work.lists).sum();
            self.meter.count_lists(lists, queries.len() as u64);
        }
    }

    /// Answers all from one snapshot, and starts again on another if that one is lost.
    fn ask_with_retries(&mut self, queries: &[Query], out: &mut Vec<Reply>) {
        let first_reply = out.len();
        let is_lost =
            |reply: &Reply| matches!(reply.answer, Err(Error::Graph(GraphError::SnapshotLost(_))));
        for _ in 0..GraphError::SNAPSHOT_ATTEMPTS {
            out.truncate(first_reply);
            self.ask_one_snapshot(queries, out);
            if !out[first_reply..].iter().any(is_lost) {
                break;
            }
        }
    }

    fn ask_one_snapshot(&mut self, queries: &[Query], out: &mut Vec<Reply>) {
        let Self { instance, evaluator, cache, meter, list, .. } = self;
        let snapshot = match instance.graph().snapshot() {
            Ok(snapshot) => snapshot,
            Err(error) => return out.extend(rounds::failures(error, queries.len())),
        };
        let shares = meter.memo.is_some();
        if let Some(memo) = &mut meter.memo
            && snapshot.is_some()
        {
            // What it holds was true of an earlier snapshot.
            memo.forget();
        }
        let state = snapshot.as_deref().unwrap_or(&**instance.graph());
        let fetched = Fetched::new(state);
        let graph: &dyn Graph = match &fetched {
            Some(fetched) => fetched,
            None => state,
        };
        let mut probe = instance.probe(Some(graph), meter);
        probe.cache = cache.as_deref().filter(|_| snapshot.is_none());
        let ask = |query| {
            let reply = attempt(&mut **evaluator, &mut probe, query, list);
            probe.meter.count_lists(reply.work.lists, 1);
            reply
        };
        match &fetched {
            Some(fetched) => rounds::run(fetched, queries, shares, out, ask),
            None => out.extend(queries.iter().copied().map(ask)),
        }
    }
}

/// Runs one inquiry from its start.
#[inline]
fn attempt(
    evaluator: &mut dyn Evaluator,
    probe: &mut Probe,
    query: Query,
    list: &mut Vec<Vertex>,
) -> Reply {
    probe.restart();
    let answer = probe.require_with(query, list).and_then(|()| evaluator.answer(probe, query));
    Reply::new(answer, probe.work())
}

impl std::fmt::Debug for Inquirer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Inquirer").field("instance", &self.instance).finish_non_exhaustive()
    }
}

//! Runs inquiries in rounds of batched reads, on a graph that has a [`Fetcher`](crate::Fetcher).
//!
//! In a round, each waiting inquiry makes an *attempt*: it runs from its start until it is answered
//! or needs a list that is not here. One request then fetches what all of them missed. That repeats
//! some arithmetic, but needs no way to pause an algorithm, so every plugin gets it.
//!
//! An inquiry that has grown too costly to repeat leaves the rounds. Afterwards it runs *alone*,
//! waiting for each list that it misses.

mod fetched;
mod guesses;

use std::sync::Arc;

pub(crate) use fetched::Fetched;

use crate::{Error, GraphError, Query, Reply, Work};

/// Past this many fetched words, the rest of a batch is answered one inquiry at a time.
const MOST_WORDS: usize = 1 << 23;
/// An inquiry that has read more than this costs more to repeat than a request to a local database.
const MOST_REPEATED_LOCALLY: u64 = 1 << 9;
/// The same for a round trip to a server.
const MOST_REPEATED_REMOTELY: u64 = 1 << 20;
/// Where inquiries share a memo, a round ends after this many reads. Those that have not had their
/// attempt wait, since what the first ones find may answer them too.
const MOST_READS_IN_SHARED_ROUND: u64 = 1 << 22;

/// Appends the reply to each query. `attempt` runs one inquiry on `graph`, from its start, and
/// `shares` says whether the inquiries share a memo.
pub(crate) fn run(
    graph: &Fetched,
    queries: &[Query],
    shares: bool,
    out: &mut Vec<Reply>,
    mut attempt: impl FnMut(Query) -> Reply,
) {
    let is_remote = graph.ahead() > 0;
    let mut rounds = Rounds {
        graph,
        queries,
        is_remote,
        reads_per_round: if shares { MOST_READS_IN_SHARED_ROUND } else { u64::MAX },
        attempt: |query| {
            let reply = attempt(query);
            Reply { round_trips: is_remote.then(|| graph.round_trips()), ..reply }
        },
        replies: queries.iter().map(|_| None).collect(),
        waiting: (0..queries.len()).collect(),
        alone: Vec::new(),
    };
    let outcome = rounds.run_together().and_then(|()| rounds.run_alone());
    let mut replies = rounds.replies;
    if let Err(error) = outcome {
        let unanswered: Vec<_> = replies.iter_mut().filter(|reply| reply.is_none()).collect();
        let failures = failures(error, unanswered.len());
        for (reply, failure) in unanswered.into_iter().zip(failures) {
            *reply = Some(failure);
        }
    }
    out.extend(replies.into_iter().flatten());
}

/// A batch on its way. An inquiry is known by the position of its query.
struct Rounds<'a, A> {
    graph: &'a Fetched<'a>,
    queries: &'a [Query],
    is_remote: bool,
    reads_per_round: u64,
    attempt: A,
    replies: Vec<Option<Reply>>,
    /// The inquiries that take part in the next round.
    waiting: Vec<usize>,
    /// The inquiries that have left the rounds without an answer.
    alone: Vec<usize>,
}

impl<A: FnMut(Query) -> Reply> Rounds<'_, A> {
    /// Runs rounds for as long as they save requests. An error ends every unanswered inquiry.
    fn run_together(&mut self) -> Result<(), GraphError> {
        if self.is_remote && !self.queries.is_empty() {
            // These lists also tell the sides of their vertices, which no inquiry can stop for.
            self.graph.want(self.queries.iter().flat_map(|query| query.ends()));
            self.graph.fetch()?;
        }
        // Guessing ahead helps even one remote inquiry. A local one has nobody to share with.
        let fewest = if self.is_remote { 1 } else { 2 };
        let mut round = 0;
        while self.waiting.len() >= fewest && self.graph.words() <= MOST_WORDS {
            self.attempt_all(round);
            if !self.waiting.is_empty()
                && let Err(error) = self.graph.fetch()
            {
                // A local database can tell which inquiry a bad row spoils, so each tries alone.
                // A remote one would make each of them wait for its timeout.
                return if self.is_remote { Err(error) } else { Ok(()) };
            }
            round += 1;
        }
        Ok(())
    }

    /// Gives the waiting inquiries one attempt each.
    fn attempt_all(&mut self, round: u32) {
        let graph = self.graph;
        let allowance = guesses::allowance(graph.ahead(), round, self.waiting.len());
        let most_repeated =
            if self.is_remote { MOST_REPEATED_REMOTELY } else { MOST_REPEATED_LOCALLY };
        let mut reads = 0u64;
        for job in std::mem::take(&mut self.waiting) {
            if reads > self.reads_per_round {
                self.waiting.push(job);
                continue;
            }
            let query = self.queries[job];
            graph.begin_attempt();
            let reply = (self.attempt)(query);
            reads = reads.saturating_add(reply.work.reads());
            match graph.end_attempt(query.ends()) {
                None => self.replies[job] = Some(reply),
                Some(_) if reply.work.reads() > most_repeated => self.alone.push(job),
                Some(hints) => {
                    guesses::make(graph, query, hints, allowance, &mut self.attempt);
                    self.waiting.push(job);
                }
            }
        }
    }

    /// Answers the rest one at a time, in order. An error ends every unanswered inquiry.
    fn run_alone(&mut self) -> Result<(), GraphError> {
        self.alone.append(&mut self.waiting);
        self.alone.sort_unstable();
        for &job in &self.alone {
            if self.graph.words() > MOST_WORDS {
                self.graph.forget();
            }
            self.graph.begin_alone();
            let reply = (self.attempt)(self.queries[job]);
            match reply.answer {
                Err(Error::Graph(
                    error @ (GraphError::Backend(_) | GraphError::SnapshotLost(_)),
                )) if self.is_remote => return Err(error),
                _ => self.replies[job] = Some(reply),
            }
        }
        Ok(())
    }
}

/// One failure, for each inquiry that it ends. A lone inquiry gets the back end's own error.
pub(crate) fn failures(error: GraphError, count: usize) -> impl Iterator<Item = Reply> {
    let errors: Vec<_> = match error {
        GraphError::Damaged(fault) => {
            (0..count).map(|_| GraphError::Damaged(fault.clone())).collect()
        }
        GraphError::SnapshotLost(cause) => {
            (0..count).map(|_| GraphError::SnapshotLost(cause.clone())).collect()
        }
        error if count == 1 => vec![error],
        error => {
            let shared = Arc::new(error);
            (0..count).map(|_| GraphError::backend(shared.clone())).collect()
        }
    };
    errors.into_iter().map(|error| Reply::new(Err(error.into()), Work::default()))
}

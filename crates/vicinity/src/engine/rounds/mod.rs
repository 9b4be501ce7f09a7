//! Runs inquiries in rounds of batched reads.
//!
//! An inquiry that misses a list stops, and runs again from its start once the list is here. That
//! repeats some arithmetic, but needs no way to pause an algorithm, so every plugin gets it.

mod fetched;
mod guesses;

use std::sync::Arc;

pub(crate) use fetched::Fetched;

use crate::{Error, GraphError, Query, Reply, Work};

/// Past this many fetched words, the rest of a batch is answered one inquiry at a time.
const MOST_WORDS: usize = 1 << 23;
/// An inquiry that has read more than this costs more to repeat than a request of its own: on a
/// local database, and on one that is worth guessing for.
const REPEATED_READS: [u64; 2] = [1 << 9, 1 << 20];

/// Appends the reply to each query. `attempt` runs one inquiry on `graph`, from its start.
pub(crate) fn run(
    graph: &Fetched,
    queries: &[Query],
    out: &mut Vec<Reply>,
    mut attempt: impl FnMut(Query) -> Reply,
) {
    let mut replies: Vec<Option<Reply>> = queries.iter().map(|_| None).collect();
    let (mut waiting, mut alone) = (Vec::from_iter(0..queries.len()), Vec::new());
    let ahead = graph.ahead();
    let is_remote = ahead > 0;
    let mut attempt = |query| {
        let reply = attempt(query);
        Reply { round_trips: is_remote.then(|| graph.round_trips()), ..reply }
    };
    let mut failure = None;
    if is_remote && !queries.is_empty() {
        // These lists also tell the sides of their vertices, which no inquiry can stop for.
        graph.want(queries.iter().flat_map(|query| query.ends()));
        failure = graph.fetch().err();
    }
    for round in 0.. {
        let is_shared = waiting.len() > usize::from(!is_remote);
        if !is_shared || failure.is_some() || graph.words() > MOST_WORDS {
            break;
        }
        let allowance = guesses::allowance(ahead, round, waiting.len());
        waiting.retain(|&job| {
            graph.begin_attempt(false);
            let reply = attempt(queries[job]);
            match graph.end_attempt(queries[job].ends()) {
                None => replies[job] = Some(reply),
                Some(_) if reply.work.reads() > REPEATED_READS[usize::from(is_remote)] => {
                    alone.push(job)
                }
                Some(hints) => {
                    guesses::make(graph, queries[job], hints, allowance, &mut attempt);
                    return true;
                }
            }
            false
        });
        if !waiting.is_empty()
            && let Err(error) = graph.fetch()
        {
            // A local database can tell which inquiry a bad row spoils. A remote one would make
            // each of them wait for its timeout.
            failure = is_remote.then_some(error);
            break;
        }
    }
    alone.append(&mut waiting);
    alone.sort_unstable_by(|a, b| b.cmp(a));
    while failure.is_none()
        && let Some(&job) = alone.last()
    {
        if graph.words() > MOST_WORDS {
            graph.forget();
        }
        graph.begin_attempt(true);
        let reply = attempt(queries[job]);
        match reply.answer {
            Err(Error::Graph(error @ (GraphError::Backend(_) | GraphError::SnapshotLost(_))))
                if is_remote =>
            {
                failure = Some(error);
            }
            _ => {
                replies[job] = Some(reply);
                alone.pop();
            }
        }
    }
    if let Some(error) = failure {
        for (&job, reply) in alone.iter().zip(failures(error, alone.len())) {
            replies[job] = Some(reply);
        }
    }
    out.extend(replies.into_iter().flatten());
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

//! Drives walkers: one at a time, or many interleaved so that their memory loads overlap.
//!
//! Reading a list takes two loads, of which the second needs the first: the list's offset, and then
//! its neighbours. So the lanes of a batch form three groups, which change roles at each turn of
//! the loop. One group waits for its offsets. One waits for its neighbours. The third has its lists
//! in the cache, and walks on until it wants new ones. Lanes share no findings but through the
//! probe's cache of final answers, so interleaving changes no answer. With a cache, it can change
//! which inquiry does the work.

use std::convert::Infallible;
use std::ops::Range;

use lca_vicinity::{Answer, Error, Evaluator, Probe, Query, Reply, Vertex, Work, interrupt};

use super::lane::{Lane, Stop, Walker};
use super::list_guess::ListGuess;
use super::list_reader::{HashBuffer, HubMemo, ListReader};
use crate::tuned::simd::{Simd, with_simd};

/// One group for each stage: offsets load, neighbours load, and the walk.
const GROUPS: usize = 3;
/// The most lanes in a group. A turn must last about as long as a load from memory.
const GROUP_SIZE: usize = 12;
/// How many lanes prefetch before as many others walk. A prefetch holds up the CPU until its
/// address is translated; in a short burst the translations overlap each other and the walking.
const PREFETCH_BURST: usize = 4;
/// An inquiry that holds more list entries leaves its lane, and runs alone after the batch. Its
/// time goes to hashing rather than to loads, so it loses little, and the lanes' memory stays
/// small.
const MAX_LANE_ENTRIES: usize = 4096;

/// The reads of a lone inquiry between two polls for an interruption.
const READS_PER_POLL: u64 = 1 << 10;

/// Makes the answer to a query from the vertex that the walker found, if it found one.
type Present = fn(Query, Option<Vertex>) -> Result<Answer, Error>;

/// A walker as an evaluator.
pub(crate) struct Walk<W> {
    /// Makes the answer from what the walker found at the query's first vertex.
    present: Present,
    /// The plain evaluator, which compares full ranks. It takes over when marks tie.
    exact: Box<dyn Evaluator>,
    /// The lane of single inquiries.
    alone: Lane<W>,
    /// The lanes of batches.
    lanes: Vec<Lane<W>>,
    buffer: HashBuffer,
    hubs: HubMemo,
    guess: ListGuess,
    /// The indices of a batch's queries that left their lanes, and have yet to be run alone.
    left_over: Vec<usize>,
}

/// The vertex at which the walk for a query starts.
fn root(query: Query) -> Vertex {
    let (Query::Vertex(v) | Query::Edge(v, _)) = query;
    v
}

/// Runs one inquiry to its end. Every end is a [`Stop`], so this only ever returns `Err`.
#[inline(always)]
fn walk_alone<W: Walker>(
    simd: impl Simd,
    probe: &Probe,
    walk: &mut Walk<W>,
    root: Vertex,
) -> Result<Infallible, Stop> {
    let Walk { alone: lane, buffer, hubs, guess, .. } = walk;
    let reader = &ListReader::new(probe, W::EDGE_MARKS, hubs);
    lane.begin(root);
    if let Some(found) = reader.recall(root) {
        return Err(Stop::Found(found));
    }
    let mut next_poll = READS_PER_POLL;
    loop {
        if lane.work.reads() >= next_poll {
            interrupt::poll_inquiry(lane.work)?;
            next_poll = lane.work.reads() + READS_PER_POLL;
        }
        // No other lane hides the wait for memory, so start every load that is likely to be needed.
        reader.prefetch_both(guess, lane.wanted);
        if let Some(index) = lane.walker.next_candidate() {
            reader.prefetch_both(guess, reader.neighbor(&lane.arena, index));
        }
        buffer.len = 0;
        lane.gather(reader, buffer, usize::MAX)?;
        reader.hash(W::EDGE_MARKS, buffer);
        lane.open_list(simd, reader, buffer)?;
        lane.step(simd, reader)?;
    }
}

/// Where the inquiries of a batch end up.
struct Batch<'a> {
    queries: &'a [Query],
    out: &'a mut [Reply],
    present: Present,
    left_over: &'a mut Vec<usize>,
}

impl Batch<'_> {
    /// Records how a lane's inquiry ended, and leaves the lane idle.
    #[inline(always)]
    fn end<W>(&mut self, lane: &mut Lane<W>, stop: Stop) {
        let Some(query_index) = lane.query_index.take() else { return };
        match stop {
            Stop::Found(found) => {
                self.out[query_index] =
                    Reply::new((self.present)(self.queries[query_index], found), lane.work);
                return;
            }
            Stop::Failed(error) => self.out[query_index] = Reply::new(Err(error), lane.work),
            Stop::Alone => self.left_over.push(query_index),
        }
        // The inquiry may have copied a huge list. Without this, every lane would end up that
        // large.
        lane.arena.copies.clear();
        lane.arena.copies.shrink_to(2 * MAX_LANE_ENTRIES);
    }
}

/// Writes the replies of all queries but those that it adds to `walk.left_over`.
#[inline(always)]
fn walk_interleaved<W: Walker>(
    simd: impl Simd,
    probe: &Probe,
    walk: &mut Walk<W>,
    queries: &[Query],
    out: &mut [Reply],
) {
    let Walk { present, lanes, buffer, hubs, left_over, .. } = walk;
    let reader = &ListReader::new(probe, W::EDGE_MARKS, hubs);
    let width = queries.len().div_ceil(GROUPS).min(GROUP_SIZE);
    let batch = &mut Batch { queries, out, present: *present, left_over };
    if lanes.len() < GROUPS * width {
        lanes.resize_with(GROUPS * width, Lane::default);
    }
    // The groups are named for their lanes' lists: `ready` ones are in the cache, `loaded` ones
    // have just been prefetched, and for `loading` ones only the offsets have.
    let (mut ready, rest) = lanes.split_at_mut(width);
    let (mut loaded, rest) = rest.split_at_mut(width);
    let mut loading = &mut rest[..width];
    let mut unstarted = 0..queries.len();
    // The batch is done when each group in a row has ended its turn with no busy lane.
    let mut idle_turns = 0;
    while idle_turns < GROUPS {
        idle_turns += 1;
        read_lists(simd, reader, buffer, ready, batch);
        let bursts = ready.chunks_mut(PREFETCH_BURST).zip(loading.chunks_mut(PREFETCH_BURST));
        for (ready, loading) in bursts {
            for lane in loading {
                prefetch_or_evict(reader, lane, batch);
            }
            for lane in ready.iter_mut() {
                if lane.is_busy()
                    && let Err(stop) = lane.step(simd, reader)
                {
                    batch.end(lane, stop);
                }
                refill(reader, lane, &mut unstarted, batch);
            }
            for lane in ready.iter().filter(|lane| lane.is_busy()) {
                reader.prefetch_offsets(lane.wanted);
                idle_turns = 0;
            }
        }
        (ready, loaded, loading) = (loaded, loading, ready);
    }
}

/// Prefetches the list that a lane wants, and takes the inquiry out if it would grow too large.
#[inline(always)]
fn prefetch_or_evict<W: Walker>(reader: &ListReader, lane: &mut Lane<W>, batch: &mut Batch) {
    if !lane.is_busy() {
        return;
    }
    // A list that is read from its prefix has no entries in the arena, and counts as one.
    let held = lane.arena.entries().max(lane.work.lists as usize);
    let incoming = reader.prefetch_list(lane.wanted);
    if held + incoming > MAX_LANE_ENTRIES {
        batch.end(lane, Stop::Alone);
    }
}

/// Gives an idle lane the next query, answering on the way those that are in the cache.
#[inline(always)]
fn refill<W: Walker>(
    reader: &ListReader,
    lane: &mut Lane<W>,
    unstarted: &mut Range<usize>,
    batch: &mut Batch,
) {
    while !lane.is_busy()
        && let Some(index) = unstarted.next()
    {
        let query = batch.queries[index];
        lane.begin(root(query));
        match reader.recall(lane.wanted) {
            Some(found) => batch.out[index].answer = (batch.present)(query, found),
            None => lane.query_index = Some(index),
        }
    }
}

/// Gives each busy lane the list that it waits for, with one call of the hash for them all.
#[inline(always)]
fn read_lists<W: Walker>(
    simd: impl Simd,
    reader: &ListReader,
    buffer: &mut HashBuffer,
    lanes: &mut [Lane<W>],
    batch: &mut Batch,
) {
    buffer.len = 0;
    for lane in lanes.iter_mut().filter(|lane| lane.is_busy()) {
        if let Err(stop) = lane.gather(reader, buffer, MAX_LANE_ENTRIES) {
            batch.end(lane, stop);
        }
    }
    reader.hash(W::EDGE_MARKS, buffer);
    for lane in lanes.iter_mut().filter(|lane| lane.is_busy()) {
        if let Err(stop) = lane.open_list(simd, reader, buffer) {
            batch.end(lane, stop);
        }
    }
}

impl<W: Walker> Walk<W> {
    pub(crate) fn new(present: Present, exact: Box<dyn Evaluator>) -> Self {
        Self {
            present,
            exact,
            alone: Lane::default(),
            lanes: Vec::new(),
            buffer: HashBuffer::default(),
            hubs: HubMemo::default(),
            guess: ListGuess::default(),
            left_over: Vec::new(),
        }
    }
}

impl<W: Walker> Evaluator for Walk<W> {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        if needs_exact(probe) {
            return self.exact.answer(probe, query);
        }
        let Err(stop) = with_simd!(|simd| walk_alone(simd, probe, self, root(query)));
        if let Stop::Alone = stop {
            // The exact evaluator reads these lists again, and counts them then.
            self.alone.work.lists = 0;
        }
        let within_budget = probe.charge(self.alone.work);
        match stop {
            Stop::Found(found) => within_budget.and_then(|()| (self.present)(query, found)),
            Stop::Alone => within_budget.and_then(|()| self.exact.answer(probe, query)),
            Stop::Failed(error) => {
                // A graph without arrays may be remote, and fetch these lists in the same round.
                if probe.csr().is_none() {
                    let reader = ListReader::new(probe, W::EDGE_MARKS, &self.hubs);
                    probe.foresee(self.alone.likely_reads(&reader));
                }
                Err(error)
            }
        }
    }

    fn answer_batch(&mut self, probe: &mut Probe, queries: &[Query], out: &mut Vec<Reply>) {
        if needs_exact(probe) {
            return self.exact.answer_batch(probe, queries, out);
        }
        let first = out.len();
        out.resize_with(first + queries.len(), || Reply::new(Ok(Answer::None), Work::default()));
        with_simd!(|simd| walk_interleaved(simd, probe, self, queries, &mut out[first..]));
        while let Some(query_index) = self.left_over.pop() {
            probe.restart();
            let go_on = interrupt::poll().map_err(Error::from);
            let answer = go_on.and_then(|()| self.answer(probe, queries[query_index]));
            out[first + query_index] = Reply::new(answer, probe.work());
        }
    }
}

/// Whether walkers cannot serve this graph and order at all.
///
/// Edge weights are equal too often for marks to be of use. And where learning a degree means
/// reading a list, that list must be counted, which only the probe does.
#[inline]
fn needs_exact(probe: &Probe) -> bool {
    match probe.ranking().order() {
        crate::Order::Degree => probe.csr().is_none() && probe.graph().degree_reads_list(),
        order => order.is_by_weight(),
    }
}

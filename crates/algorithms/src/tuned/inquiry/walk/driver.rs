//! Drives walkers: one at a time, or many interleaved so that their memory loads overlap.

use std::convert::Infallible;

use lca_vicinity::{Answer, Error, Evaluator, Probe, Query, Reply, Vertex, Work, interrupt};

use super::lane::{Lane, Stop, Walker};
use super::list_guess::ListGuess;
use super::list_reader::{Hopper, Hubs, Reader};
use crate::tuned::simd::{Simd, with_simd};

/// Lanes move through three stages, a group at a time: offsets load, lists load, and the walk.
const GROUPS: usize = 3;
const GROUP_SIZE: usize = 12;
/// A prefetch holds up the CPU until its address is translated. This many lanes' translations
/// overlap each other, and the walking that follows them.
const BURST: usize = 4;
/// An inquiry that holds more leaves its lane and runs alone. It is then bound by hashing rather
/// than by loads, and the lanes' memory stays small.
const LANE_ENTRIES: usize = 4096;

/// The reads of a lone inquiry between two polls for an interruption.
const READS_PER_POLL: u64 = 1 << 10;

type Present = fn(Query, Option<Vertex>) -> Result<Answer, Error>;

/// A walker as an evaluator.
pub(crate) struct Walk<W> {
    /// Makes the answer from what the walker found at the query's first vertex.
    present: Present,
    /// Takes over when marks tie.
    exact: Box<dyn Evaluator>,
    alone: Lane<W>,
    lanes: Vec<Lane<W>>,
    hopper: Hopper,
    hubs: Hubs,
    guess: ListGuess,
    /// The queries of a batch that left their lanes.
    heavy: Vec<usize>,
}

fn root(query: Query) -> Vertex {
    let (Query::Vertex(v) | Query::Edge(v, _)) = query;
    v
}

#[inline(always)]
fn walk_alone<W: Walker>(
    simd: impl Simd,
    probe: &Probe,
    walk: &mut Walk<W>,
    root: Vertex,
) -> Result<Infallible, Stop> {
    let Walk { alone: lane, hopper, hubs, guess, .. } = walk;
    let reader = &Reader::new(probe, W::EDGE_MARKS, hubs);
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
        reader.prefetch_both(guess, lane.wanted);
        if let Some(index) = lane.walker.runner_up() {
            reader.prefetch_both(guess, reader.neighbor(&lane.shelf, index));
        }
        hopper.len = 0;
        lane.gather(reader, hopper, usize::MAX)?;
        reader.hash(W::EDGE_MARKS, hopper);
        lane.shelve(simd, reader, hopper)?;
        lane.step(simd, reader)?;
    }
}

/// Where the inquiries of a batch end up.
struct Batch<'a> {
    queries: &'a [Query],
    out: &'a mut [Reply],
    present: Present,
    heavy: &'a mut Vec<usize>,
}

impl Batch<'_> {
    #[inline(always)]
    fn end<W>(&mut self, lane: &mut Lane<W>, stop: Stop) {
        let Some(job) = lane.job.take() else { return };
        match stop {
            Stop::Found(found) => {
                self.out[job] = Reply::new((self.present)(self.queries[job], found), lane.work);
                return;
            }
            Stop::Failed(error) => self.out[job] = Reply::new(Err(error), lane.work),
            Stop::Alone => self.heavy.push(job),
        }
        // Or else each lane would keep room for a copy of the largest list.
        lane.shelf.copies.clear();
        lane.shelf.copies.shrink_to(2 * LANE_ENTRIES);
    }
}

/// Writes the replies of all queries but those that it adds to `walk.heavy`.
#[inline(always)]
fn walk_interleaved<W: Walker>(
    simd: impl Simd,
    probe: &Probe,
    walk: &mut Walk<W>,
    queries: &[Query],
    out: &mut [Reply],
) {
    let Walk { present, lanes, hopper, hubs, heavy, .. } = walk;
    let reader = &Reader::new(probe, W::EDGE_MARKS, hubs);
    let width = queries.len().div_ceil(GROUPS).min(GROUP_SIZE);
    let batch = &mut Batch { queries, out, present: *present, heavy };
    if lanes.len() < GROUPS * width {
        lanes.resize_with(GROUPS * width, Lane::default);
    }
    let (ready, rest) = lanes.split_at_mut(width);
    let (loaded, rest) = rest.split_at_mut(width);
    let (mut ready, mut loaded, mut loading) = (ready, loaded, &mut rest[..width]);
    let (mut waiting, mut quiet_turns) = (0..queries.len(), 0);
    while quiet_turns < GROUPS {
        quiet_turns += 1;
        read_lists(simd, reader, hopper, ready, batch);
        for (ready, loading) in ready.chunks_mut(BURST).zip(loading.chunks_mut(BURST)) {
            for lane in loading {
                let held = lane.shelf.entries().max(lane.work.lists as usize);
                if lane.job.is_some() && held + reader.prefetch_list(lane.wanted) > LANE_ENTRIES {
                    batch.end(lane, Stop::Alone);
                }
            }
            for lane in ready.iter_mut() {
                if lane.job.is_some()
                    && let Err(stop) = lane.step(simd, reader)
                {
                    batch.end(lane, stop);
                }
                while lane.job.is_none()
                    && let Some(job) = waiting.next()
                {
                    lane.begin(root(queries[job]));
                    match reader.recall(lane.wanted) {
                        Some(found) => batch.out[job].answer = present(queries[job], found),
                        None => lane.job = Some(job),
                    }
                }
            }
            for lane in ready.iter().filter(|lane| lane.job.is_some()) {
                reader.prefetch_offsets(lane.wanted);
                quiet_turns = 0;
            }
        }
        (ready, loaded, loading) = (loaded, loading, ready);
    }
}

/// Gives each busy lane the list that it waits for, with one call of the hash for them all.
#[inline(always)]
fn read_lists<W: Walker>(
    simd: impl Simd,
    reader: &Reader,
    hopper: &mut Hopper,
    lanes: &mut [Lane<W>],
    batch: &mut Batch,
) {
    hopper.len = 0;
    for lane in lanes.iter_mut().filter(|lane| lane.job.is_some()) {
        lane.gather(reader, hopper, LANE_ENTRIES).unwrap_or_else(|stop| batch.end(lane, stop));
    }
    reader.hash(W::EDGE_MARKS, hopper);
    for lane in lanes.iter_mut().filter(|lane| lane.job.is_some()) {
        lane.shelve(simd, reader, hopper).unwrap_or_else(|stop| batch.end(lane, stop));
    }
}

impl<W: Walker> Walk<W> {
    pub(crate) fn new(present: Present, exact: Box<dyn Evaluator>) -> Self {
        let (alone, lanes, hopper, hubs, guess, heavy) = Default::default();
        Self { present, exact, alone, lanes, hopper, hubs, guess, heavy }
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
                if probe.csr().is_none() {
                    probe.foresee(self.alone.prospects(&Reader::new(
                        probe,
                        W::EDGE_MARKS,
                        &self.hubs,
                    )));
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
        while let Some(job) = self.heavy.pop() {
            probe.restart();
            let go_on = interrupt::poll().map_err(Error::from);
            let answer = go_on.and_then(|()| self.answer(probe, queries[job]));
            out[first + job] = Reply::new(answer, probe.work());
        }
    }
}

/// Weights tie too often for marks, and only a probe charges for the list behind a degree.
#[inline]
fn needs_exact(probe: &Probe) -> bool {
    match probe.ranking().order() {
        crate::Order::Degree => probe.csr().is_none() && probe.graph().degree_reads_list(),
        order => order.is_by_weight(),
    }
}

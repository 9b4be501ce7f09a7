//! Many answers, for little more than the cheaper of asking for each and solving once.
//!
//! A batch starts with inquiries, and each thread keeps a memo of what they have settled. Meanwhile a
//! [`Switch`] compares the time that they take with the [`Price`] of a full run. If that is the better
//! deal, the inquiries are interrupted, and all that is left is read from the full run's answers.

pub(crate) mod clock;
pub(crate) mod pool;
pub(crate) mod price;
mod switch;

use std::sync::Arc;
use std::time::Duration;

use lca_vicinity::interrupt;

use self::clock::Stopwatch;
use self::pool::Pool;
use self::price::{Attempt, Price};
use self::switch::{Outlook, Spent, Switch};
use crate::model::parallel;
use crate::{Answer, Answers, Explorer, Inquirer, Query, Reply, Solution, Work};

/// Queries are handed to threads in chunks of at most this many.
const LARGEST_CHUNK: usize = 4096;
/// With several chunks for each thread, one slow chunk does not leave the other threads idle.
const CHUNKS_PER_THREAD: usize = 8;
/// Starting a thread takes about as long as reading this many answers from a full run.
const FEW_LOOKUPS: usize = 1 << 14;
/// Work that will be over in this time gains nothing from threads.
const BRIEF: Duration = Duration::from_micros(500);
/// No inquiry takes less than this.
const CHEAPEST_INQUIRY: Duration = Duration::from_nanos(25);
/// The bound on the records in the memos of all threads together.
const ALL_MEMOS_BYTES: usize = 512 << 20;

/// Queries that are asked together, in one call or in many. Get one from [`Solution::batch`].
///
/// The answers are those of independent inquiries, but the work is shared, so an inquiry that would run
/// out of budget alone may be answered. A [`Reply::work`] counts only what was not known already.
///
/// - Each thread keeps a memo of what its inquiries have settled: at most 64 MiB of records, and
///   512 MiB for all threads. On a graph that can change, a memo lasts for one snapshot.
/// - Once a full run looks cheaper than going on, the batch makes one and answers from it. That
///   happens only on a graph that is on this machine, cannot change and lists its vertices, and only
///   if the graph and the run should fit in 2 GiB, and that much is free.
///
/// ```
/// use lca_algorithms::{Answer, Options, Query, Solution};
///
/// // Alone, each of these inquiries would walk the whole path.
/// let source = lca_graph_io::open("gen:path:n=1e5", &Default::default())?;
/// let solution = Solution::new("components", source.graph().clone(), &Options::default())?;
/// let mut batch = solution.batch();
/// for start in [0, 50_000] {
///     let queries: Vec<_> = (start..start + 50_000).map(Query::Vertex).collect();
///     for reply in batch.ask_all(&queries) {
///         assert_eq!(reply.answer?, Answer::Vertex(0));
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Batch<'a> {
    solution: &'a Solution,
    /// The bound on each thread's memo, or `None` if inquiries are independent.
    memo_bytes: Option<usize>,
    /// Each has a memo of its own.
    inquirers: Pool,
    full_run: FullRun,
    /// Whether a full run is taken to cost nothing.
    switches_at_once: bool,
    spent: Spent,
    asked: u64,
    expected: u64,
}

enum FullRun {
    /// Not thought about yet.
    Unpriced,
    Possible(Price),
    Impossible,
    Done(Answers),
}

/// The share of the queries that one thread takes at a time.
struct Chunk<'q, T> {
    queries: &'q [Query],
    /// The replies to the first queries, if a switch came before the last.
    replies: Vec<Reply>,
    digested: Option<T>,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(solution: &'a Solution) -> Self {
        let batch = Self {
            solution,
            memo_bytes: Some(Inquirer::MEMO_BYTES),
            inquirers: Pool::with_heir(solution.pool().clone()),
            full_run: FullRun::Unpriced,
            switches_at_once: false,
            spent: Spent::default(),
            asked: 0,
            expected: 0,
        };
        // The other explorers are chosen for how they read and what they hold.
        let options = solution.options();
        let shares = !options.independent && options.explorer == Explorer::Lazy;
        if shares { batch } else { batch.independent() }
    }

    /// Makes each inquiry start from nothing, so that its [`Reply::work`] is what it costs alone.
    #[must_use]
    pub fn independent(mut self) -> Self {
        self.memo_bytes = None;
        self.inquirers.empty();
        self.without_full_run()
    }

    /// Never switches to a full run, so that only what is near the queries is read.
    #[must_use]
    pub fn without_full_run(mut self) -> Self {
        self.full_run = FullRun::Impossible;
        self
    }

    /// Sets the bound on each memo, so that the harness can make them overflow.
    pub(crate) fn with_memo_bytes(mut self, bytes: usize) -> Self {
        self.memo_bytes = self.memo_bytes.and(Some(bytes));
        self
    }

    /// Switches at the first chance, so that the harness can interrupt inquiries on small graphs.
    pub(crate) fn switching_at_once(mut self) -> Self {
        self.switches_at_once = true;
        self
    }

    /// Whether there is a full run to switch to.
    pub(crate) fn can_switch(&mut self) -> bool {
        self.price().is_some()
    }

    /// Says that this many more queries will be asked, so that a switch can come earlier.
    pub fn expect(&mut self, more: u64) {
        self.expected = self.expected.saturating_add(more);
    }

    /// Says that every vertex or edge will be asked about. If a full run may be made, this makes it
    /// now and returns its answers, which [`Solution::solve`] would give too.
    pub fn expect_all(&mut self) -> Option<&Answers> {
        let budget = self.solution.budget();
        if self.price().is_some_and(|price| price.reads_beyond(budget).is_none()) {
            self.attempt_full_run(Duration::MAX);
        }
        self.answers()
    }

    /// The reply to each query, worked out on all of the solution's threads.
    pub fn ask_all(&mut self, queries: &[Query]) -> Vec<Reply> {
        let mut chunks = self.ask_chunks(queries, |_, replies| replies).into_iter();
        let mut replies = chunks.next().unwrap_or_default();
        replies.reserve(queries.len().saturating_sub(replies.len()));
        replies.extend(chunks.flatten());
        replies
    }

    /// Like [`ask_all`](Self::ask_all), but hands each chunk of queries and its replies to `digest`
    /// on the thread that answered them. The results are in order.
    pub fn ask_chunks<T: Send>(
        &mut self,
        queries: &[Query],
        digest: impl Fn(&[Query], Vec<Reply>) -> T + Sync,
    ) -> Vec<T> {
        let threads = if queries.len() > 1 { self.solution.threads() } else { 1 };
        self.memo_bytes = self.memo_bytes.map(|bytes| bytes.min(ALL_MEMOS_BYTES / threads));
        self.count_in(queries.len() as u64);
        let chunks = queries.chunks(self.chunk_size(queries.len(), threads));
        let mut chunks: Vec<_> =
            chunks.map(|queries| Chunk { queries, replies: Vec::new(), digested: None }).collect();
        loop {
            let open: Vec<_> = chunks.iter_mut().filter(|it| it.digested.is_none()).collect();
            let left: usize = open.iter().map(|it| it.queries.len() - it.replies.len()).sum();
            if left == 0 {
                break;
            }
            let threads = if self.is_brief(left) { 1 } else { threads };
            let switch = self.switch(left, threads.min(open.len()));
            parallel::map(threads, open.into_iter(), |chunk| {
                self.advance(chunk.queries, &mut chunk.replies, switch.as_ref());
                if chunk.replies.len() >= chunk.queries.len() {
                    chunk.digested =
                        Some(digest(chunk.queries, std::mem::take(&mut chunk.replies)));
                }
            });
            let Some(switch) = switch else { break };
            self.spent = switch.spent();
            if chunks.iter().any(|chunk| chunk.digested.is_none()) {
                self.attempt_full_run(switch.time_ahead());
            }
        }
        self.asked += queries.len() as u64;
        chunks.into_iter().filter_map(|chunk| chunk.digested).collect()
    }

    /// Takes note that this many queries are being asked now. If even the cheapest inquiries would
    /// lose to a full run, none is tried.
    fn count_in(&mut self, queries: u64) {
        let to_come = self.expected.max(queries);
        self.expected = to_come - queries;
        let least = CHEAPEST_INQUIRY.saturating_mul(u32::try_from(to_come).unwrap_or(u32::MAX));
        let budget = self.solution.budget();
        let is_cheaper =
            |price: &mut Price| price.time() <= least && price.reads_beyond(budget).is_none();
        if queries > 0 && self.price().is_some_and(is_cheaper) {
            self.attempt_full_run(least);
        }
    }

    fn chunk_size(&self, queries: usize, threads: usize) -> usize {
        // The inquiries of a chunk share their requests, so where those cost much, chunks are large.
        let chunks = match self.solution.graph().fetcher() {
            Some(fetcher) if fetcher.ahead() > 0 => 1,
            Some(_) => threads,
            None => threads.saturating_mul(CHUNKS_PER_THREAD),
        };
        queries.div_ceil(chunks).clamp(1, LARGEST_CHUNK)
    }

    /// The answers of the full run, once it has been made.
    fn answers(&self) -> Option<&Answers> {
        if let FullRun::Done(answers) = &self.full_run { Some(answers) } else { None }
    }

    /// The price of a full run, if one is possible and has not been made.
    fn price(&mut self) -> Option<&mut Price> {
        if let FullRun::Unpriced = self.full_run {
            self.full_run = Price::of(self.solution).map_or(FullRun::Impossible, FullRun::Possible);
        }
        if let FullRun::Possible(price) = &mut self.full_run { Some(price) } else { None }
    }

    /// Whether answering `left` more queries, one way or the other, is too brief for threads to pay.
    fn is_brief(&mut self, left: usize) -> bool {
        if self.answers().is_some() {
            return left <= FEW_LOOKUPS;
        }
        let budget = self.solution.budget();
        // The harness has only small graphs, and must still try threads.
        !self.switches_at_once
            && self
                .price()
                .is_some_and(|price| price.time() < BRIEF && price.reads_beyond(budget).is_none())
    }

    /// What watches the next `left` inquiries, if there is a full run to switch to.
    fn switch(&mut self, left: usize, threads: usize) -> Option<Arc<Switch>> {
        let budget = self.solution.budget();
        let is_free = self.switches_at_once;
        let price = self.price()?;
        Some(Arc::new(Switch::new(Outlook {
            price: if is_free { Duration::ZERO } else { price.time() },
            fewest_reads: price.reads_beyond(budget).unwrap_or(0),
            to_answer: self.expected.saturating_add(left as u64),
            asked_before: self.asked,
            threads,
            spent: self.spent,
        })))
    }

    /// `alternative` is how long the inquiries should take that the run would save.
    fn attempt_full_run(&mut self, alternative: Duration) {
        let solution = self.solution;
        let Some(price) = self.price() else { return };
        match price.attempt(&**solution.graph(), alternative, || solution.full_run()) {
            Attempt::Solved(answers) => self.full_run = FullRun::Done(answers),
            Attempt::Impossible => self.full_run = FullRun::Impossible,
            Attempt::TooSlow => {}
        }
    }

    /// Appends replies until each query has one, or the switch is due.
    fn advance(&self, queries: &[Query], replies: &mut Vec<Reply>, switch: Option<&Arc<Switch>>) {
        let rest = &queries[replies.len()..];
        replies.reserve(rest.len());
        match (self.answers(), switch) {
            (Some(answers), _) => self.look_up(answers, rest, replies),
            (None, None) => self.with_inquirer(|inquirer| inquirer.ask_batch(rest, replies)),
            (None, Some(switch)) if switch.is_due() => {}
            (None, Some(switch)) => interrupt::also_under(switch.clone(), || {
                self.with_inquirer(|inquirer| ask_in_slices(inquirer, rest, replies, switch));
            }),
        }
    }

    /// Appends the reply to each query from a full run.
    fn look_up(&self, answers: &Answers, queries: &[Query], replies: &mut Vec<Reply>) {
        replies.extend(queries.iter().map(|&query| match answers.get(query) {
            Some(answer) => Reply::new(Ok(answer), Work::default()),
            None => self.reply_without_row(answers, query),
        }));
    }

    #[inline(never)]
    fn reply_without_row(&self, answers: &Answers, query: Query) -> Reply {
        match self.is_pair(answers, query) {
            Some(answer) => Reply::new(Ok(answer), Work::default()),
            // An inquiry finds the answer, or says why there is none.
            None => self.with_inquirer(|inquirer| inquirer.ask(query)),
        }
    }

    /// Whether an edge is in a matching, whose full run lists only each vertex's partner.
    fn is_pair(&self, answers: &Answers, query: Query) -> Option<Answer> {
        let Query::Edge(u, v) = query else { return None };
        if !self.solution.registration().kind.traits().pairs {
            return None;
        }
        if answers.get(Query::Vertex(u))? == Answer::Vertex(v) {
            return Some(Answer::Bool(true));
        }
        let is_edge = self.solution.parts().1.whole(|probe| probe.require(query)).is_ok();
        is_edge.then_some(Answer::Bool(false))
    }

    fn with_inquirer<T>(&self, ask: impl FnOnce(&mut Inquirer) -> T) -> T {
        let make = || {
            let mut inquirer =
                self.solution.pool().take().unwrap_or_else(|| self.solution.inquirer());
            if let Some(bytes) = self.memo_bytes {
                inquirer.start_memo(bytes);
            }
            inquirer
        };
        self.inquirers.with(make, ask)
    }
}

/// Appends replies a slice at a time, and tells `switch` about each slice, until it is due.
fn ask_in_slices(
    inquirer: &mut Inquirer,
    mut queries: &[Query],
    replies: &mut Vec<Reply>,
    switch: &Switch,
) {
    while !queries.is_empty() && !switch.is_due() {
        let (slice, rest) = queries.split_at(switch.slice_size().min(queries.len()));
        let first = replies.len();
        let watch = Stopwatch::start();
        inquirer.ask_batch(slice, replies);
        if switch.is_due() {
            // A failure may be the switch's own doing, so that query is left to be asked again.
            let answered = replies[first..].iter().take_while(|it| it.answer.is_ok()).count();
            replies.truncate(first + answered);
            return;
        }
        switch.after_slice(&replies[first..], watch.elapsed());
        queries = rest;
    }
}

impl std::fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Batch")
            .field("solution", self.solution)
            .field("asked", &self.asked)
            .finish_non_exhaustive()
    }
}

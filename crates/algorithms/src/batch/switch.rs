//! Deciding when a full run has become cheaper than going on with inquiries.
//!
//! There are two rules. Once the inquiries have taken as long as a full run would, switch: the whole
//! then costs at most twice the better choice. And once enough of them have been timed to tell that
//! those still to come would take longer than a full run, switch early.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use lca_vicinity::interrupt::Supervisor;

use super::clock::Stopwatch;
use crate::Reply;

/// The inquiries that must have been timed before their mean is believed.
const FAIR_SAMPLE: u64 = 16;
/// No early switch is made before this share of the price is spent, so that one slow inquiry among
/// cheap ones cannot cause it.
const EARLIEST: f64 = 0.125;
/// When the mean says that the end is near, inquiries go on until this many prices are spent.
const LATEST: f64 = 1.75;
/// A thread asks its queries in *slices*, and reports after each. This is the size of the first.
const FIRST_SLICE: usize = 4;
/// A slice is at most this many times as large as all before it together.
const SLICE_GROWTH: usize = 8;
/// A slice is sized to take about this share of the price.
const SLICE_SHARE: f64 = 1.0 / 16.0;

/// What the inquiries of a batch have cost so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Spent {
    pub(super) time: Duration,
    pub(super) reads: u64,
}

/// Watches the threads that answer one set of queries. As their supervisor, it stops them all when
/// it is time to switch.
pub(super) struct Switch {
    /// The price of a full run, in seconds.
    price: f64,
    /// No switch is made before the batch has read this much.
    fewest_reads: u64,
    /// The queries that are being answered, and those that are expected after them.
    to_answer: u64,
    /// The queries that earlier calls asked. A stream that has run so long may run as long again.
    asked_before: u64,
    threads: usize,
    time_before: Duration,
    watch: Stopwatch,
    answered: AtomicU64,
    /// The time of all slices, added up over the threads.
    busy_nanoseconds: AtomicU64,
    reads: AtomicU64,
    slice_size: AtomicUsize,
    is_due: AtomicBool,
}

/// What a [`Switch`] starts from.
pub(super) struct Outlook {
    pub(super) price: Duration,
    pub(super) fewest_reads: u64,
    pub(super) to_answer: u64,
    pub(super) asked_before: u64,
    pub(super) threads: usize,
    pub(super) spent: Spent,
}

impl Switch {
    pub(super) fn new(outlook: Outlook) -> Self {
        Self {
            price: outlook.price.as_secs_f64(),
            fewest_reads: outlook.fewest_reads,
            to_answer: outlook.to_answer,
            asked_before: outlook.asked_before,
            threads: outlook.threads,
            time_before: outlook.spent.time,
            watch: Stopwatch::start(),
            answered: 0.into(),
            busy_nanoseconds: 0.into(),
            reads: outlook.spent.reads.into(),
            slice_size: FIRST_SLICE.into(),
            is_due: false.into(),
        }
    }

    /// Whether the threads have been told to stop.
    pub(super) fn is_due(&self) -> bool {
        self.is_due.load(Relaxed)
    }

    pub(super) fn spent(&self) -> Spent {
        Spent { time: self.time_before + self.watch.elapsed(), reads: self.reads.load(Relaxed) }
    }

    /// How long the inquiries that are still to come should take, at the pace so far.
    pub(super) fn time_ahead(&self) -> Duration {
        // The inquiry that was cut short counts as one, though it would have taken longer.
        let each = self.watch.elapsed().as_secs_f64() / (self.answered.load(Relaxed) + 1) as f64;
        Duration::try_from_secs_f64(each * self.still_to_come()).unwrap_or(Duration::MAX)
    }

    /// How many queries a thread should ask before it reports again.
    pub(super) fn slice_size(&self) -> usize {
        self.slice_size.load(Relaxed)
    }

    /// Hears that one thread took `time` for these replies.
    pub(super) fn after_slice(&self, replies: &[Reply], time: Duration) {
        let count = replies.len() as u64;
        self.reads.fetch_add(replies.iter().map(|reply| reply.work.reads()).sum(), Relaxed);
        let answered = self.answered.fetch_add(count, Relaxed) + count;
        let nanoseconds = time.as_nanos() as u64;
        let busy = self.busy_nanoseconds.fetch_add(nanoseconds, Relaxed) + nanoseconds;

        // The first inquiries are slow while buffers grow and the memo fills, and any slice may be slow
        // by chance. The lesser of the two means is misled by neither.
        let overall = Duration::from_nanos(busy).as_secs_f64() / answered as f64;
        let each = overall.min(time.as_secs_f64() / count as f64);
        let ahead = each * self.still_to_come() / self.threads as f64;
        if answered >= FAIR_SAMPLE && ahead >= self.price {
            self.switch_if_spent(EARLIEST);
        }
        self.should_stop();
        let fitting = (SLICE_SHARE * self.price / each) as usize;
        let largest = (answered as usize).max(FIRST_SLICE).saturating_mul(SLICE_GROWTH);
        self.slice_size.store(fitting.clamp(1, largest), Relaxed);
    }

    fn still_to_come(&self) -> f64 {
        self.to_answer.saturating_sub(self.answered.load(Relaxed)).max(self.asked_before) as f64
    }

    fn switch_if_spent(&self, prices: f64) {
        let spent = self.spent();
        if spent.time.as_secs_f64() >= prices * self.price && spent.reads >= self.fewest_reads {
            self.is_due.store(true, Relaxed);
        }
    }
}

impl Supervisor for Switch {
    fn should_stop(&self) -> bool {
        let has_forecast = self.answered.load(Relaxed) >= FAIR_SAMPLE;
        self.switch_if_spent(if has_forecast { LATEST } else { 1.0 });
        self.is_due()
    }
}

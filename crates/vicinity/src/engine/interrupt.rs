//! Stopping long work from outside, and bounding the memory that it takes.
//!
//! Reading a graph, inquiries and full runs all [`poll`] as they go. A poll asks the thread's
//! [`Supervisor`] whether to go on. A host language sets one to honour Ctrl-C, and a server to
//! honour its deadlines and share its memory. Without one, a poll does nothing.
//!
//! ```
//! use lca_vicinity::interrupt;
//!
//! assert!(interrupt::when(|| true, interrupt::poll).is_err());
//! assert!(interrupt::poll().is_ok());
//! ```

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::{Error, GraphError, Work};

/// The steps of a tight loop between polls.
const STRIDE: u64 = 1 << 10;
/// A table that grows by doubling holds its old and its new room at once: thrice what is in use.
const GROWTH: u64 = 3;
/// What counting one distinct list takes, at the moment when the table of them grows.
const BYTES_PER_LIST: u64 = 48;

/// Decides whether the work of a thread goes on. Both methods are called very often.
pub trait Supervisor {
    /// Whether the work should fail now. Once this is true, it must stay true.
    fn should_stop(&self) -> bool;

    /// Whether the work may hold this many bytes in all. If not, an inquiry fails with
    /// [`Error::Memory`].
    fn allows_memory(&self, _bytes: u64) -> bool {
        true
    }
}

/// The work stops once the flag is set.
impl Supervisor for AtomicBool {
    fn should_stop(&self) -> bool {
        self.load(Relaxed)
    }
}

/// What supervised work holds besides the records of its current inquiry.
#[derive(Clone, Copy)]
struct Kept {
    /// The bytes that a batch keeps between inquiries.
    by_batch: u64,
    /// The bytes of the lists that were fetched from a remote graph.
    fetched: u64,
}

const NOTHING_KEPT: Kept = Kept { by_batch: 0, fetched: 0 };

thread_local! {
    static SUPERVISOR: RefCell<Option<Arc<dyn Supervisor>>> = const { RefCell::new(None) };
    static KEPT: Cell<Kept> = const { Cell::new(NOTHING_KEPT) };
}

/// Runs `work` under `supervisor`, which is only ever called on this thread. The threads that a
/// solution starts for the work stop with it, but their memory is not counted.
pub fn under<T>(supervisor: Arc<dyn Supervisor>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Arc<dyn Supervisor>>, Kept);
    impl Drop for Restore {
        fn drop(&mut self) {
            SUPERVISOR.set(self.0.take());
            KEPT.set(self.1);
        }
    }
    let _outer = Restore(SUPERVISOR.replace(Some(supervisor)), KEPT.replace(NOTHING_KEPT));
    work()
}

/// Runs `work`, which stops when `supervisor` says so, and also when the thread's present supervisor
/// does. Memory is still asked of the present one alone.
pub fn also_under<T>(supervisor: Arc<dyn Supervisor>, work: impl FnOnce() -> T) -> T {
    struct Both {
        outer: Option<Arc<dyn Supervisor>>,
        inner: Arc<dyn Supervisor>,
    }
    impl Supervisor for Both {
        fn should_stop(&self) -> bool {
            self.outer.as_ref().is_some_and(|outer| outer.should_stop()) || self.inner.should_stop()
        }

        fn allows_memory(&self, bytes: u64) -> bool {
            self.outer.as_ref().is_none_or(|outer| outer.allows_memory(bytes))
        }
    }
    struct Restore(Option<Arc<dyn Supervisor>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            SUPERVISOR.set(self.0.take());
        }
    }
    #[expect(clippy::arc_with_non_send_sync, reason = "it never leaves this thread")]
    let both = Arc::new(Both { outer: self::supervisor(), inner: supervisor });
    let _outer = Restore(SUPERVISOR.replace(Some(both)));
    work()
}

/// Runs `work`, which fails soon after `should_stop` returns true. That is called very often, and
/// only on this thread.
pub fn when<T>(should_stop: fn() -> bool, work: impl FnOnce() -> T) -> T {
    struct When(fn() -> bool);
    impl Supervisor for When {
        fn should_stop(&self) -> bool {
            (self.0)()
        }
    }
    under(Arc::new(When(should_stop)), work)
}

/// A copy, because a supervisor may run code that sets another, as a Python signal handler can.
fn supervisor() -> Option<Arc<dyn Supervisor>> {
    SUPERVISOR.try_with(|supervisor| supervisor.borrow().clone()).ok().flatten()
}

/// Asks whether the work of this thread should go on.
///
/// # Errors
///
/// If it should stop.
pub fn poll() -> Result<(), GraphError> {
    match supervisor() {
        Some(supervisor) if supervisor.should_stop() => Err(GraphError::backend("interrupted")),
        _ => Ok(()),
    }
}

/// Polls now and then, for a `step` that goes up by one.
///
/// # Errors
///
/// If the work should stop.
#[inline]
pub fn poll_at(step: u64) -> Result<(), GraphError> {
    if step.is_multiple_of(STRIDE) { poll() } else { Ok(()) }
}

/// Polls for an inquiry that has done this `work`, and asks for the memory that it may be using.
/// A [`Probe`](crate::Probe) does so by itself; call it only where reads go round the probe.
///
/// # Errors
///
/// If the work should stop, or the memory is refused.
#[cold]
pub fn poll_inquiry(work: Work) -> Result<(), Error> {
    let Some(supervisor) = supervisor() else { return Ok(()) };
    poll()?;
    let own = GROWTH * (work.peak_bits / 8) + BYTES_PER_LIST * work.lists;
    let kept = KEPT.get();
    let bytes = own + kept.by_batch + kept.fetched;
    if supervisor.allows_memory(bytes) { Ok(()) } else { Err(Error::Memory { bytes }) }
}

/// Whether a batch may keep this many bytes between its inquiries, for a memo or a full run.
/// If so, that amount replaces what it had before. If not, it must do without.
pub fn may_keep(bytes: u64) -> bool {
    let Some(supervisor) = supervisor() else { return true };
    let kept = KEPT.get();
    let is_allowed =
        bytes <= kept.by_batch || supervisor.allows_memory(bytes.saturating_add(kept.fetched));
    if is_allowed {
        KEPT.set(Kept { by_batch: bytes, ..kept });
    }
    is_allowed
}

/// Counts the lists that were fetched, which are this many words, against the next inquiries.
pub(crate) fn note_fetched(words: usize) {
    let fetched = GROWTH * (words * size_of::<u64>()) as u64;
    KEPT.set(Kept { fetched, ..KEPT.get() });
}

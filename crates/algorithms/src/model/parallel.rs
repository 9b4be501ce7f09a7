//! Fork and join on scoped threads. There is no global pool, so a process may fork at any time.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use lca_vicinity::interrupt;

/// How often a thread that waits for its helpers polls for an interruption.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// The threads to use unless the caller names a number.
pub(crate) fn cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// Runs `job` on each piece, on up to `threads` threads, and returns the results in order.
///
/// If this thread is [interrupted](interrupt), the polls of its helpers fail too.
pub(crate) fn map<P: Send, T: Send>(
    threads: usize,
    pieces: impl ExactSizeIterator<Item = P> + Send,
    job: impl Fn(P) -> T + Sync,
) -> Vec<T> {
    let helper_count = threads.min(pieces.len()).saturating_sub(1);
    if helper_count == 0 {
        return pieces.map(job).collect();
    }
    let pieces = Mutex::new(pieces.enumerate());
    let next = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || std::iter::from_fn(next).map(|(at, piece)| (at, job(piece))).collect::<Vec<_>>();
    let is_stopped = Arc::new(AtomicBool::new(false));
    let mut results = thread::scope(|scope| {
        // Nothing is sent. The channel closes when the last helper has dropped its end.
        let (is_working, all_done) = mpsc::channel::<()>();
        let spawn = |_| {
            let is_working = is_working.clone();
            let is_stopped = is_stopped.clone();
            let help = move || {
                let _until_done = is_working;
                interrupt::under(is_stopped, work)
            };
            thread::Builder::new().spawn_scoped(scope, help).ok()
        };
        // If the system refuses a thread, the others take its share.
        let helpers: Vec<_> = (0..helper_count).map_while(spawn).collect();
        drop(is_working);
        let mut results = work();
        while all_done.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if interrupt::poll().is_err() {
                is_stopped.store(true, Relaxed);
            }
        }
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}

//! Fork and join on scoped threads. There is no global pool, so a process may fork at any time.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// The threads to use unless the caller names a number.
pub(crate) fn cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// Runs `job` on each piece, on up to `threads` threads, and returns the results in order.
pub(crate) fn map<P: Send, T: Send>(
    threads: usize,
    pieces: impl ExactSizeIterator<Item = P> + Send,
    job: impl Fn(P) -> T + Sync,
) -> Vec<T> {
    let workers = threads.min(pieces.len()).saturating_sub(1);
    if workers == 0 {
        return pieces.map(job).collect();
    }
    let pieces = Mutex::new(pieces.enumerate());
    let next = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || std::iter::from_fn(next).map(|(at, piece)| (at, job(piece))).collect::<Vec<_>>();
    let mut results = thread::scope(|scope| {
        // If the system refuses a thread, the others take its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let workers: Vec<_> = (0..workers).map_while(spawn).collect();
        let mut results = work();
        for worker in workers {
            results.extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}

//! Does the two halves of a job at once.

use std::sync::atomic::AtomicU32;
use std::thread;

/// Fewer items are done before a thread has paid for itself.
const WORTH_A_THREAD: usize = 1 << 17;

/// Whether a second thread is allowed and would help. `threads` is 0 for no limit.
pub(super) fn has_second_core(threads: usize) -> bool {
    threads != 1 && thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
}

pub(super) fn is_worth_two(items: usize, threads: usize) -> bool {
    items >= WORTH_A_THREAD && has_second_core(threads)
}

pub(super) fn both<T: Send, R: Send>(
    in_parallel: bool,
    [first, second]: [T; 2],
    work: impl Fn(T) -> R + Sync,
) -> [R; 2] {
    if !in_parallel {
        return [work(first), work(second)];
    }
    thread::scope(|scope| {
        let other = scope.spawn(|| work(second));
        [work(first), other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))]
    })
}

/// The words, for two threads to write different ones of.
pub(super) fn shared_words(words: &mut [u32]) -> &[AtomicU32] {
    const { assert!(align_of::<AtomicU32>() == align_of::<u32>()) };
    // SAFETY: the types have the same size, alignment and valid values, and the borrow is unique,
    // so every access is atomic while it lasts.
    unsafe { &*(std::ptr::from_mut(words) as *const [AtomicU32]) }
}

#[test]
fn one_thread_starts_no_other() {
    assert!(!is_worth_two(usize::MAX, 1));
}

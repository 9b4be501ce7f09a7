//! Stopping long work from outside, as a host language must for Ctrl-C.
//!
//! Reading a graph and full runs [`poll`] as they go. An inquiry does not: its budget bounds it.
//!
//! ```
//! use lca_vicinity::interrupt;
//!
//! assert!(interrupt::when(|| true, interrupt::poll).is_err());
//! assert!(interrupt::poll().is_ok());
//! ```

use std::cell::Cell;

use crate::GraphError;

/// The steps of a tight loop between polls.
const STRIDE: u64 = 1 << 10;

thread_local! {
    static SHOULD_STOP: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
}

/// Runs `work`, which fails soon after `should_stop` returns true. That is called very often, and
/// only on this thread.
pub fn when<T>(should_stop: fn() -> bool, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<fn() -> bool>);
    impl Drop for Restore {
        fn drop(&mut self) {
            SHOULD_STOP.set(self.0);
        }
    }
    let _outer = Restore(SHOULD_STOP.replace(Some(should_stop)));
    work()
}

/// Fails if the work of this thread should stop.
pub fn poll() -> Result<(), GraphError> {
    match SHOULD_STOP.get() {
        Some(should_stop) if should_stop() => Err(GraphError::backend("interrupted")),
        _ => Ok(()),
    }
}

/// Polls now and then, for a `step` that goes up by one.
#[inline]
pub fn poll_at(step: u64) -> Result<(), GraphError> {
    if step.is_multiple_of(STRIDE) { poll() } else { Ok(()) }
}

//! Closes every connection before the process forks.
//!
//! Whoever uses a connection holds a [`Permit`]. A fork waits until there are none, and keeps new ones
//! from being given out until it is done.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::pool::{Pool, lock};

/// How long a fork waits for the reads of other threads.
const LONGEST_WAIT: Duration = Duration::from_secs(10);
/// A fork looks often, so as to catch a short gap between reads.
const PAUSE_OF_FORK: Duration = Duration::from_micros(100);
const PAUSE_OF_READER: Duration = Duration::from_millis(1);

static POOLS: Mutex<Vec<Weak<Pool>>> = Mutex::new(Vec::new());
/// The number of permits, or [`FORKING`]. This is no mutex, as a child could inherit that locked.
static PERMITS: AtomicUsize = AtomicUsize::new(0);
const FORKING: usize = usize::MAX;

/// The right to use connections.
pub(super) struct Permit;

impl Permit {
    pub(super) fn take() -> Self {
        // Adding to `FORKING` overflows, so this waits for a fork to end.
        while PERMITS.fetch_update(SeqCst, SeqCst, |count| count.checked_add(1)).is_err() {
            sleep(PAUSE_OF_READER);
        }
        Self
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        PERMITS.fetch_sub(1, SeqCst);
    }
}

/// Has the pool's connections closed at each fork, for as long as it lives.
pub(super) fn register(pool: &Arc<Pool>) {
    let _permit = Permit::take();
    let mut pools = lock(&POOLS);
    pools.retain(|pool| pool.strong_count() > 0);
    pools.push(Arc::downgrade(pool));
}

/// Keeps every live table of this process disconnected. Drop it in the parent and in the child.
#[derive(Debug)]
#[must_use]
pub struct ForkGuard(());

/// Closes every connection of every live table; each connects again when it is next read.
///
/// Call this before a `fork` with no `exec`. A child inherits connections without their locks, and
/// would stop seeing commits. It waits for the reads of other threads, and returns `None` if they
/// leave no gap in 10 seconds.
pub fn close_for_fork() -> Option<ForkGuard> {
    let start = Instant::now();
    while PERMITS.compare_exchange(0, FORKING, SeqCst, SeqCst).is_err() {
        if start.elapsed() >= LONGEST_WAIT {
            return None;
        }
        sleep(PAUSE_OF_FORK);
    }
    let pools: Vec<_> = lock(&POOLS).iter().filter_map(Weak::upgrade).collect();
    for pool in &pools {
        pool.close_idle();
    }
    Some(ForkGuard(()))
}

impl Drop for ForkGuard {
    fn drop(&mut self) {
        PERMITS.store(0, SeqCst);
    }
}

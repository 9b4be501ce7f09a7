//! The connections to one database: lending them, waiting for locks, and closing them for a fork.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::sleep;
use std::time::{Duration, Instant};

use lca_vicinity::interrupt;

use super::driver::Driver;
use super::link::Link;
use super::sql::{BUSY, Fault};

/// How long a read waits for a writer, which only happens outside WAL mode.
const PATIENCE: Duration = Duration::from_secs(10);
/// A read that comes this soon after another gave up is of the same batch, which has waited enough.
const SAME_BATCH: Duration = Duration::from_millis(100);
const MOMENT: Duration = Duration::from_millis(1);

static POOLS: Mutex<Vec<Weak<Pool>>> = Mutex::new(Vec::new());
/// The number of [`Turn`]s, or [`FORKING`]. A mutex could be inherited locked.
static TURNS: AtomicUsize = AtomicUsize::new(0);
const FORKING: usize = usize::MAX;

pub(super) struct Pool {
    driver: &'static dyn Driver,
    /// Absolute, as the working directory may change. What it names may change too.
    pub(super) path: PathBuf,
    idle: Mutex<Vec<Link>>,
    gave_up: Mutex<Option<Instant>>,
}

/// A connection in a read transaction, which ends when this is dropped.
pub(super) struct Loan<'a> {
    pool: &'a Pool,
    link: Option<Link>,
    _turn: Turn,
}

impl Pool {
    pub(super) fn new(driver: &'static dyn Driver, path: PathBuf) -> Arc<Self> {
        let (idle, gave_up) = Default::default();
        let (pool, _turn) = (Arc::new(Self { driver, path, idle, gave_up }), Turn::take());
        let mut pools = lock(&POOLS);
        pools.retain(|pool| pool.strong_count() > 0);
        pools.push(Arc::downgrade(&pool));
        pool
    }

    pub(super) fn lend(&self) -> Result<Loan<'_>, Fault> {
        let (_turn, start) = (Turn::take(), Instant::now());
        loop {
            let busy = match self.begin() {
                Err(busy @ Fault::Sql(BUSY, _)) => busy,
                link => return Ok(Loan { pool: self, link: Some(link?), _turn }),
            };
            let mut gave_up = lock(&self.gave_up);
            if start.elapsed() >= PATIENCE || gave_up.is_some_and(|at| start < at + SAME_BATCH) {
                *gave_up = Some(Instant::now());
                return Err(busy);
            }
            drop(gave_up);
            interrupt::poll()?;
            sleep((start.elapsed() / 8).clamp(MOMENT, 25 * MOMENT));
        }
    }

    fn begin(&self) -> Result<Link, Fault> {
        let idle = lock(&self.idle).pop();
        if let Some(mut link) = idle {
            if link.is_current(&self.path) {
                return link.begin();
            }
            // All go, before any is opened: the old file and the new may share one `-shm`.
            self.close_idle();
        }
        Link::open(self.driver, &self.path)
    }

    /// A driver may take locks of its own to close, so ours is released first.
    fn close_idle(&self) {
        let idle = std::mem::take(&mut *lock(&self.idle));
        drop(idle);
    }
}

impl Loan<'_> {
    pub(super) fn link(&mut self) -> &mut Link {
        self.link.as_mut().expect("only drop takes the link")
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        // A connection that cannot end its transaction is closed instead.
        if let Some(Ok(link)) = self.link.take().map(Link::end) {
            lock(&self.pool.idle).push(link);
        }
    }
}

/// The right to use connections, which a fork waits for.
struct Turn;

impl Turn {
    fn take() -> Self {
        while TURNS.fetch_update(SeqCst, SeqCst, |turns| turns.checked_add(1)).is_err() {
            sleep(MOMENT);
        }
        Self
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        TURNS.fetch_sub(1, SeqCst);
    }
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
    while TURNS.compare_exchange(0, FORKING, SeqCst, SeqCst).is_err() {
        if start.elapsed() >= PATIENCE {
            return None;
        }
        sleep(MOMENT / 10);
    }
    let pools: Vec<_> = lock(&POOLS).iter().filter_map(Weak::upgrade).collect();
    pools.iter().for_each(|pool| pool.close_idle());
    Some(ForkGuard(()))
}

impl Drop for ForkGuard {
    fn drop(&mut self) {
        TURNS.store(0, SeqCst);
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

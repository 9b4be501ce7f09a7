//! The connections to one database, and the read transactions on them.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::{Duration, Instant};

use lca_vicinity::interrupt;

use super::driver::Driver;
use super::fork::{self, Permit};
use super::reader::Reader;
use super::sql::{BUSY, Fault};

/// How long a read waits for a writer, which only happens outside WAL mode.
const LONGEST_WAIT: Duration = Duration::from_secs(10);
/// A read that comes this soon after another gave up is of the same batch, which has waited enough.
const SAME_BATCH: Duration = Duration::from_millis(100);
/// Between two tries for the lock, a read pauses for an eighth of its wait so far, within these bounds.
const PAUSES_PER_WAIT: u32 = 8;
const SHORTEST_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(25);

pub(super) struct Pool {
    driver: &'static dyn Driver,
    /// Absolute, as the working directory may change. What it names may change too.
    pub(super) path: PathBuf,
    idle: Mutex<Vec<Reader>>,
    /// When a read last gave up waiting for a writer.
    gave_up: Mutex<Option<Instant>>,
}

/// A connection in a read transaction. When this is dropped, it goes back to the pool.
pub(super) struct ReadTransaction<'a> {
    pool: &'a Pool,
    reader: Option<Reader>,
    _permit: Permit,
}

impl Pool {
    pub(super) fn new(driver: &'static dyn Driver, path: PathBuf) -> Arc<Self> {
        let pool =
            Arc::new(Self { driver, path, idle: Mutex::default(), gave_up: Mutex::default() });
        fork::register(&pool);
        pool
    }

    /// Begins a transaction, waiting for a writer if it must.
    pub(super) fn begin(&self) -> Result<ReadTransaction<'_>, Fault> {
        let _permit = Permit::take();
        let start = Instant::now();
        loop {
            match self.try_to_begin() {
                Ok(reader) => {
                    return Ok(ReadTransaction { pool: self, reader: Some(reader), _permit });
                }
                Err(Fault::Sql(BUSY, _)) if self.may_wait_longer(start) => {}
                Err(fault) => return Err(fault),
            }
            interrupt::poll()?;
            sleep((start.elapsed() / PAUSES_PER_WAIT).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
        }
    }

    fn may_wait_longer(&self, start: Instant) -> bool {
        let mut gave_up = lock(&self.gave_up);
        let has_batch_waited = gave_up.is_some_and(|moment| start < moment + SAME_BATCH);
        if has_batch_waited || start.elapsed() >= LONGEST_WAIT {
            *gave_up = Some(Instant::now());
            return false;
        }
        true
    }

    fn try_to_begin(&self) -> Result<Reader, Fault> {
        let idle = lock(&self.idle).pop();
        if let Some(mut reader) = idle {
            if reader.is_current(&self.path) {
                return reader.begin();
            }
            // All go, before any is opened: the old file and the new may share one `-shm`.
            self.close_idle();
        }
        Reader::open(self.driver, &self.path)
    }

    /// A driver may take locks of its own to close, so ours is released first.
    pub(super) fn close_idle(&self) {
        let idle = std::mem::take(&mut *lock(&self.idle));
        drop(idle);
    }
}

impl ReadTransaction<'_> {
    pub(super) fn reader(&mut self) -> &mut Reader {
        self.reader.as_mut().expect("only drop takes the reader")
    }
}

impl Drop for ReadTransaction<'_> {
    fn drop(&mut self) {
        // A connection that cannot end its transaction is closed instead.
        if let Some(Ok(reader)) = self.reader.take().map(Reader::end) {
            lock(&self.pool.idle).push(reader);
        }
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

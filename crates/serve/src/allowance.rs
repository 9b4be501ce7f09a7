//! How requests share the memory for inquiries, and how their work is stopped.
//!
//! A quarter of the memory is divided among the workers, so most inquiries never ask for any. The
//! rest is a pool. An inquiry that outgrows its worker's share takes from the pool as it grows. If the
//! pool is empty it fails, which frees all that it holds, and its request waits in line for a larger
//! reservation. Nothing waits while it holds memory, so requests cannot block each other for good.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lca_vicinity::interrupt::Supervisor;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::limits;

/// The pool is counted in these, so that its size fits a semaphore's 32 bits.
const UNIT: u64 = 64 << 10;
/// A request that was refused reserves this many times as much, so that it seldom starts again twice.
const GROWTH: u64 = 8;

/// The memory of one server's inquiries.
pub(crate) struct Memory {
    /// The bytes that each worker may hold without asking.
    share: u64,
    pool: Arc<Semaphore>,
    pool_units: u32,
}

/// Units that were taken from the pool, and go back when this is dropped.
pub(crate) type Reservation = Option<OwnedSemaphorePermit>;

impl Memory {
    pub(crate) fn new(bytes: u64) -> Self {
        let shares = bytes / 4;
        let most_units = Semaphore::MAX_PERMITS.try_into().unwrap_or(u32::MAX);
        let pool_units = ((bytes - shares) / UNIT).try_into().unwrap_or(u32::MAX).min(most_units);
        Self {
            share: shares / limits::WORKERS as u64,
            pool: Arc::new(Semaphore::new(pool_units as usize)),
            pool_units,
        }
    }

    /// Whether an inquiry could have this many bytes if no other held any.
    pub(crate) fn could_grant(&self, bytes: u64) -> bool {
        bytes <= self.share + u64::from(self.pool_units) * UNIT
    }

    /// Waits, in turn, for room to try again an inquiry that was `refused` so many bytes.
    pub(crate) async fn reserve(&self, refused: u64) -> Reservation {
        let units = refused.saturating_mul(GROWTH).div_ceil(UNIT).min(self.pool_units.into());
        self.pool.clone().acquire_many_owned(units as u32).await.ok()
    }

    /// The supervisor of one attempt at a request, which ends once `is_abandoned` is set.
    pub(crate) fn allowance(
        &self,
        reserved: Reservation,
        is_abandoned: Arc<AtomicBool>,
    ) -> Allowance {
        Allowance {
            share: self.share,
            pool: self.pool.clone(),
            held: RefCell::new(reserved),
            is_abandoned,
        }
    }
}

/// What one attempt at a request may use.
pub(crate) struct Allowance {
    share: u64,
    pool: Arc<Semaphore>,
    held: RefCell<Reservation>,
    is_abandoned: Arc<AtomicBool>,
}

impl Supervisor for Allowance {
    fn should_stop(&self) -> bool {
        self.is_abandoned.load(Relaxed)
    }

    fn allows_memory(&self, bytes: u64) -> bool {
        let mut held = self.held.borrow_mut();
        let held_units = held.as_ref().map_or(0, OwnedSemaphorePermit::num_permits) as u64;
        let missing = bytes.saturating_sub(self.share).div_ceil(UNIT).saturating_sub(held_units);
        if missing == 0 {
            return true;
        }
        let Ok(missing) = u32::try_from(missing) else { return false };
        let Ok(more) = self.pool.clone().try_acquire_many_owned(missing) else { return false };
        match &mut *held {
            Some(held) => held.merge(more),
            None => *held = Some(more),
        }
        true
    }
}

/// Stops a request's work when it is dropped: at the deadline, or because the client has gone.
#[derive(Default)]
pub(crate) struct AbandonOnDrop(pub(crate) Arc<AtomicBool>);

impl Drop for AbandonOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

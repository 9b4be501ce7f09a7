//! Connections between uses.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{Address, Connection};
use crate::{Deadline, Error};

const FAREWELL: Duration = Duration::from_millis(100);

/// The idle connections to one database. A forked process makes its own.
#[derive(Debug)]
pub struct Pool {
    address: Address,
    /// Each with the process that it belongs to.
    idle: Mutex<Vec<(u32, Connection)>>,
}

impl Pool {
    /// Makes no connection yet.
    pub fn new(address: Address) -> Self {
        Self { address, idle: Mutex::default() }
    }

    /// The database.
    pub fn address(&self) -> &Address {
        &self.address
    }

    /// An idle connection, which the server may have closed since, or else a new one.
    pub fn take(&self, deadline: Deadline) -> Result<Connection, Error> {
        let idle = self.idle().pop();
        idle.map_or_else(|| Connection::open(&self.address, deadline), |idle| Ok(idle.1))
    }

    /// Keeps a connection that is in no transaction, unless it has failed.
    pub fn put(&self, connection: Connection) {
        if connection.is_sound() {
            self.idle().push((std::process::id(), connection));
        }
    }

    /// Closes the idle connections, as after a restart none of them works.
    pub fn clear(&self) {
        let idle = std::mem::take(&mut *self.idle());
        idle.into_iter().for_each(|idle| idle.1.close(Deadline::after(FAREWELL)));
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(u32, Connection)>> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let process = std::process::id();
        idle.retain(|idle| idle.0 == process);
        idle
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.clear();
    }
}

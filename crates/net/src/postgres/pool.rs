//! Connections between uses.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use super::{Address, Connection};
use crate::{Deadline, Error};

/// The time for saying goodbye on a connection.
const CLOSING_TIMEOUT: Duration = Duration::from_millis(100);
/// An older connection is replaced, so that a host's new address or a changed role takes effect.
const LONGEST_LIFE: Duration = Duration::from_secs(30 * 60);
/// Cloud load balancers forget an idle connection after about four minutes.
const LONGEST_IDLENESS: Duration = Duration::from_secs(3 * 60);

/// The idle connections to one database. A forked process makes its own.
#[derive(Debug)]
pub struct Pool {
    address: Address,
    idle: Mutex<Vec<Idle>>,
}

#[derive(Debug)]
struct Idle {
    connection: Connection,
    since: SystemTime,
    /// The process that opened it.
    process: u32,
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

    /// An idle connection that is not too old, or else a new one.
    ///
    /// An idle connection may have been lost since. Its first request then fails within two seconds,
    /// with a [transient](Error::is_transient) error.
    ///
    /// # Errors
    ///
    /// As for [`Connection::open`].
    pub fn take(&self, deadline: Deadline) -> Result<Connection, Error> {
        let mut idle = self.idle();
        let too_old: Vec<Idle> = idle.extract_if(.., |idle| idle.is_too_old()).collect();
        let newest = idle.pop();
        drop(idle);
        close_all(too_old);
        match newest {
            Some(idle) => Ok(idle.connection),
            None => Connection::open(&self.address, deadline),
        }
    }

    /// Keeps a connection that is in no transaction, unless it has failed.
    pub fn put(&self, mut connection: Connection) {
        if connection.is_sound() {
            connection.mark_as_idle();
            self.idle().push(Idle {
                connection,
                since: SystemTime::now(),
                process: std::process::id(),
            });
        }
    }

    /// Closes the idle connections, as after a restart none of them works.
    pub fn clear(&self) {
        let idle = std::mem::take(&mut *self.idle());
        close_all(idle);
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Idle>> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        // A child drops its parent's connections with no goodbye, which would end them for both.
        let process = std::process::id();
        idle.retain(|idle| idle.process == process);
        idle
    }
}

impl Idle {
    /// Goes by the wall clock, which also counts the time that the machine was asleep.
    fn is_too_old(&self) -> bool {
        let age = self.connection.opened.elapsed().unwrap_or_default();
        let idleness = self.since.elapsed().unwrap_or_default();
        age > LONGEST_LIFE || idleness > LONGEST_IDLENESS
    }
}

fn close_all(connections: Vec<Idle>) {
    for idle in connections {
        idle.connection.close(Deadline::after(CLOSING_TIMEOUT));
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.clear();
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};
    use std::net::TcpListener;

    use super::*;
    use crate::environment::Environment;

    /// A server that lets everyone in, and then says nothing more.
    fn trusting_server() -> Address {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("postgres://ann@{}?sslmode=disable", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            let mut clients = Vec::new();
            for mut client in listener.incoming().flatten() {
                assert!(client.read(&mut [0; 512]).unwrap() > 0);
                // AuthenticationOk, and ReadyForQuery.
                client.write_all(b"R\0\0\0\x08\0\0\0\0Z\0\0\0\x05I").unwrap();
                clients.push(client);
            }
        });
        Address::parse_in(&url, &[], &Environment::made_up(&[], None)).unwrap()
    }

    #[test]
    fn a_connection_is_reused_until_it_is_too_old() {
        let pool = Pool::new(trusting_server());
        let take = || pool.take(Deadline::after(Duration::from_secs(60))).unwrap();
        let first = take();
        let opened = first.opened;
        pool.put(first);
        let mut again = take();
        assert_eq!(again.opened, opened);

        again.opened -= 2 * LONGEST_LIFE;
        pool.put(again);
        assert!(take().opened > SystemTime::now() - LONGEST_LIFE);
    }
}

//! Sockets whose every wait ends by a deadline, or when the caller wants to stop.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};
#[cfg(all(unix, feature = "postgres"))]
use std::os::unix::net::UnixStream;
use std::sync::mpsc;
use std::time::Duration;

use crate::deadline::POLL_INTERVAL;
use crate::{Deadline, Error};

pub(crate) struct Socket {
    pub(crate) stream: Stream,
    pub(crate) deadline: Deadline,
}

pub(crate) enum Stream {
    Tcp(TcpStream),
    #[cfg(all(unix, feature = "postgres"))]
    Unix(UnixStream),
}

impl Socket {
    pub(crate) fn tcp(&self) -> Option<&TcpStream> {
        match &self.stream {
            Stream::Tcp(stream) => Some(stream),
            #[cfg(all(unix, feature = "postgres"))]
            Stream::Unix(_) => None,
        }
    }

    /// Repeats `operation`, which is told how long it may block, until it gets somewhere.
    fn wait_for(
        &mut self,
        mut operation: impl FnMut(&mut Stream, Option<Duration>) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            let left = self.deadline.left().map_err(|_| io::ErrorKind::TimedOut)?;
            // On Windows a socket is unusable once it has timed out, so there it waits in one go.
            let step = if cfg!(windows) { left } else { left.min(POLL_INTERVAL) };
            let error = match operation(&mut self.stream, Some(step)) {
                Ok(count) => return Ok(count),
                Err(error) => error,
            };
            match error.kind() {
                io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted => {}
                // On Unix this is not our timeout: the system has given the connection up.
                io::ErrorKind::TimedOut if cfg!(unix) => {
                    return Err(io::Error::other("the server has stopped answering"));
                }
                _ => return Err(error),
            }
            self.deadline.poll().map_err(io::Error::other)?;
        }
    }
}

/// macOS refuses to set a timeout once the other side has closed. Nothing blocks then, and the last
/// reply can still be read.
fn unless_closed(set_timeout: io::Result<()>) -> io::Result<()> {
    match set_timeout {
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => Ok(()),
        outcome => outcome,
    }
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.wait_for(|stream, timeout| match stream {
            Stream::Tcp(stream) => {
                unless_closed(stream.set_read_timeout(timeout))?;
                stream.read(buffer)
            }
            #[cfg(all(unix, feature = "postgres"))]
            Stream::Unix(stream) => {
                unless_closed(stream.set_read_timeout(timeout))?;
                stream.read(buffer)
            }
        })
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.wait_for(|stream, timeout| match stream {
            Stream::Tcp(stream) => {
                unless_closed(stream.set_write_timeout(timeout))?;
                stream.write(bytes)
            }
            #[cfg(all(unix, feature = "postgres"))]
            Stream::Unix(stream) => {
                unless_closed(stream.set_write_timeout(timeout))?;
                stream.write(bytes)
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Connects to the first of a host's addresses that answers.
pub(crate) fn connect(places: &[SocketAddr], deadline: Deadline) -> Result<TcpStream, Error> {
    let mut failure = io::ErrorKind::NotFound.into();
    for (tried, &place) in places.iter().enumerate() {
        // An address that never answers leaves time for the others.
        let share = deadline.left()?.div_f64((places.len() - tried) as f64);
        match on_another_thread(deadline, move || TcpStream::connect_timeout(&place, share))? {
            Ok(stream) => {
                stream.set_nodelay(true).map_err(Error::Connection)?;
                return Ok(stream);
            }
            Err(error) => failure = error,
        }
    }
    Err(deadline.explain(failure))
}

/// Runs a call of the system that cannot be interrupted. If the wait for it ends first, the call is
/// left to finish alone.
pub(crate) fn on_another_thread<T: Send + 'static>(
    deadline: Deadline,
    call: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Error> {
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().spawn(move || sender.send(call()).is_ok());
    thread.map_err(Error::Connection)?;
    loop {
        if let Ok(outcome) = receiver.recv_timeout(deadline.left()?.min(POLL_INTERVAL)) {
            return Ok(outcome);
        }
        deadline.poll()?;
    }
}

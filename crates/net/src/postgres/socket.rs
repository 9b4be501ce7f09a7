//! A socket whose every read and write ends by a deadline.

use std::io::{self, Read, Write};
use std::net::{IpAddr, SocketAddr, TcpStream, ToSocketAddrs};
#[cfg(unix)]
use std::os::unix::net::UnixStream;
use std::sync::mpsc;

use super::Address;
use crate::{Deadline, Error};

pub(super) struct Socket {
    stream: Stream,
    pub(super) deadline: Deadline,
}

enum Stream {
    Tcp(TcpStream),
    #[cfg(unix)]
    Unix(UnixStream),
}

impl Socket {
    pub(super) fn connect(address: &Address, deadline: Deadline) -> Result<Self, Error> {
        let (host, port) = (address.part("host"), address.port);
        #[cfg(unix)]
        if address.is_socket() {
            let stream = UnixStream::connect(format!("{host}/.s.PGSQL.{port}"));
            return Ok(Self { stream: Stream::Unix(stream.map_err(Error::Connection)?), deadline });
        }
        let places = resolve(host, port, deadline)?;
        let mut failure = io::ErrorKind::NotFound.into();
        for (tried, place) in places.iter().enumerate() {
            // An address that never answers leaves time for the others.
            let share = deadline.left()?.div_f64((places.len() - tried) as f64);
            match TcpStream::connect_timeout(place, share) {
                Ok(stream) => {
                    stream.set_nodelay(true).map_err(Error::Connection)?;
                    return Ok(Self { stream: Stream::Tcp(stream), deadline });
                }
                Err(error) => failure = error,
            }
        }
        Err(deadline.explain(failure))
    }

    fn left(&self) -> io::Result<Option<std::time::Duration>> {
        self.deadline.left().map(Some).map_err(|_| io::ErrorKind::TimedOut.into())
    }
}

/// The system's resolver takes no timeout, so it gets a thread.
fn resolve(host: &str, port: u16, deadline: Deadline) -> Result<Vec<SocketAddr>, Error> {
    if let Ok(ip) = host.parse::<IpAddr>() {
        return Ok(vec![(ip, port).into()]);
    }
    let ((sender, receiver), place) = (mpsc::channel(), (host.to_owned(), port));
    let look_up = move || sender.send(place.to_socket_addrs()).is_ok();
    std::thread::Builder::new().spawn(look_up).map_err(Error::Connection)?;
    let found = receiver.recv_timeout(deadline.left()?).map_err(|_| deadline.passed())?;
    Ok(found.map_err(Error::Connection)?.collect())
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.left()?;
        match &mut self.stream {
            Stream::Tcp(it) => it.set_read_timeout(left).and_then(|()| it.read(buffer)),
            #[cfg(unix)]
            Stream::Unix(it) => it.set_read_timeout(left).and_then(|()| it.read(buffer)),
        }
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let left = self.left()?;
        match &mut self.stream {
            Stream::Tcp(it) => it.set_write_timeout(left).and_then(|()| it.write(bytes)),
            #[cfg(unix)]
            Stream::Unix(it) => it.set_write_timeout(left).and_then(|()| it.write(bytes)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

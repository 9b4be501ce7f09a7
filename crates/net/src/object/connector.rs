//! Our own TCP sockets under ureq. Unlike ureq's, they stop waiting when the caller wants to stop,
//! and they can tell a slow upload from one that has stalled.

use std::cell::Cell;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};
use std::{fmt, net::TcpStream};

use ureq::unversioned::transport::{
    Buffers, ConnectProxyConnector, ConnectionDetails, Connector, Either, LazyBuffers, NextTimeout,
    RustlsConnector, SocksConnector, Transport,
};

use crate::deadline::POLL_INTERVAL;
use crate::socket::{self, Socket, Stream};
use crate::{Deadline, Error};

thread_local! {
    /// The deadline of the request that this thread is making. ureq passes on only its timeouts,
    /// and the sockets also need to know when the caller wants to stop.
    static CURRENT: Cell<Option<Deadline>> = const { Cell::new(None) };
}

/// Tells the sockets the deadline of this thread's next request, and of the reading of its reply.
pub(super) fn set_deadline(deadline: Deadline) {
    CURRENT.set(Some(deadline));
}

/// ureq's usual steps, each of which passes on a connection that an earlier one has made.
pub(super) fn connector() -> impl Connector {
    ().chain(SocksConnector::default())
        .chain(ConnectProxyConnector::default())
        .chain(TcpConnector)
        .chain(RustlsConnector::default())
}

#[derive(Debug)]
struct TcpConnector;

impl<Earlier: Transport> Connector<Earlier> for TcpConnector {
    type Out = Either<Earlier, TcpTransport>;

    fn connect(
        &self,
        details: &ConnectionDetails,
        earlier: Option<Earlier>,
    ) -> Result<Option<Self::Out>, ureq::Error> {
        if let Some(through_proxy) = earlier {
            return Ok(Some(Either::A(through_proxy)));
        }
        let deadline = deadline_for(details.timeout, Duration::ZERO);
        let stream = socket::connect(&details.addrs, deadline).map_err(|error| match error {
            Error::Connection(error) => error,
            Error::Timeout(_) => io::ErrorKind::TimedOut.into(),
            other => io::Error::other(other),
        })?;
        limit_unsent_bytes(&stream);
        let config = details.config;
        Ok(Some(Either::B(TcpTransport {
            socket: Socket { stream: Stream::Tcp(stream), deadline },
            buffers: LazyBuffers::new(config.input_buffer_size(), config.output_buffer_size()),
            sending_since: None,
            has_stopped_sending: false,
        })))
    }
}

/// The system would take megabytes at once and send them at leisure, and that time would look like
/// silence. With this limit, writes keep pace with the network.
#[cfg(target_os = "linux")]
fn limit_unsent_bytes(stream: &TcpStream) {
    const MOST_UNSENT_BYTES: u32 = 128 << 10;
    // Without it, a very slow upload only needs a longer timeout.
    let _ = socket2::SockRef::from(stream).set_tcp_notsent_lowat(MOST_UNSENT_BYTES);
}

#[cfg(not(target_os = "linux"))]
fn limit_unsent_bytes(_: &TcpStream) {}

fn deadline_for(timeout: NextTimeout, extra: Duration) -> Deadline {
    let length = timeout.after.saturating_add(extra);
    match CURRENT.get() {
        Some(current) => current.with_length(length),
        None => Deadline::after(length),
    }
}

struct TcpTransport {
    socket: Socket,
    buffers: LazyBuffers,
    /// When the first byte since the last read was written.
    sending_since: Option<Instant>,
    /// Whether the server has answered early, so that the rest of the request is dropped.
    has_stopped_sending: bool,
}

impl Transport for TcpTransport {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        self.sending_since.get_or_insert_with(Instant::now);
        let mut sent = 0;
        // Any progress starts this again.
        let mut silence = deadline_for(timeout.for_write(), Duration::ZERO);
        while sent < amount && !self.has_stopped_sending {
            // As in `Socket`, Windows cannot wait in steps.
            self.socket.deadline =
                if cfg!(windows) { silence } else { silence.at_most(POLL_INTERVAL) };
            match self.socket.write(&self.buffers.output()[sent..amount]) {
                Ok(0) => return Err(io::Error::from(io::ErrorKind::WriteZero).into()),
                Ok(count) => {
                    sent += count;
                    silence = silence.renewed();
                }
                // A server that refuses an upload may say why at once, and read no further.
                Err(error) if error.kind() == io::ErrorKind::TimedOut && silence.left().is_ok() => {
                    self.has_stopped_sending = self.peek().is_ok_and(|start| start == *b"HTTP/");
                }
                Err(error) if was_cut_off(&error) && self.peek().is_ok() => {
                    self.has_stopped_sending = true;
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        // The end of a slow upload is still in buffers on the way, where we cannot see it move. So
        // the reply also gets as long as the sending took.
        let sending_time = self.sending_since.take().map(|since| since.elapsed());
        self.socket.deadline = deadline_for(timeout.for_read(), sending_time.unwrap_or_default());
        let count = self.socket.read(self.buffers.input_append_buf())?;
        self.buffers.input_appended(count);
        Ok(count > 0)
    }

    /// An idle connection that is open has nothing to read, not even its end.
    fn is_open(&mut self) -> bool {
        !self.has_stopped_sending
            && self.peek().is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
    }
}

impl TcpTransport {
    /// The first bytes that are there to be read, without taking them or waiting for them.
    fn peek(&self) -> io::Result<[u8; 5]> {
        let stream = self.socket.tcp().ok_or(io::ErrorKind::Unsupported)?;
        let mut start = [0; _];
        stream.set_nonblocking(true)?;
        let peeked = stream.peek(&mut start);
        stream.set_nonblocking(false)?;
        match peeked? {
            0 => Err(io::ErrorKind::UnexpectedEof.into()),
            _ => Ok(start),
        }
    }
}

/// Whether a connection had been made, and then broke.
pub(super) fn was_cut_off(error: &io::Error) -> bool {
    use io::ErrorKind::*;
    matches!(error.kind(), UnexpectedEof | ConnectionReset | ConnectionAborted | BrokenPipe)
}

impl fmt::Debug for TcpTransport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TcpTransport").finish_non_exhaustive()
    }
}

//! A connection that can tell whether its client still waits for the response.
//!
//! A client that has gone and one that has only closed its sending side look the same: a read finds
//! the end of the stream. They differ when something is sent, which the first answers with a reset.
//! Every response starts with the same few bytes, so those are sent early, one at a time, and left
//! out when the response is written. A client that waits sees an ordinary response.

use std::future::poll_fn;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

const RESPONSE_START: &[u8] = b"HTTP/1.";
/// How often a connection is looked at while its request is being answered.
const INTERVAL: Duration = Duration::from_millis(100);
/// The looks between the first early byte and the second. Each later gap is twice as long, so that
/// the bytes last for most of a request's time.
const FIRST_GAP: u32 = 4;

/// A handle on a connection. One clone reads and writes, and another watches.
#[derive(Clone)]
pub(crate) struct Socket(Arc<Mutex<State>>);

struct State {
    stream: TcpStream,
    /// How many bytes of the next response have been sent already.
    sent_early: usize,
    /// Whether all of the last response has been written, so that the next byte starts a response.
    is_flushed: bool,
}

impl Socket {
    pub(crate) fn new(stream: TcpStream) -> Self {
        Self(Arc::new(Mutex::new(State { stream, sent_early: 0, is_flushed: true })))
    }

    /// Returns once the client is known to have gone. Await it only while a response is due.
    pub(crate) async fn deserted(&self) {
        let mut gap = FIRST_GAP;
        let mut looks_until_next_byte = 0;
        loop {
            tokio::time::sleep(INTERVAL).await;
            match poll_fn(|context| Poll::Ready(self.state().has_ended(context))).await {
                Err(_) => return,
                Ok(false) => {}
                Ok(true) if looks_until_next_byte > 0 => looks_until_next_byte -= 1,
                Ok(true) => {
                    if self.state().send_one_byte_early().is_err() {
                        return;
                    }
                    looks_until_next_byte = gap;
                    gap = gap.saturating_mul(2);
                }
            }
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    /// Whether the client will send no more. Fails if it has reset the connection.
    fn has_ended(&self, context: &mut Context) -> io::Result<bool> {
        if let Some(reset) = self.stream.take_error()? {
            return Err(reset);
        }
        match self.stream.poll_peek(context, &mut ReadBuf::new(&mut [0])) {
            Poll::Ready(peeked) => Ok(peeked? == 0),
            Poll::Pending => Ok(false),
        }
    }

    fn send_one_byte_early(&mut self) -> io::Result<()> {
        let byte = RESPONSE_START.get(self.sent_early).filter(|_| self.is_flushed);
        match byte.map(|&byte| self.stream.try_write(&[byte])) {
            Some(Ok(sent)) => self.sent_early += sent,
            Some(Err(error)) if error.kind() != io::ErrorKind::WouldBlock => return Err(error),
            _ => {}
        }
        Ok(())
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.state().stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context,
        pieces: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let mut state = self.state();
        state.is_flushed = false;
        if state.sent_early == 0 {
            return Pin::new(&mut state.stream).poll_write_vectored(context, pieces);
        }
        let skipped = state.sent_early.min(pieces.iter().map(|piece| piece.len()).sum());
        state.sent_early -= skipped;
        Poll::Ready(Ok(skipped))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        let mut state = self.state();
        ready!(Pin::new(&mut state.stream).poll_flush(context))?;
        state.is_flushed = true;
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.state().stream).poll_shutdown(context)
    }
}

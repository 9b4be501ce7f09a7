//! A TCP proxy that makes a server on this machine seem far away, and counts what that costs.
//!
//! Requests pass at once, and each reply is held back by a fixed delay. Requests that are sent side
//! by side share one round trip, so the proxy counts the longest chain of requests in which each
//! was sent after the reply to the one before had arrived. A request's *depth* is its place in
//! such a chain.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

/// The most bytes that are passed on at a time.
const BLOCK_BYTES: usize = 1 << 16;
/// How many blocks of replies may wait out their delay. More than that stalls the server.
const BLOCKS_IN_FLIGHT: usize = 256;

/// It listens until the process ends.
pub struct Proxy {
    port: u16,
    server_port: u16,
    totals: Arc<Totals>,
}

#[derive(Default)]
struct Totals {
    /// The greatest depth of any request whose reply has arrived.
    round_trips: AtomicU64,
    reply_bytes: AtomicU64,
}

/// What some work cost on the network.
pub struct Cost {
    pub round_trips: u64,
    pub reply_bytes: u64,
}

/// A client's connection to the proxy, with the proxy's connection to the server.
struct Link {
    client: TcpStream,
    server: TcpStream,
    depth_of_last_request: AtomicU64,
    totals: Arc<Totals>,
}

/// A block of a reply that is waiting out its delay.
struct Delayed {
    due: Instant,
    depth: u64,
    bytes: Vec<u8>,
}

impl Proxy {
    /// Stands before the server that `url` names, and holds each reply back by `delay`.
    pub fn before(url: &str, delay: Duration) -> Result<Self> {
        let (_, rest) = url.split_once("127.0.0.1:").context("the server is not on 127.0.0.1")?;
        let server_port = rest.split('/').next().unwrap_or(rest).parse()?;
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let proxy =
            Self { port: listener.local_addr()?.port(), server_port, totals: Arc::default() };
        let totals = proxy.totals.clone();
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                // On a failure the client's connection closes, and the client reports that.
                let _ = relay(client, server_port, delay, totals.clone());
            }
        });
        Ok(proxy)
    }

    /// The same address, through the proxy.
    pub fn divert(&self, url: &str) -> String {
        let server = format!("127.0.0.1:{}", self.server_port);
        url.replacen(&server, &format!("127.0.0.1:{}", self.port), 1)
    }

    /// Runs `work`, and tells what passed through the proxy meanwhile.
    pub fn cost(&self, work: impl FnOnce()) -> Cost {
        let round_trips_before = self.totals.round_trips.load(SeqCst);
        let reply_bytes_before = self.totals.reply_bytes.load(SeqCst);
        work();
        Cost {
            round_trips: self.totals.round_trips.load(SeqCst) - round_trips_before,
            reply_bytes: self.totals.reply_bytes.load(SeqCst) - reply_bytes_before,
        }
    }
}

/// Connects to the server, and starts the threads that serve one client.
fn relay(
    client: TcpStream,
    server_port: u16,
    delay: Duration,
    totals: Arc<Totals>,
) -> io::Result<()> {
    let server = TcpStream::connect(("127.0.0.1", server_port))?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let link = Arc::new(Link { client, server, depth_of_last_request: AtomicU64::new(0), totals });
    let (sender, receiver) = mpsc::sync_channel(BLOCKS_IN_FLIGHT);

    let for_requests = link.clone();
    thread::spawn(move || for_requests.pass_requests());
    let for_replies = link.clone();
    thread::spawn(move || for_replies.hold_replies(delay, &sender));
    thread::spawn(move || link.deliver_replies(&receiver));
    Ok(())
}

impl Link {
    fn pass_requests(&self) {
        for request in blocks(&self.client) {
            self.depth_of_last_request.store(self.totals.round_trips.load(SeqCst) + 1, SeqCst);
            if (&self.server).write_all(&request).is_err() {
                break;
            }
        }
        let _ = self.server.shutdown(Shutdown::Both);
    }

    fn hold_replies(&self, delay: Duration, waiting: &mpsc::SyncSender<Delayed>) {
        for bytes in blocks(&self.server) {
            let depth = self.depth_of_last_request.load(SeqCst);
            if waiting.send(Delayed { due: Instant::now() + delay, depth, bytes }).is_err() {
                break;
            }
        }
    }

    fn deliver_replies(&self, waiting: &mpsc::Receiver<Delayed>) {
        for reply in waiting {
            thread::sleep(reply.due.saturating_duration_since(Instant::now()));
            self.totals.round_trips.fetch_max(reply.depth, SeqCst);
            self.totals.reply_bytes.fetch_add(reply.bytes.len() as u64, SeqCst);
            if (&self.client).write_all(&reply.bytes).is_err() {
                break;
            }
        }
        let _ = self.client.shutdown(Shutdown::Both);
    }
}

/// What arrives on `stream`, as it arrives, until the stream closes or fails.
fn blocks(mut stream: &TcpStream) -> impl Iterator<Item = Vec<u8>> {
    let mut block = vec![0; BLOCK_BYTES];
    std::iter::from_fn(move || match stream.read(&mut block) {
        Ok(0) | Err(_) => None,
        Ok(length) => Some(block[..length].to_vec()),
    })
}

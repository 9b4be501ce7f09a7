//! A TCP proxy on the loopback address that delays, counts and spoils what goes through it.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

/// What becomes of one request.
#[derive(Clone, Copy, Default)]
pub(crate) enum Fate {
    #[default]
    Pass,
    /// It is never answered.
    Stall,
    /// The connection closes after this many bytes of the reply.
    Cut(usize),
    /// The last byte of an HTTP reply's body is changed.
    Flip,
    /// The proxy answers in the server's place.
    Answer(&'static str),
}

type Judge = Box<dyn FnMut(&str) -> Fate + Send>;

pub(crate) struct Proxy {
    port: u16,
    server: u16,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    judge: Mutex<Option<Judge>>,
    /// The longest chain of requests in which each was sent after the reply to the last had come.
    round_trips: AtomicU64,
    reply_bytes: AtomicU64,
    is_closed: AtomicBool,
}

impl Proxy {
    /// Stands before the server that `url` names, and holds each reply back by `delay`.
    pub(crate) fn before(url: &str, delay: Duration) -> Self {
        let digits = url.split_once("127.0.0.1:").expect("a server on the loopback address").1;
        let server = digits.split('/').next().and_then(|port| port.parse().ok()).expect("a port");
        let listener = TcpListener::bind("127.0.0.1:0").expect("a free port");
        let proxy =
            Self { port: listener.local_addr().unwrap().port(), server, shared: Arc::default() };
        let shared = proxy.shared.clone();
        thread::spawn(move || {
            for client in
                listener.incoming().flatten().take_while(|_| !shared.is_closed.load(SeqCst))
            {
                if let Ok(server) = TcpStream::connect(("127.0.0.1", server)) {
                    relay(client, server, delay, &shared);
                }
            }
        });
        proxy
    }

    /// The same address, through the proxy.
    pub(crate) fn divert(&self, url: &str) -> String {
        url.replacen(&format!("127.0.0.1:{}", self.server), &format!("127.0.0.1:{}", self.port), 1)
    }

    /// From now on `judge` sees each request, before the server does.
    pub(crate) fn judge(&self, judge: impl FnMut(&str) -> Fate + Send + 'static) {
        *self.shared.judge.lock().unwrap() = Some(Box::new(judge));
    }

    /// The round trips that `work` took, and the bytes that it was sent.
    pub(crate) fn cost(&self, work: impl FnOnce()) -> (u64, u64) {
        let read = || (self.shared.round_trips.load(SeqCst), self.shared.reply_bytes.load(SeqCst));
        let before = read();
        work();
        (read().0 - before.0, read().1 - before.1)
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.shared.is_closed.store(true, SeqCst);
        let _ = TcpStream::connect(("127.0.0.1", self.port));
    }
}

fn chunks(mut stream: &TcpStream) -> impl Iterator<Item = Vec<u8>> {
    let mut block = vec![0; 1 << 16];
    std::iter::from_fn(move || {
        stream.read(&mut block).ok().filter(|&it| it > 0).map(|it| block[..it].into())
    })
}

fn relay(client: TcpStream, server: TcpStream, delay: Duration, shared: &Arc<Shared>) {
    [&client, &server].iter().for_each(|stream| stream.set_nodelay(true).unwrap());
    // The place in the chain of the last request, and its fate.
    let link = Arc::new((client, server, Mutex::new((0, Fate::Pass)), shared.clone()));
    let (sender, held) = mpsc::sync_channel::<(Instant, u64, Vec<u8>)>(256);
    let (up, down) = (link.clone(), link.clone());
    thread::spawn(move || {
        let (client, server, last, shared) = &*up;
        for request in chunks(client) {
            let place = shared.round_trips.load(SeqCst) + 1;
            let judge = |judge: &mut Judge| judge(&String::from_utf8_lossy(&request));
            let fate = shared.judge.lock().unwrap().as_mut().map(judge).unwrap_or_default();
            *last.lock().unwrap() = (place, fate);
            let _ = match fate {
                Fate::Stall => Ok(()),
                Fate::Answer(reply) => { client }.write_all(reply.as_bytes()),
                _ => { server }.write_all(&request),
            };
        }
        let _ = server.shutdown(Shutdown::Both);
    });
    thread::spawn(move || {
        let (_, server, last, _) = &*down;
        for mut reply in chunks(server) {
            let (place, fate) = &mut *last.lock().unwrap();
            match fate {
                Fate::Cut(left) => {
                    reply.truncate(*left);
                    *left -= reply.len();
                }
                Fate::Flip if !reply.ends_with(b"\r\n\r\n") => *reply.last_mut().unwrap() ^= 1,
                _ => {}
            }
            if sender.send((Instant::now() + delay, *place, reply)).is_err()
                || matches!(fate, Fate::Cut(0))
            {
                break;
            }
        }
    });
    thread::spawn(move || {
        let (client, _, _, shared) = &*link;
        for (due, place, reply) in held {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            shared.round_trips.fetch_max(place, SeqCst);
            shared.reply_bytes.fetch_add(reply.len() as u64, SeqCst);
            let _ = { client }.write_all(&reply);
        }
        let _ = client.shutdown(Shutdown::Both);
    });
}

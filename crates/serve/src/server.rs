//! Starting and stopping.

use std::fmt;
use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::ops::RangeInclusive;
use std::sync::Arc;

use lca_algorithms::Solution;
use lca_graph_io::Source;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use crate::routes::Routes;
use crate::workers::Log;
use crate::{connections, limits};

/// Why a server could not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The address is wrong or taken, or the system refused.
    #[error("cannot listen on {address}: {error}")]
    #[non_exhaustive]
    Listen {
        /// As it was given.
        address: String,
        /// The cause.
        error: io::Error,
    },
    /// The solution could not be set up for serving.
    #[error(transparent)]
    Solution(#[from] lca_algorithms::Error),
}

/// A solution that is about to be served.
#[must_use]
pub struct Service {
    pub(crate) solution: Solution,
    pub(crate) source: Option<Source>,
    pub(crate) name: Option<String>,
    pub(crate) kept: RangeInclusive<f64>,
    pub(crate) memory: u64,
    pub(crate) log: Log,
    catches_signals: bool,
}

impl Service {
    /// Nothing listens yet.
    pub fn new(solution: &Solution) -> Self {
        Self {
            solution: solution.clone(),
            source: None,
            name: None,
            kept: f64::NEG_INFINITY..=f64::INFINITY,
            memory: limits::DEFAULT_MEMORY,
            log: Box::new(|_| ()),
            catches_signals: false,
        }
    }

    /// Bounds the bytes that all inquiries hold together; [`DEFAULT_MEMORY`](crate::DEFAULT_MEMORY)
    /// unless this is called. One inquiry may have about three quarters of it.
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Gives the source of the solution's graph, which `/info` then describes. Previews keep to its
    /// thresholds.
    pub fn with_source(self, source: &Source) -> Self {
        Self { source: Some(source.clone()), kept: source.kept_weights(), ..self }
    }

    /// Gives the [`threshold`](lca_algorithms::threshold) of a graph that has no source, for previews.
    pub fn with_threshold(self, kept: RangeInclusive<f64>) -> Self {
        Self { kept, ..self }
    }

    /// Names the graph on the page. Of a path or an address, only the file or the table is shown.
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Tells `log` why the graph could not be read, at most once a second. Clients are not told.
    pub fn with_log(self, log: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { log: Box::new(log), ..self }
    }

    /// Makes SIGTERM and Ctrl-C stop the server, and no longer the process.
    pub fn stopped_by_signals(self) -> Self {
        Self { catches_signals: true, ..self }
    }

    /// Listens on `HOST:PORT`, with threads of its own. Port 0 takes any that is free.
    ///
    /// There is no authentication. On loopback, a request for any other host is refused.
    ///
    /// # Errors
    ///
    /// If the address is wrong or taken, or the solution's settings cannot be read.
    pub fn listen(self, address: &str) -> Result<Server, Error> {
        let failed = |error| Error::Listen { address: address.into(), error };
        let mut builder = Builder::new_multi_thread();
        builder.worker_threads(self.solution.threads()).max_blocking_threads(limits::WORKERS);
        let runtime = builder.enable_all().build().map_err(failed)?;
        let _inside = runtime.enter();
        let listener = bind(address).map_err(failed)?;
        let address = listener.local_addr().map_err(failed)?;
        let is_loopback = address.ip().to_canonical().is_loopback();
        let catches_signals = self.catches_signals;
        let routes = Routes::new(self, is_loopback)?;
        let signal = if catches_signals { Some(signal().map_err(failed)?) } else { None };
        let (stop, stopped) = oneshot::channel();
        let until = async move {
            match signal {
                Some(signal) => tokio::select! { _ = stopped => (), () = signal => () },
                None => _ = stopped.await,
            }
        };
        let task = runtime.spawn(connections::serve(listener, Arc::new(routes), until));
        Ok(Server { address, stop: Some(stop), running: Some((runtime, task)) })
    }
}

fn bind(address: &str) -> io::Result<tokio::net::TcpListener> {
    let form = || io::Error::other("expected HOST:PORT, such as 127.0.0.1:8080");
    let all: Vec<_> = match address.to_socket_addrs() {
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => return Err(form()),
        all => all?.collect(),
    };
    let listener = std::net::TcpListener::bind(&all[..])?;
    listener.set_nonblocking(true)?;
    tokio::net::TcpListener::from_std(listener)
}

/// The signals are caught from this call on, and not only once the result is awaited.
#[cfg(unix)]
fn signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut ended = signal(SignalKind::terminate())?;
    let mut interrupted = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! { _ = ended.recv() => (), _ = interrupted.recv() => () }
    })
}

#[cfg(not(unix))]
fn signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}

/// A running server. Dropping it cuts its connections, and waits for nothing.
pub struct Server {
    address: SocketAddr,
    stop: Option<oneshot::Sender<()>>,
    running: Option<(Runtime, JoinHandle<()>)>,
}

impl Server {
    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Takes no more requests, and returns when those in flight have been answered.
    pub fn stop(mut self) {
        self.stop = None;
        self.wait();
    }

    /// Returns when a [signal](Service::stopped_by_signals) has stopped it.
    pub fn wait(mut self) {
        if let Some((runtime, task)) = &mut self.running {
            // On a thread of its own, as the caller may be inside another runtime.
            std::thread::scope(|scope| _ = scope.spawn(|| runtime.block_on(task)));
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((runtime, _)) = self.running.take() {
            runtime.shutdown_background();
        }
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service").field("solution", &self.solution).finish_non_exhaustive()
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("address", &self.address).finish_non_exhaustive()
    }
}

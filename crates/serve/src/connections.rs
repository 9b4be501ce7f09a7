//! Accepting connections, and letting them go.

use std::io::{self, Write};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio_io_timeout::TimeoutStream;

use crate::limits;
use crate::reply::Response;
use crate::routes::{Request, Routes};
use crate::socket::Socket;

const TOO_MANY: &[u8] = b"HTTP/1.1 503 Service Unavailable\r\nretry-after: 1\r\n\
    connection: close\r\ncontent-length: 0\r\n\r\n";
/// How long to wait after a connection could not be accepted.
const PAUSE: Duration = Duration::from_millis(10);

/// Serves until `stop` is ready, and then until the requests in flight are answered.
pub(crate) async fn serve(
    listener: TcpListener,
    routes: Arc<Routes>,
    stop: impl Future<Output = ()>,
) {
    let places = Arc::new(Semaphore::new(limits::CONNECTIONS));
    let open = GracefulShutdown::new();
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(limits::IDLE)
        .max_buf_size(limits::HEAD)
        .half_close(true);
    let mut stop = pin!(stop);
    loop {
        let accepted = tokio::select! {
            () = &mut stop => break,
            accepted = listener.accept() => accepted,
        };
        let Ok((stream, _)) = accepted else {
            // Out of descriptors, most likely, until a connection closes.
            tokio::time::sleep(PAUSE).await;
            continue;
        };
        let Ok(place) = places.clone().try_acquire_owned() else {
            _ = stream.into_std().and_then(|mut stream| stream.write(TOO_MANY));
            continue;
        };
        _ = stream.set_nodelay(true);
        let socket = Socket::new(stream);
        let mut stream = TimeoutStream::new(socket.clone());
        stream.set_write_timeout(Some(limits::TIME));
        let routes = routes.clone();
        let service = service_fn(move |request| respond(routes.clone(), socket.clone(), request));
        let connection = open.watch(http.serve_connection(TokioIo::new(Box::pin(stream)), service));
        tokio::spawn(async move {
            _ = connection.await;
            drop(place);
        });
    }
    close(listener);
    _ = tokio::time::timeout(limits::TIME, open.shutdown()).await;
}

/// Dropping the unfinished response is what stops its work.
async fn respond(routes: Arc<Routes>, socket: Socket, request: Request) -> io::Result<Response> {
    tokio::select! {
        biased;
        response = routes.respond(request) => Ok(response),
        () = socket.deserted() => Err(io::ErrorKind::ConnectionReset.into()),
    }
}

/// A forked child has a copy of the socket, which would go on listening if this one were only dropped.
fn close(listener: TcpListener) {
    #[cfg(unix)]
    if let Ok(listener) = listener.into_std() {
        let socket = std::net::TcpStream::from(std::os::fd::OwnedFd::from(listener));
        _ = socket.shutdown(std::net::Shutdown::Both);
    }
    #[cfg(not(unix))]
    drop(listener);
}

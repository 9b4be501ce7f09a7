//! Accepting connections, and letting them go.

use std::convert::Infallible;
use std::io::Write;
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
use crate::routes::Routes;

const TOO_MANY: &[u8] = b"HTTP/1.1 503 Service Unavailable\r\nretry-after: 1\r\n\
    connection: close\r\ncontent-length: 0\r\n\r\n";

/// Serves until `stop` is ready, and then until the requests in flight are answered.
pub(crate) async fn serve(
    listener: TcpListener,
    routes: Arc<Routes>,
    stop: impl Future<Output = ()>,
) {
    let (places, open) = (Arc::new(Semaphore::new(limits::CONNECTIONS)), GracefulShutdown::new());
    let (mut http, mut stop) = (http1::Builder::new(), pin!(stop));
    http.timer(TokioTimer::new()).header_read_timeout(limits::TIME).max_buf_size(limits::HEAD);
    loop {
        let accepted = tokio::select! {
            () = &mut stop => break,
            accepted = listener.accept() => accepted,
        };
        let Ok((stream, _)) = accepted else {
            // Out of descriptors, most likely, until a connection closes.
            tokio::time::sleep(Duration::from_millis(10)).await;
            continue;
        };
        let Ok(place) = places.clone().try_acquire_owned() else {
            _ = stream.into_std().and_then(|mut stream| stream.write(TOO_MANY));
            continue;
        };
        _ = stream.set_nodelay(true);
        let (mut stream, routes) = (TimeoutStream::new(stream), routes.clone());
        stream.set_write_timeout(Some(limits::TIME));
        let respond = service_fn(move |request| {
            let routes = routes.clone();
            async move { Ok::<_, Infallible>(routes.respond(request).await) }
        });
        let connection = open.watch(http.serve_connection(TokioIo::new(Box::pin(stream)), respond));
        tokio::spawn(async move {
            _ = connection.await;
            drop(place);
        });
    }
    drop(listener);
    _ = tokio::time::timeout(limits::TIME, open.shutdown()).await;
}

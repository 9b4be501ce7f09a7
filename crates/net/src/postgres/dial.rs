//! Opens the socket to a server.

use std::io;
use std::net::{IpAddr, SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};

use super::Address;
use crate::socket::{self, Socket, Stream};
use crate::{Deadline, Error};

// A keepalive is an empty packet on an idle connection. It keeps a NAT or a load balancer from
// forgetting the connection, and it notices when the server has gone. Systems send the first one
// after two hours, which is far too late for both.
const KEEPALIVE_IDLE_SECONDS: u32 = 30;
const KEEPALIVE_INTERVAL_SECONDS: u32 = 10;
const KEEPALIVE_COUNT: u32 = 3;

/// Connects to the server, at `known_place` if one of the host's addresses has already been chosen.
pub(super) fn dial(
    address: &Address,
    known_place: Option<SocketAddr>,
    deadline: Deadline,
) -> Result<Socket, Error> {
    #[cfg(unix)]
    if address.is_socket() {
        let path = format!("{}/.s.PGSQL.{}", address.host(), address.port);
        let stream = std::os::unix::net::UnixStream::connect(path).map_err(Error::Connection)?;
        return Ok(Socket { stream: Stream::Unix(stream), deadline });
    }
    let places = match known_place {
        Some(place) => vec![place],
        None => resolve(address.get("hostaddr").unwrap_or(address.host()), address.port, deadline)?,
    };
    let stream = socket::connect(&places, deadline)?;
    keep_alive(&stream, address).map_err(Error::Connection)?;
    Ok(Socket { stream: Stream::Tcp(stream), deadline })
}

fn resolve(host: &str, port: u16, deadline: Deadline) -> Result<Vec<SocketAddr>, Error> {
    if let Ok(ip) = host.parse::<IpAddr>() {
        return Ok(vec![SocketAddr::new(ip, port)]);
    }
    let host = host.to_owned();
    let found = socket::on_another_thread(deadline, move || (host, port).to_socket_addrs())?;
    Ok(found.map_err(Error::Connection)?.collect())
}

fn keep_alive(stream: &TcpStream, address: &Address) -> io::Result<()> {
    let socket = SockRef::from(stream);
    // As in libpq, this setting has no effect on systems that lack it.
    #[cfg(target_os = "linux")]
    if let Some(milliseconds) = address.positive("tcp_user_timeout") {
        socket.set_tcp_user_timeout(Some(Duration::from_millis(milliseconds.into())))?;
    }
    if address.get("keepalives").map(str::trim) == Some("0") {
        return Ok(());
    }
    let seconds =
        |name, default| Duration::from_secs(address.positive(name).unwrap_or(default).into());
    let keepalive = TcpKeepalive::new()
        .with_time(seconds("keepalives_idle", KEEPALIVE_IDLE_SECONDS))
        .with_interval(seconds("keepalives_interval", KEEPALIVE_INTERVAL_SECONDS))
        .with_retries(address.positive("keepalives_count").unwrap_or(KEEPALIVE_COUNT));
    socket.set_tcp_keepalive(&keepalive)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use crate::environment::Environment;

    #[test]
    fn keepalives_are_on_unless_the_address_says_otherwise() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let idle_seconds = |query: &str| {
            let url = format!("postgres://ann@{}?{query}", listener.local_addr().unwrap());
            let address = Address::parse_in(&url, &[], &Environment::made_up(&[], None)).unwrap();
            let socket = dial(&address, None, Deadline::after(Duration::from_secs(60))).unwrap();
            let socket = SockRef::from(socket.tcp().unwrap());
            socket.keepalive().unwrap().then(|| socket.tcp_keepalive_time().unwrap().as_secs())
        };
        assert_eq!(idle_seconds(""), Some(30));
        assert_eq!(idle_seconds("keepalives=1&keepalives_idle=7"), Some(7));
        assert_eq!(idle_seconds("keepalives=0"), None);
    }
}

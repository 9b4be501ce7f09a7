//! As much of an HTTP client as the tests of `lca serve` need.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;

/// One connection, which is kept open.
pub(crate) struct Client(BufReader<TcpStream>);

impl Client {
    pub(crate) fn connect(address: &str) -> io::Result<Self> {
        let stream = TcpStream::connect(address)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(std::time::Duration::from_secs(60)))?;
        Ok(Self(BufReader::new(stream)))
    }

    pub(crate) fn get(&mut self, target: &str) -> io::Result<(u16, String)> {
        self.send(&format!("GET {target} HTTP/1.1\r\nHost: localhost\r\n\r\n"))?;
        self.receive()
    }

    pub(crate) fn post(&mut self, body: &str) -> io::Result<(u16, String)> {
        self.post_to("/answers", body)
    }

    pub(crate) fn post_to(&mut self, route: &str, body: &str) -> io::Result<(u16, String)> {
        self.send(&(Self::post_head(body.len()).replacen("/answers", route, 1) + body))?;
        self.receive()
    }

    pub(crate) fn post_head(length: usize) -> String {
        format!("POST /answers HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n")
    }

    pub(crate) fn send(&mut self, text: &str) -> io::Result<()> {
        self.0.get_mut().write_all(text.as_bytes())
    }

    /// The status and the body.
    pub(crate) fn receive(&mut self) -> io::Result<(u16, String)> {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if self.0.read_line(&mut head)? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        let length =
            head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap_or(0)];
        self.0.read_exact(&mut body)?;
        Ok((
            head[9..12].parse().map_err(io::Error::other)?,
            String::from_utf8(body).map_err(io::Error::other)?,
        ))
    }
}

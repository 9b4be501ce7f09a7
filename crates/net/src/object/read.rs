//! Ranges of one version, and whole downloads.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Object;
use super::transport::{PARALLEL, Request, Response, explain, header};
use crate::{Deadline, Error};

/// What tells one state of a file from the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Version {
    bytes: u64,
    /// The `ETag`, or else the time of the last change.
    tag: Option<String>,
}

impl Version {
    /// The size of the file.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether the server gives more than the size to go by.
    pub fn is_tagged(&self) -> bool {
        self.tag.is_some()
    }

    /// The version that a reply with status 206 is of, and the range that it holds.
    fn of(response: &Response) -> Option<(Self, Range<u64>)> {
        let range = header(response, "content-range")?.strip_prefix("bytes ")?;
        let (range, bytes) = range.split_once('/')?;
        let (first, last) = range.split_once('-')?;
        let tag = header(response, "etag").or_else(|| header(response, "last-modified"));
        let version = Self { bytes: bytes.parse().ok()?, tag: tag.map(Into::into) };
        Some((version, first.parse().ok()?..last.parse::<u64>().ok()?.checked_add(1)?))
    }
}

impl Object {
    /// Up to `most` bytes from the start, and the version, unless the server ignores ranges.
    pub fn start(&self, most: u64) -> Result<(Vec<u8>, Option<Version>), Error> {
        self.transport.forget_redirect();
        let deadline = self.deadline();
        let attempt = || {
            let response = self.transport.send(&ranged(&(0..most), None), deadline)?;
            match (response.status().as_u16(), Version::of(&response)) {
                (200, _) => Ok((body(response, most, deadline)?, None)),
                (206, Some((version, range))) if range == (0..most.min(version.bytes)) => {
                    Ok((exact_body(response, range.end, deadline)?, Some(version)))
                }
                (206, _) => Err(misplaced()),
                // An empty file has no first byte.
                (416, _) => Ok((Vec::new(), None)),
                _ => Err(self.transport.refusal(response)),
            }
        };
        // Where nothing listens, the address is more likely wrong than the server restarting.
        deadline.retry(|| match attempt() {
            Err(Error::Connection(error)) if !is_cut(&error) => Ok(Err(Error::Connection(error))),
            outcome => outcome.map(Ok),
        })?
    }

    /// The bytes of each range, [`PARALLEL`] at a time. The error is [`Error::Changed`] if the file
    /// is no longer of this version.
    pub fn read(&self, version: &Version, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>, Error> {
        let parts: Vec<_> = ranges.iter().map(|_| OnceLock::new()).collect();
        let (next, failure) = (AtomicUsize::new(0), OnceLock::new());
        let work = || {
            while let Some(at) = Some(next.fetch_add(1, Relaxed)).filter(|&at| at < ranges.len())
                && failure.get().is_none()
            {
                match self.read_one(version, &ranges[at]) {
                    Ok(bytes) => drop(parts[at].set(bytes)),
                    Err(error) => drop(failure.set(error)),
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..ranges.len().min(PARALLEL) {
                // With fewer threads, it only takes longer.
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        let parts = parts.into_iter().filter_map(OnceLock::into_inner);
        failure.into_inner().map_or_else(|| Ok(parts.collect()), Err)
    }

    fn read_one(&self, version: &Version, range: &Range<u64>) -> Result<Vec<u8>, Error> {
        if range.is_empty() {
            return Ok(Vec::new());
        }
        let deadline = self.deadline();
        deadline.retry(|| {
            let response = self.pinned(ranged(range, Some(version)), version, range, deadline)?;
            exact_body(response, range.end - range.start, deadline)
        })
    }

    fn pinned(
        &self,
        request: Request,
        version: &Version,
        range: &Range<u64>,
        deadline: Deadline,
    ) -> Result<Response, Error> {
        let response = self.transport.send(&request, deadline)?;
        match (response.status().as_u16(), Version::of(&response)) {
            (206, Some((now, _))) if now != *version => Err(Error::Changed),
            (206, Some((_, sent))) if sent == *range => Ok(response),
            (206, _) => Err(misplaced()),
            (412 | 416, _) => Err(Error::Changed),
            (200, _) => Err(Error::Protocol("the server has begun to ignore ranges".into())),
            _ => Err(self.transport.refusal(response)),
        }
    }

    /// Writes the whole file to the empty `out`, and tells `progress` the bytes done and in all.
    ///
    /// With a version, a transfer that is cut goes on where it stopped. The inner error is from
    /// `out` or `progress`.
    pub fn download(
        &self,
        version: Option<&Version>,
        mut out: &File,
        progress: &dyn Fn(u64, Option<u64>) -> io::Result<()>,
    ) -> Result<io::Result<()>, Error> {
        let (mut done, mut block) = (0, vec![0; 1 << 16]);
        loop {
            let (deadline, before) = (self.deadline(), done);
            let is_whole = deadline.retry(|| {
                let (response, total) = match version {
                    Some(version) if done == version.bytes => return Ok(Ok(true)),
                    Some(version) => {
                        let rest = done..version.bytes;
                        let request = Request { is_long: true, ..ranged(&rest, Some(version)) };
                        (self.pinned(request, version, &rest, deadline)?, Some(version.bytes))
                    }
                    None => {
                        done = 0;
                        self.whole(deadline)?
                    }
                };
                if let Err(error) = out.set_len(done).and_then(|()| out.seek(SeekFrom::End(0))) {
                    return Ok(Err(error));
                }
                let mut body = response.into_body().into_reader();
                let failure = loop {
                    match body.read(&mut block) {
                        Ok(0) if total.is_none_or(|total| done == total) => return Ok(Ok(true)),
                        Ok(0) => break cut(),
                        Ok(count) => match out
                            .write_all(&block[..count])
                            .and_then(|()| progress(done, total))
                        {
                            Ok(()) => done += count as u64,
                            Err(error) => return Ok(Err(error)),
                        },
                        Err(error) => break explain(error.into(), deadline),
                    }
                };
                let goes_on = version.is_some() && done > before && failure.is_transient();
                if goes_on { Ok(Ok(false)) } else { Err(failure) }
            })?;
            if !matches!(is_whole, Ok(false)) {
                return Ok(is_whole.map(drop));
            }
        }
    }

    fn whole(&self, deadline: Deadline) -> Result<(Response, Option<u64>), Error> {
        let response =
            self.transport.send(&Request { is_long: true, ..Request::default() }, deadline)?;
        let total = response.body().content_length();
        if response.status() == 200 {
            Ok((response, total))
        } else {
            Err(self.transport.refusal(response))
        }
    }
}

fn ranged(range: &Range<u64>, version: Option<&Version>) -> Request<'static> {
    let mut headers = vec![("range", format!("bytes={}-{}", range.start, range.end.max(1) - 1))];
    // A weak tag never matches, so it is only compared afterwards.
    let strong = version.and_then(|it| it.tag.clone()).filter(|tag| tag.starts_with('"'));
    headers.extend(strong.map(|tag| ("if-match", tag)));
    Request { headers, ..Request::default() }
}

fn body(response: Response, most: u64, deadline: Deadline) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = response.into_body().into_reader().take(most).read_to_end(&mut bytes);
    read.map(|_| bytes).map_err(|error| explain(error.into(), deadline))
}

fn exact_body(response: Response, length: u64, deadline: Deadline) -> Result<Vec<u8>, Error> {
    // Only a reply that is read to its end frees its connection for the next request.
    let bytes = body(response, length.saturating_add(1), deadline)?;
    if bytes.len() as u64 == length { Ok(bytes) } else { Err(cut()) }
}

fn is_cut(error: &io::Error) -> bool {
    use io::ErrorKind::*;
    matches!(error.kind(), UnexpectedEof | ConnectionReset | ConnectionAborted | BrokenPipe)
}

fn cut() -> Error {
    Error::Connection(io::Error::new(
        io::ErrorKind::UnexpectedEof,
        "the reply has the wrong length",
    ))
}

fn misplaced() -> Error {
    Error::Protocol("the server sent another range than was asked for".into())
}

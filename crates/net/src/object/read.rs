//! Reading ranges of one version of the file.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};

use ureq::http::StatusCode;

use super::connector::was_cut_off;
use super::location::names_a_folder;
use super::reply::{Response, body, exact_body, header};
use super::transport::{PARALLEL, Request};
use super::version::{self, Part};
use super::{Object, Version};
use crate::deadline::POLL_INTERVAL;
use crate::{Deadline, Error};

/// What services like S3 give as the type of a folder.
const FOLDER_TYPES: [&str; 2] = ["application/x-directory", "httpd/unix-directory"];

/// Ranges that several threads read, each taking the next that nobody has.
struct Queue {
    object: Object,
    version: Version,
    ranges: Vec<Range<u64>>,
    next: AtomicUsize,
}

impl Object {
    /// Up to `most` bytes from the start, and the version, unless the server ignores ranges.
    ///
    /// # Errors
    ///
    /// If the server cannot be reached in time, refuses, or sends something else.
    pub fn start(&self, most: u64) -> Result<(Vec<u8>, Option<Version>), Error> {
        self.transport.forget_redirect();
        let deadline = self.deadline();
        let is_worth_retrying = |error: &Error| match error {
            // Where nothing listens, the address is more likely wrong than the server restarting.
            Error::Connection(error) => was_cut_off(error),
            _ => error.is_transient(),
        };
        deadline.retry_if(is_worth_retrying, || self.try_to_start(most, deadline))
    }

    fn try_to_start(
        &self,
        most: u64,
        deadline: Deadline,
    ) -> Result<(Vec<u8>, Option<Version>), Error> {
        let response = self.transport.send(&request_for(&(0..most)), deadline)?;
        let kind = header(&response, "content-type").unwrap_or_default();
        if FOLDER_TYPES.iter().any(|folder| kind.starts_with(folder)) {
            return Err(names_a_folder());
        }
        match response.status() {
            StatusCode::PARTIAL_CONTENT => {}
            StatusCode::OK => return Ok((body(response, most, deadline)?, None)),
            // An empty file has no first byte.
            StatusCode::RANGE_NOT_SATISFIABLE => return Ok((Vec::new(), None)),
            _ => return Err(self.transport.refusal(response, deadline)),
        }
        let part = Part::of(&response).ok_or_else(wrong_range)?;
        if part.range.start != 0 || part.range.end > most {
            return Err(wrong_range());
        }
        let bytes = exact_body(response, part.range.end, deadline)?;
        let size = match part.file_size {
            Some(size) => size,
            None => match self.ask_for_size(&part, deadline)? {
                Some(size) => size,
                None => return Ok((bytes, None)),
            },
        };
        if part.range.end != most.min(size) {
            return Err(wrong_range());
        }
        Ok((bytes, Some(Version { bytes: size, tag: part.tag })))
    }

    /// The size of the file, from a server that left it out of its reply with the `first` part.
    fn ask_for_size(&self, first: &Part, deadline: Deadline) -> Result<Option<u64>, Error> {
        // The headers of the whole file may give its length. Its body is left unread.
        let mut response = self.transport.send(&Request::default(), deadline)?;
        let mut size = response.body().content_length().filter(|_| response.status() == 200);
        if size.is_none() {
            let headers = vec![("range", "bytes=-1".into())];
            response = self.transport.send(&Request { headers, ..Request::default() }, deadline)?;
            size = Part::of(&response).map(|last_byte| last_byte.range.end);
        }
        if !response.status().is_success() {
            let refusal = self.transport.refusal(response, deadline);
            return if refusal.is_transient() { Err(refusal) } else { Ok(None) };
        }
        if version::tag(&response) != first.tag {
            return Err(Error::Changed);
        }
        Ok(size)
    }

    /// The bytes of each range, [`PARALLEL`] at a time.
    ///
    /// # Errors
    ///
    /// [`Error::Changed`] if the file is no longer of this version, or as for [`start`](Self::start).
    pub fn read(&self, version: &Version, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>, Error> {
        if let [range] = ranges {
            return Ok(vec![self.read_one(version, range)?]);
        }
        // This thread only collects, so that it is free to notice when the caller wants to stop.
        // The others are not waited for then: each ends when it finds that nobody receives.
        let queue = Arc::new(Queue {
            object: self.share(),
            version: version.clone(),
            ranges: ranges.into(),
            next: AtomicUsize::new(0),
        });
        let (sender, receiver) = mpsc::channel();
        for started in 0..ranges.len().min(PARALLEL) {
            let queue = queue.clone();
            let sender = sender.clone();
            match std::thread::Builder::new().spawn(move || queue.work(&sender)) {
                Ok(_) => {}
                // With fewer threads, it only takes longer.
                Err(_) if started > 0 => break,
                Err(_) => {
                    return ranges.iter().map(|range| self.read_one(version, range)).collect();
                }
            }
        }
        drop(sender);

        let mut parts = vec![Vec::new(); ranges.len()];
        let mut missing = ranges.len();
        while missing > 0 {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok((index, bytes)) => {
                    parts[index] = bytes?;
                    missing -= 1;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Protocol("a thread that was reading has failed".into()));
                }
            }
            self.deadline().poll()?;
        }
        Ok(parts)
    }

    fn read_one(&self, version: &Version, range: &Range<u64>) -> Result<Vec<u8>, Error> {
        if range.is_empty() {
            return Ok(Vec::new());
        }
        let deadline = self.deadline();
        deadline.retry(|| {
            let response = self.send_pinned(request_for(range), version, range, deadline)?;
            exact_body(response, range.end - range.start, deadline)
        })
    }

    /// Sends a request for `range`, and checks that the reply is that range of this version.
    pub(super) fn send_pinned(
        &self,
        mut request: Request,
        version: &Version,
        range: &Range<u64>,
        deadline: Deadline,
    ) -> Result<Response, Error> {
        if let Some(tag) = version.strong_tag() {
            request.headers.push(("if-match", tag.into()));
        }
        let response = self.transport.send(&request, deadline)?;
        match response.status() {
            StatusCode::PARTIAL_CONTENT => match Part::of(&response) {
                Some(part) if !part.is_of(version) => Err(Error::Changed),
                Some(part) if part.range == *range => Ok(response),
                _ => Err(wrong_range()),
            },
            StatusCode::PRECONDITION_FAILED | StatusCode::RANGE_NOT_SATISFIABLE => {
                Err(Error::Changed)
            }
            StatusCode::OK => Err(Error::Protocol("the server has begun to ignore ranges".into())),
            _ => Err(self.transport.refusal(response, deadline)),
        }
    }
}

impl Queue {
    /// Sends the position and the bytes of each range that this thread reads.
    fn work(&self, results: &mpsc::Sender<(usize, Result<Vec<u8>, Error>)>) {
        loop {
            let index = self.next.fetch_add(1, Relaxed);
            let Some(range) = self.ranges.get(index) else { return };
            if results.send((index, self.object.read_one(&self.version, range))).is_err() {
                return;
            }
        }
    }
}

pub(super) fn request_for(range: &Range<u64>) -> Request<'static> {
    let last = range.end.saturating_sub(1);
    Request {
        headers: vec![("range", format!("bytes={}-{last}", range.start))],
        ..Request::default()
    }
}

fn wrong_range() -> Error {
    Error::Protocol("the server sent another range than was asked for".into())
}

//! Copying the whole file to this machine.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::read::request_for;
use super::reply::{Response, explain, wrong_length};
use super::transport::Request;
use super::{Object, Progress, TransferError, Version, nest};
use crate::{Deadline, Error};

const BLOCK_SIZE: usize = 64 << 10;

struct Download<'a> {
    object: &'a Object,
    version: Option<&'a Version>,
    out: &'a File,
    progress: Progress<'a>,
    /// The bytes that are in `out`.
    done: u64,
}

/// How an attempt ended, if it did not fail.
#[derive(PartialEq)]
enum Outcome {
    Complete,
    /// It was cut off, but it got further, and the next can go on from there.
    Advanced,
}

impl Object {
    /// Writes the whole file to the empty `out`, and tells `progress` the bytes done and in all.
    ///
    /// With a version, a transfer that is cut goes on where it stopped.
    ///
    /// # Errors
    ///
    /// The outer error is as for [`read`](Self::read). The inner one is from `out` or `progress`.
    pub fn download(
        &self,
        version: Option<&Version>,
        out: &File,
        progress: &dyn Fn(u64, Option<u64>) -> io::Result<()>,
    ) -> Result<io::Result<()>, Error> {
        let mut download = Download { object: self, version, out, progress, done: 0 };
        loop {
            // Progress earns a new deadline.
            let deadline = self.deadline();
            match deadline.retry(|| nest(download.attempt(deadline)))? {
                Ok(Outcome::Advanced) => {}
                Ok(Outcome::Complete) => return Ok(Ok(())),
                Err(error) => return Ok(Err(error)),
            }
        }
    }
}

impl Download<'_> {
    fn attempt(&mut self, deadline: Deadline) -> Result<Outcome, TransferError> {
        let (response, total) = match self.version {
            Some(version) if self.done == version.bytes => return Ok(Outcome::Complete),
            Some(version) => (self.ask_for_rest(version, deadline)?, Some(version.bytes)),
            None => {
                self.done = 0;
                let response = self.ask_for_all(deadline)?;
                let total = response.body().content_length();
                (response, total)
            }
        };
        self.out.set_len(self.done)?;
        self.out.seek(SeekFrom::End(0))?;

        let done_before = self.done;
        match self.copy(response, total, deadline) {
            Ok(()) => Ok(Outcome::Complete),
            Err(TransferError::Remote(error))
                if error.is_transient() && self.version.is_some() && self.done > done_before =>
            {
                Ok(Outcome::Advanced)
            }
            Err(error) => Err(error),
        }
    }

    fn ask_for_rest(&self, version: &Version, deadline: Deadline) -> Result<Response, Error> {
        let rest = self.done..version.bytes;
        let request = Request { is_long: true, ..request_for(&rest) };
        self.object.send_pinned(request, version, &rest, deadline)
    }

    fn ask_for_all(&self, deadline: Deadline) -> Result<Response, Error> {
        let transport = &self.object.transport;
        let response =
            transport.send(&Request { is_long: true, ..Request::default() }, deadline)?;
        if response.status() != 200 {
            return Err(transport.refusal(response, deadline));
        }
        Ok(response)
    }

    fn copy(
        &mut self,
        response: Response,
        total: Option<u64>,
        deadline: Deadline,
    ) -> Result<(), TransferError> {
        let mut body = response.into_body().into_reader();
        let mut block = vec![0; BLOCK_SIZE];
        loop {
            let count = body.read(&mut block).map_err(|error| explain(error.into(), deadline))?;
            if count == 0 {
                let is_whole = total.is_none_or(|total| self.done == total);
                return if is_whole { Ok(()) } else { Err(wrong_length().into()) };
            }
            self.out.write_all(&block[..count])?;
            (self.progress)(self.done, total)?;
            self.done += count as u64;
        }
    }
}

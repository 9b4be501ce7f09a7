//! Writing an object to S3, where it appears whole or not at all.
//!
//! A large file goes in parts. S3 keeps them aside under an upload's id, until a last request lists
//! them all and so joins them.

use std::fs::File;
use std::io::{self, Read, Seek};

use percent_encoding::utf8_percent_encode;
use ureq::http::Method;

use super::location::ENCODED_IN_PARAMETER;
use super::reply::{element, header, text};
use super::transport::Request;
use super::{Object, Progress, TransferError, nest};
use crate::{Deadline, Error};

/// What AWS's own tools use.
const SMALLEST_PART: u64 = 8 << 20;
/// S3's limit.
const MOST_PARTS: u64 = 10_000;
/// One attempt at a part may rightly take longer than the timeout, so a failed one is repeated this
/// many times even when that time is up.
const LATE_RETRIES: usize = 4;

/// What S3 says to a request that succeeded.
struct Receipt {
    tag: Option<String>,
    xml: String,
}

impl Object {
    /// Replaces the object by `file`, and tells `progress` the bytes done and in all.
    ///
    /// # Errors
    ///
    /// The outer error says that the address is not in S3, or that the server refused or fell
    /// silent. The inner one is from `file` or `progress`.
    pub fn upload(
        &self,
        file: &File,
        progress: &dyn Fn(u64, Option<u64>) -> io::Result<()>,
    ) -> Result<io::Result<()>, Error> {
        if self.transport.location.s3_settings().is_none() {
            return Err(Error::Address("only an s3:// address can be written".into()));
        }
        nest(self.send_file(file, progress))
    }

    fn send_file(&self, mut file: &File, progress: Progress) -> Result<(), TransferError> {
        file.rewind()?;
        let total = file.metadata()?.len();
        if total <= SMALLEST_PART {
            self.call(Method::PUT, "", &read_part(file, total)?)?;
            return Ok(());
        }

        let started = self.call(Method::POST, "uploads=", &[])?;
        let id = element(&started.xml, "UploadId").ok_or_else(|| lacking("the upload's id"))?;
        let upload = format!("uploadId={}", utf8_percent_encode(id, ENCODED_IN_PARAMETER));
        let outcome = self.send_parts(file, total, &upload, progress);
        if outcome.is_err() {
            // The parts would be charged for until someone removed them. This is sent even if the
            // caller wants to stop.
            let abort = Request { method: Method::DELETE, query: &upload, ..Request::default() };
            let _ = self.transport.send(&abort, Deadline::after(self.timeout));
        }
        outcome
    }

    /// `upload` is the parameter with the upload's id.
    fn send_parts(
        &self,
        file: &File,
        total: u64,
        upload: &str,
        progress: Progress,
    ) -> Result<(), TransferError> {
        let part_size = total.div_ceil(MOST_PARTS).max(SMALLEST_PART);
        let mut list = String::new();
        for number in 1..=total.div_ceil(part_size) {
            progress((number - 1) * part_size, Some(total))?;
            let query = format!("partNumber={number}&{upload}");
            let receipt = self.call(Method::PUT, &query, &read_part(file, part_size)?)?;
            let tag = receipt.tag.ok_or_else(|| lacking("a part's ETag"))?;
            list += &format!("<Part><PartNumber>{number}</PartNumber><ETag>{tag}</ETag></Part>");
        }
        let list = format!("<CompleteMultipartUpload>{list}</CompleteMultipartUpload>");
        self.call(Method::POST, upload, list.as_bytes())?;
        Ok(())
    }

    /// One request with its retries. Each attempt has the whole timeout for each silence.
    fn call(&self, method: Method, query: &str, body: &[u8]) -> Result<Receipt, Error> {
        let request = Request { method, query, body, is_long: true, ..Request::default() };
        let mut outcome = self.deadline().retry(|| self.call_once(&request));
        for _ in 0..LATE_RETRIES {
            if !outcome.as_ref().is_err_and(Error::is_transient) {
                break;
            }
            outcome = self.call_once(&request);
        }
        outcome
    }

    fn call_once(&self, request: &Request) -> Result<Receipt, Error> {
        let deadline = self.deadline();
        let response = self.transport.send(request, deadline)?;
        if !response.status().is_success() {
            return Err(self.transport.refusal(response, deadline));
        }
        let tag = header(&response, "etag").map(str::to_owned);
        let xml = text(response, deadline)?;
        // S3 sends its status before it joins the parts, so a failure can come with 200.
        if let Some(code) = element(&xml, "Code") {
            let detail = format!(" ({})", code.escape_debug());
            return Err(Error::Status { status: 500, detail, code: Some(code.into()) });
        }
        Ok(Receipt { tag, xml })
    }
}

fn read_part(file: &File, size: u64) -> io::Result<Vec<u8>> {
    let mut part = Vec::new();
    file.take(size).read_to_end(&mut part)?;
    Ok(part)
}

fn lacking(what: &str) -> Error {
    Error::Protocol(format!("the server's reply lacks {what}"))
}

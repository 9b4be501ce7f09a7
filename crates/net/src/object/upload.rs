//! Writing an object to S3, where it appears whole or not at all.

use std::fs::File;
use std::io::{self, Read, Seek};

use percent_encoding::utf8_percent_encode;
use ureq::http::Method;

use super::Object;
use super::location::{Access, RESERVED};
use super::transport::{Request, element, explain, header, text};
use crate::Error;

const SMALLEST_PART: u64 = 8 << 20;
const MOST_PARTS: u64 = 10_000;

impl Object {
    /// Replaces the object by `file`, and tells `progress` the bytes done and in all. The inner
    /// error is from `file` or `progress`.
    pub fn upload(
        &self,
        mut file: &File,
        progress: &dyn Fn(u64, Option<u64>) -> io::Result<()>,
    ) -> Result<io::Result<()>, Error> {
        if !matches!(self.transport.location.access, Access::S3(_)) {
            return Err(Error::Address("only an s3:// address can be written".into()));
        }
        let total = match file.rewind().and_then(|()| file.metadata()) {
            Ok(metadata) => metadata.len(),
            Err(error) => return Ok(Err(error)),
        };
        let size = total.div_ceil(MOST_PARTS).max(SMALLEST_PART);
        let next_part = || {
            let mut part = Vec::new();
            file.take(size).read_to_end(&mut part).map(|_| part)
        };
        if total <= size {
            return match next_part() {
                Ok(part) => self.call(Method::PUT, "", &part).map(|_| Ok(())),
                Err(error) => Ok(Err(error)),
            };
        }
        let (_, reply) = self.call(Method::POST, "uploads=", &[])?;
        let id = element(&reply, "UploadId").ok_or_else(|| lacking("the upload's id"))?;
        let id = format!("uploadId={}", utf8_percent_encode(id, RESERVED));
        let send_parts = || {
            let mut list = String::new();
            for number in 1..=total.div_ceil(size) {
                let part =
                    match progress((number - 1) * size, Some(total)).and_then(|()| next_part()) {
                        Ok(part) => part,
                        Err(error) => return Ok(Err(error)),
                    };
                let (tag, _) =
                    self.call(Method::PUT, &format!("partNumber={number}&{id}"), &part)?;
                let tag = tag.ok_or_else(|| lacking("a part's ETag"))?;
                list +=
                    &format!("<Part><PartNumber>{number}</PartNumber><ETag>{tag}</ETag></Part>");
            }
            let list = format!("<CompleteMultipartUpload>{list}</CompleteMultipartUpload>");
            self.call(Method::POST, &id, list.as_bytes()).map(|_| Ok(()))
        };
        let outcome = send_parts();
        if !matches!(outcome, Ok(Ok(()))) {
            // The parts would be charged for until someone removed them.
            let abort = Request { method: Method::DELETE, query: &id, ..Request::default() };
            let _ = self.transport.send(&abort, self.deadline());
        }
        outcome
    }

    /// The reply's `ETag` and its text.
    fn call(
        &self,
        method: Method,
        query: &str,
        body: &[u8],
    ) -> Result<(Option<String>, String), Error> {
        let request = Request { method, query, body, is_long: true, ..Request::default() };
        let deadline = self.deadline();
        deadline.retry(|| {
            let response = self.transport.send(&request, deadline)?;
            if !response.status().is_success() {
                return Err(self.transport.refusal(response));
            }
            let tag = header(&response, "etag").map(str::to_owned);
            let reply = text(response).map_err(|error| explain(error.into(), deadline))?;
            // S3 sends its status before it joins the parts, so a failure can come with 200.
            match element(&reply, "Code").map(str::escape_debug) {
                Some(code) => Err(Error::Status { status: 500, detail: format!(" ({code})") }),
                None => Ok((tag, reply)),
            }
        })
    }
}

fn lacking(what: &str) -> Error {
    Error::Protocol(format!("the server's reply lacks {what}"))
}

//! Telling one state of a remote file from the next.

use std::ops::Range;

use super::reply::{Response, header};

/// What tells one state of a file from the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Version {
    pub(super) bytes: u64,
    /// The `ETag`, or else the time of the last change.
    pub(super) tag: Option<String>,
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

    /// The tag, if the server can be asked to match it. A weak `ETag` or a date never matches.
    pub(super) fn strong_tag(&self) -> Option<&str> {
        self.tag.as_deref().filter(|tag| tag.starts_with('"'))
    }
}

pub(super) fn tag(response: &Response) -> Option<String> {
    header(response, "etag").or_else(|| header(response, "last-modified")).map(Into::into)
}

/// What a reply with status 206 says about the bytes that it holds.
pub(super) struct Part {
    pub(super) range: Range<u64>,
    /// A server need not tell.
    pub(super) file_size: Option<u64>,
    pub(super) tag: Option<String>,
}

impl Part {
    /// Reads `Content-Range: bytes FIRST-LAST/SIZE`, in which the size may be `*`.
    pub(super) fn of(response: &Response) -> Option<Self> {
        let (unit, rest) = header(response, "content-range")?.split_once(' ')?;
        if !unit.eq_ignore_ascii_case("bytes") {
            return None;
        }
        let (range, size) = rest.split_once('/')?;
        let (first, last) = range.split_once('-')?;
        let range = first.parse().ok()?..last.parse::<u64>().ok()?.checked_add(1)?;
        let file_size = if size == "*" { None } else { Some(size.parse().ok()?) };
        Some(Self { range, file_size, tag: tag(response) })
    }

    pub(super) fn is_of(&self, version: &Version) -> bool {
        self.tag == version.tag && self.file_size.is_none_or(|size| size == version.bytes)
    }
}

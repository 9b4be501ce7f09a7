//! A parser's complaint, before it is told which file and line it is about.

use std::io;

use crate::Error;

pub(super) type Parsed<T = ()> = Result<T, Fault>;

#[derive(Debug)]
pub(super) enum Fault {
    /// About the line that was read last.
    Here(String),
    At(u64, String),
    /// About the file as a whole.
    File(String),
    Foreign(Foreign),
    Io(io::Error),
    Sink(Error),
}

/// A format that is recognised in order to be refused.
#[derive(Clone, Copy, Debug)]
pub(super) struct Foreign {
    pub(super) format: &'static str,
    pub(super) advice: &'static str,
}

impl Fault {
    pub(super) fn locate(self, file: &str, current_line: u64) -> Error {
        let file = file.to_owned();
        let (line, message) = match self {
            Self::Here(message) => (Some(current_line.max(1)), message),
            Self::At(line, message) => (Some(line), message),
            Self::File(message) => (None, message),
            Self::Foreign(Foreign { format, advice }) => {
                return Error::Unsupported { file, format, advice };
            }
            Self::Io(error) => return Error::Io { file, error },
            Self::Sink(error) => return error,
        };
        Error::Content { file, line, message }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Sink(error)
    }
}

/// Returns a fault about the current line, or with `file:` about the whole file.
macro_rules! refuse {
    (file: $($message:tt)+) => {
        return Err($crate::formats::fault::Fault::File(format!($($message)+)))
    };
    ($($message:tt)+) => {
        return Err($crate::formats::fault::Fault::Here(format!($($message)+)))
    };
}
pub(super) use refuse;

/// Quotes the file's text for a message: escaped, and cut short if it is long.
pub(super) fn shown(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

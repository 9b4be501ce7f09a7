//! Standard output.

use std::io::{self, Write};

use anyhow::Result;
use lca_graph_io::output::LineFormat;
use serde_json::Value;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Tsv,
    Json,
}

impl Format {
    pub(crate) fn of_lines(self) -> LineFormat {
        match self {
            Self::Tsv => LineFormat::Tsv,
            Self::Json => LineFormat::Json,
        }
    }
}

/// Standard output, whose errors say that they are about it.
pub(crate) struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes).map_err(failure)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().map_err(failure)
    }
}

/// Writes and flushes, so give it large pieces.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Stdout.write_all(text.as_ref())?;
    Ok(Stdout.flush()?)
}

pub(crate) fn print_json(object: &Value) -> Result<()> {
    print(format!("{object}\n"))
}

pub(crate) fn failure(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to standard output: {error}"))
}

/// Whether the reader of the output has gone, as `head` does.
pub(crate) fn is_closed(error: &anyhow::Error) -> bool {
    let cause = match error.downcast_ref() {
        Some(lca_algorithms::Error::Output(cause)) => Some(cause),
        _ => error.downcast_ref::<io::Error>(),
    };
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

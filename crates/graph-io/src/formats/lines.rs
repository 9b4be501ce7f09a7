//! Decoded lines, one at a time.

use std::fmt;
use std::io::Read;

use super::ReadOptions;
use super::text::{Input, Patience};
use crate::Error;

/// Reads lines of text as they arrive, with the compressions, encodings, line ends and limits of
/// graph files. It never waits for more than the line that it returns.
///
/// ```
/// let mut lines = lca_graph_io::LineReader::new(&b"\xef\xbb\xbfann\r\nbo"[..], "inquiries")?;
/// assert_eq!(lines.next_line()?, Some((1, "ann")));
/// assert_eq!(lines.next_line()?, Some((2, "bo")));
/// assert_eq!(lines.next_line()?, None);
/// # Ok::<(), lca_graph_io::Error>(())
/// ```
pub struct LineReader<'a> {
    input: Input<'a>,
    name: String,
}

impl<'a> LineReader<'a> {
    /// Waits for the first line, which shows the encoding. `name` appears in errors.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, or is not text.
    pub fn new(input: impl Read + 'a, name: &str) -> Result<Self, Error> {
        Self::with_options(input, name, &ReadOptions::default())
    }

    /// Like [`new`](Self::new), but text that is not UTF-8 has the encoding in the graph's `options`.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn with_options(
        input: impl Read + 'a,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let input = Input::beside(input, name, options.encoding, Patience::Lines);
        Ok(Self { input: input.map_err(|fault| fault.locate(name, 0))?, name: name.to_owned() })
    }

    /// The next line, without its end, and its number from 1. Blank lines are returned too.
    ///
    /// # Errors
    ///
    /// If the input cannot be read or decoded, or the line is longer than the limit.
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>, Error> {
        let number = self.input.line() + 1;
        let line = self.input.next_line().map_err(|fault| fault.locate(&self.name, number))?;
        Ok(line.map(|line| (number, line)))
    }

    /// Whether a whole line has already arrived. If not, [`next_line`](Self::next_line) may wait,
    /// so this is the time to answer and flush.
    pub fn has_line_ready(&self) -> bool {
        self.input.window().contains(&b'\n')
    }

    /// What has been assumed about the encoding so far, in words for the user.
    pub fn note(&self) -> Option<&str> {
        self.input.note()
    }
}

impl fmt::Debug for LineReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LineReader").field("name", &self.name).finish_non_exhaustive()
    }
}

//! The one place where bytes become lines: decompression, decoding and line ends.

mod binary;
mod compression;
mod decode;
#[cfg(feature = "gzip")]
mod gzip;
mod words;
#[cfg(feature = "zstd")]
mod zstd;

use std::io::{self, BufReader, Cursor, Read};

use super::fault::{Fault, Parsed};
use super::{Compression, Encoding, limits};
pub(super) use binary::{TO_CSV, TO_GRAPHML, WEBGRAPH};
use decode::Decoder;
pub(super) use words::{
    is_blank, is_blank_or_comment, is_comment, is_digits, is_number, parse_number, trim, words,
};

/// Small enough that a block is still in cache when it is parsed.
const BLOCK: usize = 64 << 10;
/// Enough for every magic number, the furthest being tar's.
const HEAD: usize = 1024;
/// The escape byte, with which encodings such as ISO-2022-JP switch alphabets.
const ESCAPE: u8 = 0x1b;
/// A sample that has too little data grows by this factor.
const SAMPLE_GROWTH: usize = 4;

/// How much input to wait for at a time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Patience {
    /// Whole blocks, so that no guess depends on how a pipe cuts the stream.
    Blocks,
    /// No more than a line, so that a caller can answer it before the next is written.
    Lines,
}

/// Decoded text with LF line ends, read through a bounded window.
pub(super) struct Input<'a> {
    bytes: Box<dyn Read + 'a>,
    patience: Patience,
    block: Vec<u8>,
    decoder: Decoder,
    /// The decoded text, of which all before `position` is consumed.
    text: String,
    position: usize,
    /// Whether `bytes` has no more to give.
    ended: bool,
    line: u64,
    compression: Option<Compression>,
}

/// The first whole lines of a text, from which its layout is guessed.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub(super) text: &'a str,
    /// Whether nothing follows.
    pub(super) complete: bool,
}

impl<'a> Input<'a> {
    /// The size of a sample, unless comments or very long lines fill it.
    pub(super) const SAMPLE: usize = 256 << 10;

    /// A graph, which is in `encoding` unless it is marked otherwise.
    pub(super) fn open(
        source: impl Read + 'a,
        name: &str,
        encoding: Option<Encoding>,
    ) -> Parsed<Self> {
        Self::new(Box::new(source), name, Patience::Blocks, |_| encoding.map(|given| given.0))
    }

    /// A file beside a graph. It may share the graph's `encoding`, or be UTF-8 as answers are.
    pub(super) fn beside(
        source: impl Read + 'a,
        name: &str,
        encoding: Option<Encoding>,
        patience: Patience,
    ) -> Parsed<Self> {
        let given = encoding.map(|given| given.0);
        // An encoding such as UTF-16 shows in the first bytes, and is used only if it does. Any
        // other is tried only once the text has failed as UTF-8.
        let is_evident = |head: &[u8]| head.contains(&0) || head.contains(&ESCAPE);
        let wide =
            |head: &[u8]| given.filter(|given| !given.is_ascii_compatible() && is_evident(head));
        let mut input = Self::new(Box::new(source), name, patience, wide)?;
        input.decoder.fallback = given.filter(|given| given.is_ascii_compatible());
        Ok(input)
    }

    /// `given` says, from the first bytes, which encoding to use if they mark none.
    fn new(
        mut bytes: Box<dyn Read + 'a>,
        name: &str,
        patience: Patience,
        given: impl FnOnce(&[u8]) -> Option<&'static encoding_rs::Encoding>,
    ) -> Parsed<Self> {
        let mut head = read_head(&mut bytes, patience)?;
        let compression = compression::recognise(&head);
        if let Some(compression) = compression {
            let packed = BufReader::with_capacity(BLOCK, Cursor::new(head).chain(bytes));
            bytes = compression::unpack(compression, packed)?;
            head = read_head(&mut bytes, patience)?;
        }
        let marked = decode::marked_encoding(&head);
        let encoding = marked.or(given(&head)).or(decode::xml_encoding(&head));
        let eight_bit = encoding.is_none_or(|encoding| encoding.is_ascii_compatible());
        if let Some(format) = binary::recognise(&head, &extension(name), eight_bit) {
            return Err(Fault::Foreign(format));
        }
        Ok(Self {
            bytes: Box::new(Cursor::new(head).chain(bytes)),
            patience,
            block: vec![0; BLOCK],
            decoder: Decoder::new(encoding),
            text: String::new(),
            position: 0,
            ended: false,
            line: 0,
            compression,
        })
    }

    pub(super) fn compression(&self) -> Option<Compression> {
        self.compression
    }

    pub(super) fn encoding(&self) -> Encoding {
        Encoding(self.decoder.encoding())
    }

    /// What was assumed about the encoding, if anything.
    pub(super) fn note(&self) -> Option<&str> {
        self.decoder.note.as_deref()
    }

    /// The number of lines consumed, and so the number of the last line returned.
    pub(super) fn line(&self) -> u64 {
        self.line
    }

    /// What is decoded and not yet consumed. It may end within a line.
    pub(super) fn window(&self) -> &[u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// The [`window`](Self::window) as text, at the start of a line.
    pub(super) fn window_text(&self) -> &str {
        self.text.get(self.position..).unwrap_or_default()
    }

    /// Consumes part of the [`window`](Self::window), which holds `lines` line ends.
    pub(super) fn consume(&mut self, bytes: usize, lines: u64) {
        self.position += bytes;
        self.line += lines;
    }

    /// Adds a block to the window. Returns false if there was no more to add.
    pub(super) fn fill(&mut self) -> Parsed<bool> {
        if self.ended {
            return Ok(false);
        }
        let consumed = self.text.floor_char_boundary(self.position);
        self.text.drain(..consumed);
        self.position -= consumed;
        let wanted = if self.patience == Patience::Blocks { BLOCK } else { 1 };
        let count = read_at_least(&mut self.bytes, &mut self.block, wanted)?;
        self.ended = count < wanted;
        let pushed = self.decoder.push(&self.block[..count], self.ended, &mut self.text);
        pushed.map_err(|message| {
            let ahead = memchr::memchr_iter(b'\n', self.window()).count();
            Fault::At(self.line + ahead as u64 + 1, message)
        })?;
        Ok(true)
    }

    /// The next line, without its end.
    pub(super) fn next_line(&mut self) -> Parsed<Option<&str>> {
        let mut searched = 0;
        // The line's length, and the bytes that it takes with its end.
        let (length, taken) = loop {
            if let Some(at) = memchr::memchr(b'\n', &self.window()[searched..]) {
                break (searched + at, searched + at + 1);
            }
            searched = self.window().len();
            if searched > limits::LINE || !self.fill()? {
                break (searched, searched);
            }
        };
        if length > limits::LINE {
            let message =
                format!("the line is longer than the limit of {} MiB", limits::LINE >> 20);
            return Err(Fault::At(self.line + 1, message));
        }
        if taken == 0 {
            return Ok(None);
        }
        let start = self.position;
        self.consume(taken, 1);
        Ok(Some(&self.text[start..start + length]))
    }

    /// Whether the text stopped in the middle of the line that was returned last.
    pub(super) fn ended_within_line(&self) -> bool {
        self.ended && self.window().is_empty() && !self.text.ends_with('\n')
    }

    /// Reads to the end, so that a damaged archive is noticed.
    pub(super) fn drain(&mut self) -> Parsed {
        io::copy(&mut self.bytes, &mut io::sink())?;
        Ok(())
    }

    /// Looks ahead without consuming, far enough to get past the comments that start a file.
    pub(super) fn sample(&mut self) -> Parsed<Sample<'_>> {
        let mut size = Self::SAMPLE;
        let end = loop {
            while self.window().len() <= size && self.fill()? {}
            let text = &self.text[self.position..];
            if text.len() <= size {
                break text.len();
            }
            let cut = text.floor_char_boundary(size);
            let whole_lines = text[..cut].rfind('\n').map_or(0, |at| at + 1);
            // Two lines of data are enough. `c` starts the comments of DIMACS.
            let is_data = |line: &&str| !is_blank_or_comment(line) && !line.starts_with("c ");
            if text[..whole_lines].lines().filter(is_data).nth(1).is_some() {
                break whole_lines;
            }
            if size >= limits::LINE / SAMPLE_GROWTH {
                break cut;
            }
            size *= SAMPLE_GROWTH;
        };
        let text = &self.text[self.position..];
        Ok(Sample { text: &text[..end], complete: end == text.len() })
    }
}

/// The first bytes, from which compression, encoding and binary formats are recognised.
fn read_head(bytes: &mut dyn Read, patience: Patience) -> io::Result<Vec<u8>> {
    let mut head = vec![0; HEAD];
    let mut length = 0;
    while length < HEAD && !(patience == Patience::Lines && head.contains(&b'\n')) {
        match read_at_least(bytes, &mut head[length..], 1)? {
            0 => break,
            count => length += count,
        }
    }
    head.truncate(length);
    Ok(head)
}

/// Returns less than `wanted` only at the end of the input.
fn read_at_least(bytes: &mut dyn Read, buffer: &mut [u8], wanted: usize) -> io::Result<usize> {
    let mut length = 0;
    while length < wanted {
        lca_vicinity::interrupt::poll().map_err(io::Error::other)?;
        match bytes.read(&mut buffer[length..]) {
            Ok(0) => break,
            Ok(count) => length += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(length)
}

/// The extension of a file name in lower case, ignoring that of its compression.
pub(super) fn extension(name: &str) -> String {
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name).to_ascii_lowercase();
    let is_packing = |part: &&str| ["gz", "xz", "zst", "zstd", "bz2"].contains(part);
    name.split('.').skip(1).filter(|part| !is_packing(part)).last().unwrap_or_default().to_owned()
}

//! Puts the rows of delimited text into batches.
//!
//! Most rows are *plain*: they are one line, no wider than the header, and have no quotes but
//! around whole fields. Those are split here, many at a time. The splitter stops at any row that it
//! is not sure of, and leaves it to the general parser in `row.rs`, which gives the same cells for
//! a plain row.

use std::ops::Range;

use super::row::{Dialect, Row};
use super::{Batch, ColumnType, Counting};
use crate::formats::Delimiter;
use crate::formats::guess::layout::Layout;
use crate::formats::spelling::has_decimal_comma;
use crate::formats::text::{Input, is_blank, trim};

pub(in crate::formats) struct Splitter<'a> {
    file: &'a str,
    layout: &'a Layout,
    columns: &'a [usize],
    /// How many of the first `columns` a plain row must have something in.
    required: usize,
    /// The most fields in a plain row.
    width: usize,
    /// The name of the first of `columns`. A row that has it there may be the header again.
    first_name: Option<&'a str>,
    /// Where the fields of the current row are in the text.
    fields: Vec<Range<usize>>,
    batch: Batch,
}

impl<'a> Splitter<'a> {
    pub(in crate::formats) fn new(
        file: &'a str,
        layout: &'a Layout,
        columns: &'a [usize],
        required: usize,
    ) -> Self {
        let mut batch = Batch::default();
        batch.start(file, Counting::Lines, 0, columns.len());
        for (column, &at) in batch.columns.iter_mut().zip(columns) {
            column.has_decimal_commas =
                layout.body.iter().any(|row| has_decimal_comma(row.get(at)));
        }
        let first_name = layout.header.as_ref().zip(columns.first()).map(|(row, &at)| row.get(at));
        let width = layout.usual_width();
        Self { file, layout, columns, required, width, first_name, fields: Vec::new(), batch }
    }

    fn start_batch(&mut self, line: u64) {
        self.batch.start(self.file, Counting::Lines, line, self.columns.len());
        for column in self.batch.columns.iter_mut() {
            column.reset(ColumnType::Written);
        }
    }

    /// The plain rows that `input` has ready, which may be none, and their lines. The caller
    /// consumes those when it has done with them.
    pub(in crate::formats) fn plain_rows<'t>(&mut self, input: &'t Input) -> (&Batch, &'t str) {
        self.start_batch(input.line() + 1);
        let text = input.window_text();
        let mut length = 0;
        let mut rows = 0;
        while rows < Batch::ROWS
            && let Some(next_line) = self.split(text, length)
            && self.push_if_filled(text)
        {
            length = next_line;
            rows += 1;
        }
        self.batch.finish(rows);
        (&self.batch, &text[..length])
    }

    /// A batch of one row from the general parser. `last_cell` takes the place of the last column.
    pub(in crate::formats) fn single_row(&mut self, row: &Row, last_cell: Option<&str>) -> &Batch {
        self.start_batch(row.line);
        for (place, &at) in self.columns.iter().enumerate() {
            let replacement = last_cell.filter(|_| place + 1 == self.columns.len());
            self.batch.columns[place].push_text(replacement.unwrap_or(self.layout.cell(row, at)));
        }
        self.batch.finish(1);
        &self.batch
    }

    #[inline]
    fn push_if_filled(&mut self, text: &str) -> bool {
        let cell = |at: usize| match self.layout.folder_value(at) {
            Some(value) => value,
            None => self.fields.get(at).map_or("", |field| trim(&text[field.clone()])),
        };
        let is_filled = match self.required {
            0 => self.fields.iter().any(|field| !trim(&text[field.clone()]).is_empty()),
            count => self.columns[..count].iter().all(|&at| !cell(at).is_empty()),
        };
        if !is_filled || self.first_name.is_some_and(|name| name == cell(self.columns[0])) {
            return false;
        }
        for (column, &at) in self.batch.columns.iter_mut().zip(self.columns) {
            column.push_text(cell(at));
        }
        true
    }

    /// Finds the fields of the line at `start` if it is plain, and returns where the next starts.
    #[inline]
    fn split(&mut self, text: &str, start: usize) -> Option<usize> {
        let first = text[start..].chars().next()?;
        if matches!(first, '#' | '%' | '/') || is_blank(first) {
            return None;
        }
        self.fields.clear();
        let dialect = self.layout.dialect;
        let next_line = match dialect.delimiter {
            Delimiter::Space => split_at_blanks(text.as_bytes(), start, dialect, &mut self.fields),
            _ => split_at_delimiter(text.as_bytes(), start, dialect, &mut self.fields),
        }?;
        let surplus = self.fields.get(self.width..).unwrap_or_default();
        surplus.iter().all(Range::is_empty).then_some(next_line)
    }
}

/// Beyond this the general parser takes over, which knows the limit on the number of fields.
const MOST_FIELDS: usize = 4096;

#[inline]
fn split_at_delimiter(
    text: &[u8],
    mut start: usize,
    dialect: Dialect,
    fields: &mut Vec<Range<usize>>,
) -> Option<usize> {
    let delimiter = dialect.delimiter.byte();
    let quote = dialect.quote as u8;
    while fields.len() < MOST_FIELDS {
        let mut end = start + memchr::memchr3(delimiter, b'\n', quote, &text[start..])?;
        if text[end] != quote {
            fields.push(start..end);
        } else {
            let closing = end + 1 + memchr::memchr2(quote, b'\n', &text[end + 1..])?;
            if end > start || text[closing] != quote {
                return None;
            }
            fields.push(start + 1..closing);
            end = closing + 1;
        }
        match *text.get(end)? {
            b'\n' => return Some(end + 1),
            mark if mark == delimiter => start = end + 1,
            _ => return None,
        }
    }
    None
}

fn split_at_blanks(
    text: &[u8],
    mut start: usize,
    dialect: Dialect,
    fields: &mut Vec<Range<usize>>,
) -> Option<usize> {
    // A remark or NetworkX's attributes may follow the fields.
    let is_plain = |byte: u8| {
        byte.is_ascii_graphic() && byte != dialect.quote as u8 && !matches!(byte, b'#' | b'{')
    };
    while fields.len() < MOST_FIELDS {
        let end = start + text[start..].iter().position(|&byte| !is_plain(byte))?;
        if end > start {
            fields.push(start..end);
        }
        match text[end] {
            b'\n' => return Some(end + 1),
            b' ' | b'\t' => start = end + 1,
            _ => return None,
        }
    }
    None
}

//! Splits lines into fields: RFC 4180, with blanks around a field ignored.

use crate::formats::fault::{Fault, Parsed, refuse, shown};
use crate::formats::text::{Input, Sample, is_blank, is_blank_or_comment, trim};
use crate::formats::{Delimiter, limits};

/// How the fields of a table are written.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Dialect {
    pub(in crate::formats) delimiter: Delimiter,
    pub(in crate::formats) quote: char,
}

/// The unquoted, trimmed fields of one row, which may span lines.
#[derive(Clone, Default)]
pub(in crate::formats) struct Row {
    joined: String,
    ends: Vec<usize>,
    width: usize,
    /// Where the row starts.
    pub(in crate::formats) line: u64,
    /// Whether some field was in quotes.
    pub(in crate::formats) quoted: bool,
    /// Whether some field starts with a quote that does not enclose it.
    pub(in crate::formats) stray_quote: bool,
    /// Whether a blank such as the no-break space ended a field, in a line that has plain ones too.
    pub(in crate::formats) cut_at_odd_blank: bool,
    /// What follows the fields of a row that blanks separate: NetworkX's attributes, or a remark.
    pub(in crate::formats) tail: String,
    /// Whether a quote is open, so that the row goes on in the next line.
    open: bool,
}

impl Row {
    /// A row that was never a line of text.
    pub(in crate::formats) fn of<S: AsRef<str>>(fields: impl IntoIterator<Item = S>) -> Self {
        let mut row = Self::default();
        for field in fields {
            row.joined.push_str(field.as_ref());
            row.end_field();
        }
        row
    }

    pub(in crate::formats) fn on_line(self, line: u64) -> Self {
        Self { line, ..self }
    }

    /// The first `width` fields, and then `more`.
    pub(in crate::formats) fn continued_at<'a>(
        &'a self,
        width: usize,
        more: impl Iterator<Item = &'a str>,
    ) -> Self {
        let fields = (0..width).map(|column| self.get(column)).chain(more);
        Self { line: self.line, quoted: self.quoted, ..Self::of(fields) }
    }

    /// The field, which is empty if the row is too short.
    #[inline]
    pub(in crate::formats) fn get(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        trim(&self.joined[column.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    /// The number of fields, less the empty ones at the end.
    pub(in crate::formats) fn width(&self) -> usize {
        self.width
    }

    /// The number of fields, with the empty ones at the end.
    pub(in crate::formats) fn slots(&self) -> usize {
        self.ends.len()
    }

    pub(in crate::formats) fn fields(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|column| self.get(column))
    }

    pub(in crate::formats) fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.fields().filter(|field| !field.is_empty())
    }

    /// The row for a message.
    pub(in crate::formats) fn shown(&self) -> String {
        /// More would not fit anyway.
        const MOST_FIELDS: usize = 30;
        shown(&self.filled().take(MOST_FIELDS).collect::<Vec<_>>().join(", "))
    }

    #[inline]
    fn end_field(&mut self) {
        self.ends.push(self.joined.len());
        if !self.get(self.ends.len() - 1).is_empty() {
            self.width = self.ends.len();
        }
    }

    fn start(&mut self, line: u64) {
        self.width = 0;
        self.joined.clear();
        self.ends.clear();
        self.tail.clear();
        self.cut_at_odd_blank = false;
        self.line = line;
        self.quoted = false;
        self.stray_quote = false;
        self.open = false;
    }
}

impl Dialect {
    /// How many rows the guesses look at.
    pub(in crate::formats) const FIRST_ROWS: usize = 2000;

    /// One line on its own, as a row.
    pub(in crate::formats) fn split(self, line: &str) -> Row {
        let mut row = Row::default();
        row.stray_quote |= self.extend(&mut row, line).is_err() || row.open;
        row
    }

    /// The first rows of a sample that are not empty.
    pub(in crate::formats) fn first_rows(self, sample: Sample, skipped_lines: u64) -> Vec<Row> {
        let mut rows = Vec::new();
        let mut row = Row::default();
        for (line, number) in sample.text.lines().zip(1..).skip(skipped_lines as usize) {
            if !row.open {
                if is_blank_or_comment(line) {
                    continue;
                }
                row.start(number);
            }
            if rows.len() == Self::FIRST_ROWS || self.extend(&mut row, line).is_err() {
                break;
            }
            if !row.open && row.width() > 0 {
                rows.push(row.clone());
            }
        }
        rows
    }

    /// Reads one line, or more if a quote is open. A line that starts like a comment leaves the
    /// row empty, unless `is_row` says otherwise. Returns false at the end.
    pub(in crate::formats) fn next_row(
        self,
        input: &mut Input,
        row: &mut Row,
        is_row: impl FnOnce(&str, u64) -> bool,
    ) -> Parsed<bool> {
        row.start(input.line() + 1);
        match input.next_line()? {
            None => return Ok(false),
            Some(line) if is_blank_or_comment(line) && !is_row(line, row.line) => {}
            Some(line) => self.extend(row, line)?,
        }
        while row.open {
            let Some(line) = input.next_line()?.filter(|_| row.joined.len() <= limits::LINE) else {
                return Err(Fault::At(row.line, "a quote opens here and is never closed".into()));
            };
            self.extend(row, line)?;
        }
        Ok(true)
    }

    /// Adds the fields of one line to a row.
    fn extend(self, row: &mut Row, line: &str) -> Parsed {
        let mut rest = Some(line);
        if row.open {
            row.joined.push('\n');
            let Some(after) = self.unquote(line, &mut row.joined) else { return Ok(()) };
            let Some(next) = self.after_quote(after) else {
                let message = "a quote opens here and is not closed at the end of a field";
                return Err(Fault::At(row.line, message.into()));
            };
            row.end_field();
            rest = next;
            row.open = false;
        }
        while let Some(text) = rest {
            if row.ends.len() == limits::COLUMNS {
                refuse!("the row has more than the limit of {} fields", limits::COLUMNS);
            }
            let text = self.skip_blanks(text);
            let is_tail = || text.starts_with(['{', '#']);
            if self.delimiter == Delimiter::Space && row.ends.len() >= 2 && is_tail() {
                row.tail.push_str(text);
                break;
            }
            if let Some(inside) = text.strip_prefix(self.quote) {
                let start = row.joined.len();
                let Some(after) = self.unquote(inside, &mut row.joined) else {
                    row.open = true;
                    row.quoted = true;
                    break;
                };
                if let Some(next) = self.after_quote(after) {
                    row.end_field();
                    rest = next;
                    row.quoted = true;
                    continue;
                }
                row.joined.truncate(start);
                row.stray_quote = true;
            }
            let (field, next) = self.cut(text).map_or((text, None), |(a, b)| (a, Some(b)));
            if self.delimiter == Delimiter::Space && row.ends.len() < 2 {
                let is_odd = text.as_bytes().get(field.len()).is_some_and(|byte| !byte.is_ascii());
                row.cut_at_odd_blank |= is_odd && trim(line).contains([' ', '\t']);
            }
            row.joined.push_str(field);
            row.end_field();
            rest = next;
        }
        Ok(())
    }

    #[inline]
    fn skip_blanks(self, text: &str) -> &str {
        text.trim_start_matches(|c| is_blank(c) && (c != '\t' || self.delimiter != Delimiter::Tab))
    }

    #[inline]
    /// The text before the first delimiter, and after it.
    fn cut(self, text: &str) -> Option<(&str, &str)> {
        let byte = self.delimiter.byte();
        match self.delimiter {
            Delimiter::Space => text.split_once(is_blank),
            _ => text.bytes().position(|b| b == byte).map(|at| (&text[..at], &text[at + 1..])),
        }
    }

    /// Copies up to the closing quote, and returns what follows it.
    fn unquote<'a>(self, mut text: &'a str, out: &mut String) -> Option<&'a str> {
        while let Some((inside, after)) = text.split_once(self.quote) {
            out.push_str(inside);
            let Some(more) = after.strip_prefix(self.quote) else { return Some(after) };
            out.push(self.quote);
            text = more;
        }
        out.push_str(text);
        None
    }

    /// The next field's text, if any, provided that the quote really ended its field.
    fn after_quote(self, after: &str) -> Option<Option<&str>> {
        let (gap, next) = self.cut(after).map_or((after, None), |(gap, next)| (gap, Some(next)));
        trim(gap).is_empty().then_some(next)
    }
}

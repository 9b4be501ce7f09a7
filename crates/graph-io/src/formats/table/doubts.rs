//! Watches the rows of an edge list for signs that it is being misread.

use super::row::Row;
use crate::formats::Delimiter;
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::guess::dialect::has_mark;
use crate::formats::guess::layout::Layout;
use crate::formats::tally::{Doubt, Tally};
use crate::formats::text::{is_digits, trim};

pub(in crate::formats) struct Doubts<'a> {
    layout: &'a Layout,
    delimiter_was_given: bool,
    has_spaces: bool,
    width: usize,
    pub(in crate::formats) tally: Tally,
}

impl<'a> Doubts<'a> {
    pub(in crate::formats) fn new(layout: &'a Layout, delimiter_was_given: bool) -> Self {
        let edges = layout.body.iter().map(|row| layout.ends(row));
        let edges = edges.filter(|ends| !ends.contains(&""));
        let width = match &layout.header {
            Some(header) => header.width(),
            None => layout.body.iter().map(Row::width).find(|&width| width > 1).unwrap_or(2),
        };
        Self {
            layout,
            delimiter_was_given,
            has_spaces: edges.clone().flatten().any(|end| end.contains(' ')),
            width,
            tally: Tally::new("line", edges),
        }
    }

    /// The number of fields that a row may have without remark.
    pub(in crate::formats) fn width(&self) -> usize {
        self.width
    }

    /// Whether a line that starts like a comment is a row. Below a header, a full row is.
    pub(in crate::formats) fn is_row(&mut self, line: &str, number: u64) -> bool {
        let is_glued = trim(line).chars().nth(1).is_some_and(char::is_alphanumeric);
        if !is_glued || number <= self.layout.preamble_end {
            return false;
        }
        let row = self.layout.dialect.split(line);
        let is_spreadsheet_gap = row.get(0) == "#N/A";
        if row.width() != self.width || self.tally.is_numeric() && !is_spreadsheet_gap {
            return false;
        }
        if is_spreadsheet_gap {
            return true;
        }
        let is_headed = self.layout.header.is_some();
        let is_again = |header: &Row| header.fields().skip(1).eq(row.fields().skip(1));
        if self.layout.is_header_commented && self.layout.header.as_ref().is_some_and(is_again) {
            return false;
        }
        let is_row = is_headed
            && !row.stray_quote
            && !(self.layout.is_header_commented
                && self.layout.dialect.delimiter == Delimiter::Space);
        self.tally.add(if is_row { Doubt::Uncommented } else { Doubt::Commented }, number, || {
            shown(line)
        });
        is_row
    }

    pub(in crate::formats) fn is_header_again(&mut self, row: &Row) -> bool {
        let ends = self.layout.ends(row);
        let is_same = |header: &Row| self.layout.ends(header) == ends && !is_digits(ends[0]);
        let is_again = self.layout.header.as_ref().is_some_and(is_same);
        if is_again {
            self.tally.add(Doubt::RepeatedHeader, row.line, || row.shown());
        }
        is_again
    }

    pub(in crate::formats) fn edge(&mut self, row: &Row, ends: [&str; 2]) {
        self.tally.edge(ends, row.line, || row.shown());
        for (doubt, applies) in [
            (Doubt::Wide, row.width() > self.width),
            (Doubt::StrayQuote, row.stray_quote),
            (Doubt::LineBreak, row.quoted && ends.iter().any(|end| end.contains('\n'))),
            (Doubt::OddBlank, row.cut_at_odd_blank),
        ] {
            if applies {
                self.tally.add(doubt, row.line, || row.shown());
            }
        }
    }

    /// `cut_short` says that the file stops within this row.
    pub(in crate::formats) fn lone_label(
        &mut self,
        row: &Row,
        label: &str,
        cut_short: bool,
    ) -> Parsed {
        let delimiter = self.layout.dialect.delimiter;
        let has_words = label.contains(' ');
        let is_unsplit = has_mark(label) || has_words && !self.has_spaces && row.slots() == 1;
        if is_unsplit && row.width() == 1 && !row.quoted && !self.delimiter_was_given {
            refuse!(
                "{} is not two labels with a {delimiter} between them, as other rows are; start \
                 a remark with #, or give --delimiter {delimiter} if it is one label",
                shown(label)
            );
        }
        // A lone word is how a plain edge list gives an isolated vertex.
        let is_usual = matches!(delimiter, Delimiter::Tab | Delimiter::Space)
            && self.layout.header.is_none()
            && row.width() == 1
            && (self.width == 2 || self.width == 3 && self.layout.columns.weight.is_some())
            && match self.tally.is_numeric() {
                true => is_digits(label),
                false => label.contains(char::is_alphanumeric),
            };
        if !is_usual || has_words || cut_short {
            self.tally.add(Doubt::OneEnd, row.line, || row.shown());
        }
        Ok(())
    }
}

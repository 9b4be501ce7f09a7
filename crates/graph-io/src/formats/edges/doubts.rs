//! Watches the lines of an edge list for signs that they are being split or skipped wrongly.

use super::tally::{Doubt, Tally};
use crate::formats::Delimiter;
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::guess::dialect::has_mark;
use crate::formats::guess::layout::Layout;
use crate::formats::table::row::Row;
use crate::formats::text::{is_digits, trim};

pub(super) struct Doubts<'a> {
    layout: &'a Layout,
    delimiter_was_given: bool,
    /// Whether some of the first labels have spaces in them.
    has_spaces: bool,
    width: usize,
}

impl<'a> Doubts<'a> {
    pub(super) fn new(layout: &'a Layout, delimiter_was_given: bool) -> Self {
        let edges = layout.body.iter().map(|row| layout.ends(row));
        let has_spaces =
            edges.filter(|ends| !ends.contains(&"")).flatten().any(|it| it.contains(' '));
        Self { layout, delimiter_was_given, has_spaces, width: layout.usual_width() }
    }

    /// Whether a line that starts like a comment is a row. Below a header, a full row is.
    pub(super) fn is_row(&self, line: &str, number: u64, tally: &mut Tally) -> bool {
        let layout = self.layout;
        // `#rust` may be a label, but `# rust` is a remark.
        if !trim(line).chars().nth(1).is_some_and(char::is_alphanumeric) {
            return false;
        }
        let row = layout.dialect.split(line);
        if row.width() != self.width {
            return false;
        }
        // This is a spreadsheet's missing value.
        if row.get(0) == "#N/A" {
            return true;
        }
        let is_the_same = |header: &Row| (1..self.width).all(|at| header.get(at) == row.get(at));
        let is_header_again =
            layout.is_header_commented && layout.header.as_ref().is_some_and(is_the_same);
        if tally.is_numeric() || is_header_again {
            return false;
        }
        // With blanks for delimiters, any remark of the right number of words is a full row.
        let has_remarks =
            layout.is_header_commented && layout.dialect.delimiter == Delimiter::Space;
        let is_row = layout.header.is_some() && !row.stray_quote && !has_remarks;
        let doubt = if is_row { Doubt::Uncommented } else { Doubt::Commented };
        tally.add(doubt, number, || shown(line));
        is_row
    }

    pub(super) fn is_header_again(&self, row: &Row, tally: &mut Tally) -> bool {
        let ends = self.layout.ends(row);
        let is_same = |header: &Row| self.layout.ends(header) == ends && !is_digits(ends[0]);
        let is_again = self.layout.header.as_ref().is_some_and(is_same);
        if is_again {
            tally.add(Doubt::RepeatedHeader, row.line, || row.shown());
        }
        is_again
    }

    pub(super) fn edge(&self, row: &Row, ends: [&str; 2], tally: &mut Tally) {
        for (doubt, applies) in [
            (Doubt::Wide, row.width() > self.width),
            (Doubt::StrayQuote, row.stray_quote),
            (Doubt::LineBreak, row.quoted && ends.iter().any(|end| end.contains('\n'))),
            (Doubt::OddBlank, row.cut_at_odd_blank),
        ] {
            if applies {
                tally.add(doubt, row.line, || row.shown());
            }
        }
    }

    /// A row with one end. `cut_short` says that the file stops within it.
    pub(super) fn lone_label(
        &self,
        row: &Row,
        label: &str,
        cut_short: bool,
        tally: &mut Tally,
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
        let is_plain_list = matches!(delimiter, Delimiter::Tab | Delimiter::Space)
            && self.layout.header.is_none()
            && (self.width == 2 || self.width == 3 && self.layout.columns.weight.is_some());
        let is_like_the_others = match tally.is_numeric() {
            true => is_digits(label),
            false => label.contains(char::is_alphanumeric),
        };
        let is_usual = is_plain_list && row.width() == 1 && is_like_the_others && !has_words;
        if !is_usual || cut_short {
            tally.add(Doubt::OneEnd, row.line, || row.shown());
        }
        Ok(())
    }
}

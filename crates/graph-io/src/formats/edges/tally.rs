//! Counts the doubtful rows of a table, and says one thing about each kind.

use crate::formats::spelling::{as_integer, looks_missing};
use crate::formats::text::is_digits;

#[derive(Clone, Copy)]
pub(super) enum Doubt {
    OneEnd,
    NotANumber,
    Decimal,
    Missing,
    Wide,
    StrayQuote,
    LineBreak,
    OddBlank,
    Commented,
    Uncommented,
    RepeatedHeader,
}

impl Doubt {
    fn describe(self) -> &'static str {
        match self {
            Self::OneEnd => "has one label, which was read as a vertex with no edge",
            Self::NotANumber => "has a label that is not a whole number, unlike most; it is text",
            Self::Decimal => "has a label with a decimal point; labels are text, so 7.0 is not 7",
            Self::Missing => "has what may be a missing value, which was read as a label",
            Self::Wide => {
                "has more fields than the first row; a label that holds the delimiter needs quotes"
            }
            Self::StrayQuote => "has a quote that does not enclose its field, and was kept",
            Self::LineBreak => "has a quoted label with a line break in it",
            Self::OddBlank => {
                "was split at a no-break space or the like; a label that holds one needs quotes"
            }
            Self::Commented => "was skipped as a comment; a label that starts so needs quotes",
            Self::Uncommented => {
                "is a full row below the header, and so was not taken as a comment"
            }
            Self::RepeatedHeader => "repeats the header, and was skipped",
        }
    }
}

pub(super) struct Tally {
    /// What the rows are counted in: lines, or rows.
    unit: &'static str,
    /// Whether at least half of the first edges are between whole numbers.
    numeric: bool,
    /// For each kind of doubt, a note on its first row, and the number of rows.
    seen: [Option<(String, u64)>; Doubt::RepeatedHeader as usize + 1],
    /// The labels that look missing.
    missing: Vec<String>,
    has_respelled_integers: bool,
}

impl Tally {
    /// `edges` are the first of the table, which show whether its labels are numbers.
    pub(super) fn new<'a>(
        unit: &'static str,
        edges: impl Iterator<Item = [&'a str; 2]> + Clone,
    ) -> Self {
        let numbered = edges.clone().filter(|ends| ends.iter().all(|end| is_digits(end))).count();
        let numeric = numbered > 0 && numbered * 2 >= edges.count();
        Self {
            unit,
            numeric,
            seen: Default::default(),
            missing: Vec::new(),
            has_respelled_integers: false,
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        self.numeric
    }

    pub(super) fn add(&mut self, doubt: Doubt, at: u64, text: impl FnOnce() -> String) {
        let first = || (format!("{} {at}, {}, {}", self.unit, text(), doubt.describe()), 0);
        let (_, count) = self.seen[doubt as usize].get_or_insert_with(first);
        *count += 1;
    }

    /// Looks at how the ends of an edge are spelled.
    #[inline]
    pub(super) fn edge(&mut self, ends: [&str; 2], at: u64, text: impl Fn() -> String) {
        let is_missing = ends.into_iter().any(looks_missing);
        let is_float = ends.into_iter().any(is_whole_float);
        let is_unlike_the_rest = self.numeric && !ends.into_iter().all(is_digits);
        if !is_missing && !is_float && !is_unlike_the_rest {
            return;
        }
        self.has_respelled_integers |= is_float;
        for end in ends.into_iter().filter(|end| looks_missing(end)) {
            if !self.missing.iter().any(|known| known == end) {
                self.missing.push(end.into());
            }
        }
        for (doubt, applies) in [
            (Doubt::NotANumber, is_unlike_the_rest),
            (Doubt::Missing, !self.numeric && is_missing),
            (Doubt::Decimal, !self.numeric && is_float),
        ] {
            if applies {
                self.add(doubt, at, &text);
            }
        }
    }

    pub(super) fn into_notes(self) -> Vec<String> {
        let mut missing = self.missing.join(",");
        // A shell would take these for its own.
        if missing.contains(['#', '<', '\\']) {
            missing = format!("'{missing}'");
        }
        let mut notes = Vec::new();
        for (kind, seen) in self.seen.into_iter().enumerate() {
            let Some((mut note, count)) = seen else { continue };
            if count > 1 {
                note += &format!(" ({count} such rows)");
            }
            // Among whole numbers, a missing value or a decimal point is noted as no whole number.
            let covers =
                |doubt: Doubt| kind == doubt as usize || kind == Doubt::NotANumber as usize;
            if covers(Doubt::Missing) && !missing.is_empty() {
                note += &format!("; --missing {missing} reads it as no label");
            }
            if covers(Doubt::Decimal) && self.has_respelled_integers {
                note += "; --integer-labels reads 7.0 and 7e+00 as 7";
            }
            notes.push(note);
        }
        notes
    }
}

/// Whether a label is a whole number written as a float, such as `7.0` or `1e+05`.
#[inline]
fn is_whole_float(label: &str) -> bool {
    // The first two tests only save time. Unlike `any`, the fold has no branch for each byte.
    matches!(label.as_bytes(), [b'0'..=b'9' | b'-', ..])
        && label.bytes().fold(false, |any, byte| any | matches!(byte, b'.' | b'+'))
        && as_integer(label, &mut String::new())
}

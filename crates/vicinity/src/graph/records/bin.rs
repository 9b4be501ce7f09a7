//! The labels of the bins in a table of keys. Stores hold them, so they must not change.

use std::fmt;

/// Starts the label of every bin, and separates its parts. Unicode keeps this last character out of
/// text, and it sorts after all others.
pub(super) const MARK: char = '\u{10FFFF}';

/// A vertex of a table that is not a record. It displays as its label.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bin<'a> {
    /// The records that have this value in this column.
    Key {
        /// The column, as the options name it.
        column: &'a str,
        /// The value.
        value: &'a str,
    },
    /// The records that have this priority. It makes no neighbours.
    Priority(f64),
    /// What a store remembers: the text of its [`Sharing`](super::Sharing). It has no records.
    Settings(&'a str),
}

impl<'a> Bin<'a> {
    /// Whether `label` is kept for bins, so that no record may have it.
    #[inline]
    pub fn is_label(label: &str) -> bool {
        label.starts_with(MARK)
    }

    /// The bin with this label.
    pub fn parse(label: &'a str) -> Option<Self> {
        let (column, value) = label.strip_prefix(MARK)?.split_once(MARK)?;
        if !column.is_empty() {
            return Some(Self::Key { column, value });
        }
        match value.strip_prefix(MARK) {
            Some(settings) => Some(Self::Settings(settings)),
            None => value.parse().ok().map(Self::Priority),
        }
    }
}

impl fmt::Display for Bin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key { column, value } => write!(f, "{MARK}{column}{MARK}{value}"),
            // Adding zero turns -0 into 0, so that one number has one label.
            Self::Priority(number) => write!(f, "{MARK}{MARK}{:e}", number + 0.0),
            Self::Settings(text) => write!(f, "{MARK}{MARK}{MARK}{text}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::label::natural_order;

    #[test]
    fn labels_read_back_and_sort_after_every_record() {
        let bins =
            [Bin::Key { column: "é", value: "a=b" }, Bin::Priority(-0.25), Bin::Settings("x")];
        let mut before = String::from("\u{10FFFE}");
        for bin in bins {
            let label = bin.to_string();
            assert_eq!(Bin::parse(&label), Some(bin));
            assert!(natural_order(&before, &label).is_lt());
            before = label;
        }
        assert_eq!(Bin::parse("email"), None);
    }
}

//! The names and first rows of a table, and what its values say of each column.

use std::cell::OnceCell;

use hashbrown::{HashMap, HashSet};

use super::names::SEARCHED_COLUMNS;
use crate::formats::fault::shown;
use crate::formats::spelling::looks_missing;
use crate::formats::table::Field;
use crate::formats::table::row::Row;
use crate::formats::text::{is_digits, parse_number};

/// The share of rows that is as good as all of them.
pub(super) const NEARLY_ALL: f64 = 0.9;

/// What a column holds, leaving aside what looks missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Kind {
    Empty,
    Whole,
    /// Numbers, of which some are not whole.
    Fraction,
    Date,
    Text,
}

struct Column<'a> {
    kind: Kind,
    distinct: HashSet<&'a str>,
}

/// The top of a table, from a text file or from Parquet.
pub(in crate::formats) struct Sheet<'a> {
    /// Has a field for each column, if only an empty one.
    pub(in crate::formats) header: Option<&'a Row>,
    pub(in crate::formats) body: &'a [Row],
    /// The columns from this one on are in the names of folders, and so are no weights.
    pub(in crate::formats) stored_width: usize,
    /// The types of the columns. Text has none.
    pub(in crate::formats) fields: &'a [Field],
    pub(in crate::formats) is_frame: bool,
    /// The two columns that were a data frame's index.
    pub(in crate::formats) index: Option<[usize; 2]>,
    columns: Vec<OnceCell<Column<'a>>>,
}

impl<'a> Sheet<'a> {
    pub(in crate::formats) fn new(header: Option<&'a Row>, body: &'a [Row]) -> Self {
        let width = body.iter().chain(header).map(Row::width).max().unwrap_or(0);
        let columns = (0..width.min(SEARCHED_COLUMNS)).map(|_| OnceCell::new()).collect();
        Self {
            header,
            body,
            stored_width: usize::MAX,
            fields: &[],
            is_frame: false,
            index: None,
            columns,
        }
    }

    /// Whether the column has one readable value in each row. Others are empty in `body`.
    pub(super) fn is_flat(&self, at: usize) -> bool {
        self.fields.get(at).is_none_or(Field::is_flat)
    }

    /// The number of columns that guesses look at.
    pub(in crate::formats) fn width(&self) -> usize {
        self.columns.len()
    }

    pub(in crate::formats) fn name(&self, at: usize) -> &'a str {
        self.header.map_or("", |header| header.get(at))
    }

    /// What to give an option for this column, with no need for quotes in a shell.
    pub(in crate::formats) fn argument(&self, at: usize) -> String {
        let name = self.name(at);
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
        let is_first = (0..at).all(|before| self.name(before) != name);
        match is_plain && is_first && !name.is_empty() {
            true => name.into(),
            false => (at + 1).to_string(),
        }
    }

    /// The column for a message.
    pub(in crate::formats) fn shown(&self, at: usize) -> String {
        if self.name(at).is_empty() { (at + 1).to_string() } else { shown(self.name(at)) }
    }

    pub(in crate::formats) fn values(
        &self,
        at: usize,
    ) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.body.iter().map(move |row| row.get(at)).filter(|value| !value.is_empty())
    }

    fn column(&self, at: usize) -> Option<&Column<'a>> {
        Some(self.columns.get(at)?.get_or_init(|| {
            let distinct: HashSet<_> = self.values(at).filter(|v| !looks_missing(v)).collect();
            let kinds = distinct.iter().map(|value| kind_of(value));
            let kind = kinds.reduce(|a, b| match (a, b) {
                _ if a == b => a,
                (Kind::Whole, Kind::Fraction) | (Kind::Fraction, Kind::Whole) => Kind::Fraction,
                _ => Kind::Text,
            });
            Column { kind: kind.unwrap_or(Kind::Empty), distinct }
        }))
    }

    pub(in crate::formats) fn kind(&self, at: usize) -> Kind {
        self.column(at).map_or(Kind::Empty, |column| column.kind)
    }

    pub(in crate::formats) fn is_numeric(&self, at: usize) -> bool {
        matches!(self.kind(at), Kind::Whole | Kind::Fraction)
    }

    /// Whether the values could name vertices. A table with no rows is given the benefit.
    pub(in crate::formats) fn holds_labels(&self, at: usize) -> bool {
        self.body.is_empty() || matches!(self.kind(at), Kind::Whole | Kind::Text)
    }

    pub(in crate::formats) fn distinct(&self, at: usize) -> usize {
        self.column(at).map_or(0, |column| column.distinct.len())
    }

    pub(in crate::formats) fn has(&self, at: usize, value: &str) -> bool {
        self.column(at).is_some_and(|column| column.distinct.contains(value))
    }

    /// Whether some value is in both columns, as it is for the ends of most graphs.
    pub(in crate::formats) fn overlap(&self, [a, b]: [usize; 2]) -> bool {
        self.values(a).any(|value| self.has(b, value))
    }

    /// Whether the column counts the rows, from 0 or from 1.
    pub(in crate::formats) fn counts_rows(&self, at: usize) -> bool {
        let from =
            |start: u64| self.body.iter().zip(start..).all(|(row, n)| row.get(at).parse() == Ok(n));
        from(0) || from(1)
    }

    /// The share of rows whose values in these columns pass `test`.
    pub(in crate::formats) fn share(
        &self,
        [a, b]: [usize; 2],
        test: impl Fn(&str, &str) -> bool,
    ) -> f64 {
        let passed = self.body.iter().filter(|row| test(row.get(a), row.get(b))).count();
        passed as f64 / self.body.len().max(1) as f64
    }

    /// The share of rows that would be self loops.
    pub(in crate::formats) fn loops(&self, ends: [usize; 2]) -> f64 {
        self.share(ends, |a, b| a == b && !a.is_empty())
    }

    /// A value of the pair `ids` that goes with two values of the pair `facts`, if there is one.
    pub(in crate::formats) fn clash(&self, ids: [usize; 2], facts: [usize; 2]) -> Option<&'a str> {
        let mut known = HashMap::new();
        let ends = self
            .body
            .iter()
            .flat_map(|row| [0, 1].map(|end| (row.get(ids[end]), row.get(facts[end]))));
        let mut ends = ends.filter(|(id, _)| !id.is_empty());
        ends.find(|&(id, fact)| *known.entry(id).or_insert(fact) != fact).map(|(id, _)| id)
    }
}

fn kind_of(value: &str) -> Kind {
    if is_digits(value) {
        return Kind::Whole;
    }
    match parse_number(value) {
        Some(number) if number.fract() == 0.0 => Kind::Whole,
        Some(number) if number.is_finite() => Kind::Fraction,
        _ if is_date(value) => Kind::Date,
        _ => Kind::Text,
    }
}

/// `2024-01-31` or `31/01/2024`, with or without a time.
fn is_date(value: &str) -> bool {
    let day = value.split([' ', 'T']).next().unwrap_or_default();
    let lengths = day.split(['-', '/']).map(|part| if is_digits(part) { part.len() } else { 0 });
    matches!(lengths.take(4).collect::<Vec<_>>()[..], [4, 2, 2] | [1 | 2, 1 | 2, 4])
}

//! Reads a table as a matrix, in which each entry is an edge from its row to its column.
//!
//! An entry of 0 is no edge, unless the entries are distances. Then it is the closest of all.

use hashbrown::HashSet;
use lca_vicinity::Side;

use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::guess::margins::{ColumnLabels, Margins};
use crate::formats::guess::matrices::{Triangle, entry};
use crate::formats::output::{Output, Siding};
use crate::formats::spelling::looks_missing;
use crate::formats::table::row::{Dialect, Row};
use crate::formats::text::Input;
use crate::formats::{Format, ReadOptions};

pub(in crate::formats) struct Matrix {
    dialect: Dialect,
    margins: Margins,
}

/// The entries that are off the diagonal and on one side of it.
#[derive(Clone, Copy, Default)]
struct Half {
    zeros: u64,
    others: u64,
}

/// A matrix that is being read.
struct Reading<'a> {
    margins: &'a Margins,
    distances: bool,
    /// The labels of the columns, as far as they are known.
    columns: Vec<String>,
    rows_read: usize,
    /// The row, column and value of the entries in columns whose labels had not come yet.
    waiting: Vec<(usize, usize, f64)>,
    below: Half,
    above: Half,
    has_scores: bool,
}

impl Matrix {
    pub(in crate::formats) fn new(dialect: Dialect, margins: Margins) -> Self {
        Self { dialect, margins }
    }

    pub(super) fn read(self, input: &mut Input, options: &ReadOptions, out: &mut Output) -> Parsed {
        let margins = &self.margins;
        options.check_weight_name(Format::AdjacencyMatrix)?;
        out.report.format = Format::AdjacencyMatrix;
        if !margins.is_square && margins.has_row_labels {
            out.ask_for_sides(Siding::OwnLabels);
        } else if !margins.is_square || out.has_sides() {
            out.ask_for_sides(Siding::Prefixed);
        }
        let header: &[String] = match &margins.columns {
            ColumnLabels::Known(labels) => labels,
            ColumnLabels::LikeRows { .. } => &[],
        };
        if header.iter().any(String::is_empty) {
            refuse!(file: "a column of the matrix has no label");
        }
        let known: HashSet<&str> = header.iter().map(String::as_str).collect();
        // The rows of a triangle may go on where its header stops.
        let must_be_known = margins.is_square && margins.triangle.is_none() && !header.is_empty();
        let mut without_row = known.clone();

        let mut reading = Reading {
            margins,
            distances: options.distances,
            columns: header.to_vec(),
            rows_read: 0,
            waiting: Vec::new(),
            below: Half::default(),
            above: Half::default(),
            has_scores: false,
        };
        let mut row = Row::default();
        let is_row = |line: &str, _| known.contains(self.dialect.split(line).get(0));
        while self.dialect.next_row(input, &mut row, is_row)? {
            if row.line <= margins.preamble_end || row.width() == 0 {
                continue;
            }
            let label = match header.get(reading.rows_read) {
                _ if margins.has_row_labels => row.get(0).to_owned(),
                Some(label) if margins.is_square => label.clone(),
                _ => reading.rows_read.to_string(),
            };
            let is_surplus = !known.contains(label.as_str()) || reading.rows_read == header.len();
            if label.is_empty() || must_be_known && is_surplus {
                refuse!(
                    "the matrix has no column for the row {}; see --prefix-sides",
                    shown(&label)
                );
            }
            without_row.remove(label.as_str());
            reading.read_row(&row, &label, out)?;
        }
        reading.check_height(&without_row)?;
        reading.finish(options, out)
    }
}

impl Reading<'_> {
    /// The number of columns, if the file has told it.
    fn size(&self) -> Option<usize> {
        match &self.margins.columns {
            ColumnLabels::Known(labels) => Some(labels.len()),
            ColumnLabels::LikeRows { size } => *size,
        }
    }

    /// The first column that the current row has an entry in, and the number of its entries.
    fn span(&self) -> (usize, usize) {
        match self.margins.triangle {
            None => (0, self.size().unwrap_or(0)),
            Some(Triangle::Lower { first_length }) => (0, first_length + self.rows_read),
            Some(Triangle::Upper { first_length, has_diagonal }) => {
                let length = first_length.saturating_sub(self.rows_read);
                let size = self.size().unwrap_or(first_length + usize::from(!has_diagonal));
                (size.saturating_sub(length), length)
            }
        }
    }

    fn read_row(&mut self, row: &Row, label: &str, out: &mut Output) -> Parsed {
        let (first_column, length) = self.span();
        let skipped = usize::from(self.margins.has_row_labels);
        let expected = length + skipped;
        if row.width() > expected || row.slots() < expected {
            match self.margins.triangle {
                None => {
                    refuse!("the matrix has {expected} columns, but this row has {}", row.slots())
                }
                Some(_) => refuse!("this row of the triangle should have {length} entries"),
            }
        }
        if self.size().is_some_and(|size| first_column + length > size) {
            refuse!("this row has more entries than the matrix has columns");
        }
        if matches!(self.margins.columns, ColumnLabels::LikeRows { .. }) {
            self.columns.push(label.into());
        }
        out.vertex(label, Side::Ball)?;
        for (cell, column) in row.fields().skip(skipped).zip(first_column..) {
            let Some(value) = entry(cell) else {
                refuse!("expected a number, but found {}", shown(cell))
            };
            if cell.is_empty() || looks_missing(cell) || self.distances && value == f64::INFINITY {
                continue;
            }
            let is_diagonal =
                self.margins.is_square && self.columns.get(column).is_some_and(|it| it == label);
            if !is_diagonal {
                let half = if column < self.rows_read { &mut self.below } else { &mut self.above };
                *(if value == 0.0 { &mut half.zeros } else { &mut half.others }) += 1;
            }
            if value == 0.0 && (is_diagonal || !self.distances) {
                continue;
            }
            self.has_scores |= value != 1.0;
            match self.columns.get(column) {
                Some(other) => out.valued_edge(label, other, value)?,
                None => self.waiting.push((self.rows_read, column, value)),
            }
        }
        self.rows_read += 1;
        Ok(())
    }

    /// `without_row` are the labels of the header that no row had.
    fn check_height(&self, without_row: &HashSet<&str>) -> Parsed {
        let rows = self.rows_read;
        let size = self.size().unwrap_or(rows);
        let is_complete = match (&self.margins.columns, self.margins.triangle) {
            (ColumnLabels::LikeRows { .. }, _) => {
                rows == size && self.waiting.iter().all(|&(_, column, _)| column < rows)
            }
            (_, None) => !self.margins.is_square || rows >= size,
            // The row that would be empty may be left out.
            (ColumnLabels::Known(labels), Some(triangle)) => {
                let is_lower = matches!(triangle, Triangle::Lower { .. });
                let optional = if is_lower { labels.first() } else { labels.last() };
                without_row.iter().all(|label| optional.is_some_and(|it| it == label))
            }
        };
        if !is_complete {
            refuse!(file: "the matrix has {size} columns and {rows} rows; it may be truncated");
        }
        Ok(())
    }

    fn finish(self, options: &ReadOptions, out: &mut Output) -> Parsed {
        let is_filler =
            |half: Half, other: Half| half.zeros > 0 && half.others == 0 && other.others > 0;
        let has_filler = is_filler(self.below, self.above) || is_filler(self.above, self.below);
        if self.distances && self.margins.is_square && self.margins.triangle.is_none() && has_filler
        {
            refuse!(file:
                "one half of the matrix is all zeros, which as distances would join everything; \
                 fill in both halves, or leave one empty"
            );
        }
        let zeros = self.below.zeros + self.above.zeros;
        if zeros > 0 && options.max_weight.is_some() && !self.distances {
            out.note(format!(
                "{zeros} entries of the matrix are 0, which was read as no edge; if they are \
                 distances, and 0 is the closest, give --distances"
            ));
        }
        for &(row, column, value) in &self.waiting {
            out.valued_edge(&self.columns[row], &self.columns[column], value)?;
        }
        out.report.unused_scores = (self.has_scores && !out.weighs()).then(|| "--weighted".into());
        self.columns.iter().try_for_each(|label| out.vertex(label, Side::Bin))
    }
}

//! Reads a table as a matrix, in which each entry other than 0 is an edge.

use hashbrown::HashSet;
use lca_vicinity::Side;

use super::row::{Dialect, Row};
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::guess::matrices::{self, entry};
use crate::formats::output::{Output, Siding};
use crate::formats::text::{Input, is_number};
use crate::formats::{Format, ReadOptions};

/// The margins of a matrix.
pub(in crate::formats) struct Matrix {
    dialect: Dialect,
    /// Rows that start at or above this line have no entries.
    preamble_end: u64,
    /// The labels of the columns, which are numbers from 0 if the file has none.
    columns: Vec<String>,
    has_row_labels: bool,
    /// Whether the rows have the labels of the columns, or else are things of another kind.
    is_square: bool,
}

impl Matrix {
    /// A matrix whose margins leave no doubt that it is one.
    pub(in crate::formats) fn evident(
        dialect: Dialect,
        rows: &[Row],
        complete: bool,
    ) -> Option<Self> {
        let columns = matrices::margin(rows, complete)?.into_iter().map(str::to_owned).collect();
        let preamble_end = rows[0].line;
        Some(Self { dialect, preamble_end, columns, has_row_labels: true, is_square: true })
    }

    /// Any table that the user says is a matrix.
    pub(in crate::formats) fn asked(
        dialect: Dialect,
        rows: &[Row],
        complete: bool,
        options: &ReadOptions,
    ) -> Parsed<Self> {
        let Some(top) = rows.first() else { refuse!(file: "the matrix has no rows") };
        let is_sized = matrices::starts_with_size(rows, complete);
        let is_words =
            |row: &Row| row.get(0).is_empty() || !row.fields().skip(1).all(|f| entry(f).is_some());
        let has_header = !is_sized && options.header.unwrap_or_else(|| is_words(top));
        let body = &rows[usize::from(is_sized || has_header)..];
        let width = body.iter().map(Row::slots).max().unwrap_or(top.width());
        let has_row_labels = body.iter().any(|row| entry(row.get(0)).is_none())
            || has_header
                && (width > top.width()
                    || !is_number(top.get(0)) && (top.get(0).is_empty() || body.len() != width));
        let count =
            body.iter().map(Row::width).max().unwrap_or(0).saturating_sub(has_row_labels.into());
        let columns: Vec<String> = match (has_header, has_row_labels) {
            (true, _) => {
                let corner = usize::from(has_row_labels && width <= top.slots());
                top.fields().skip(corner).map(str::to_owned).collect()
            }
            (false, true) if complete && body.len() == count => {
                body.iter().map(|row| row.get(0).to_owned()).collect()
            }
            (false, true) => refuse!(file: "the rows have labels, so the columns need a header"),
            (false, false) => (0..count).map(|number| number.to_string()).collect(),
        };
        let labels: HashSet<&str> = columns.iter().map(String::as_str).collect();
        let is_square = !options.prefix_sides
            && (body.len() == columns.len() || !complete && body.len() < columns.len())
            && (!has_row_labels || body.iter().all(|row| labels.contains(row.get(0))));
        drop(labels);
        let preamble_end = if is_sized || has_header { top.line } else { top.line - 1 };
        Ok(Self { dialect, preamble_end, columns, has_row_labels, is_square })
    }

    pub(in crate::formats) fn read(
        self,
        input: &mut Input,
        options: &ReadOptions,
        out: &mut Output,
    ) -> Parsed {
        options.check_weight_name(Format::AdjacencyMatrix)?;
        out.report.format = Format::AdjacencyMatrix;
        if !self.is_square && self.has_row_labels {
            out.ask_for_sides(Siding::OwnLabels);
        } else if !self.is_square || out.has_sides() {
            out.ask_for_sides(Siding::Prefixed);
        }
        if self.columns.iter().any(String::is_empty) {
            refuse!(file: "a column of the matrix has no label");
        }
        let labels: HashSet<&str> = self.columns.iter().map(String::as_str).collect();
        let (mut row, mut count, mut is_scored) = (Row::default(), 0, false);
        let skipped = usize::from(self.has_row_labels);
        let is_row = |line: &str, _| labels.contains(self.dialect.split(line).get(0));
        while self.dialect.next_row(input, &mut row, is_row)? {
            if row.line <= self.preamble_end || row.width() == 0 {
                continue;
            }
            let number = count.to_string();
            let from = match self.columns.get(count) {
                _ if self.has_row_labels => row.get(0),
                Some(label) if self.is_square => label,
                _ => &number,
            };
            if from.is_empty()
                || self.is_square && (!labels.contains(from) || count == self.columns.len())
            {
                refuse!("the matrix has no column for the row {}; see --prefix-sides", shown(from));
            }
            let expected = self.columns.len() + skipped;
            if row.width() > expected || row.slots() < expected {
                refuse!("the matrix has {expected} columns, but this row has {}", row.slots());
            }
            out.vertex(from, Side::Ball)?;
            for (cell, to) in row.fields().skip(skipped).zip(&self.columns) {
                match entry(cell) {
                    None => refuse!("expected a number, but found {}", shown(cell)),
                    Some(0.0) => {}
                    Some(value) => {
                        is_scored |= value != 1.0;
                        out.valued_edge(from, to, value)?;
                    }
                }
            }
            count += 1;
        }
        if self.is_square && count < self.columns.len() {
            let columns = self.columns.len();
            refuse!(file: "the matrix has {columns} columns and {count} rows; it may be truncated");
        }
        out.report.unused_scores = (is_scored && !out.weighs()).then(|| "--weighted".into());
        self.columns.iter().try_for_each(|label| out.vertex(label, Side::Bin))
    }
}

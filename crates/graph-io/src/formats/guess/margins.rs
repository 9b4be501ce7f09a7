//! The margins of a matrix: the labels above its columns and before its rows, and its shape.

use hashbrown::HashSet;

use super::matrices::{self, Triangle, entry};
use crate::formats::ReadOptions;
use crate::formats::fault::{Parsed, refuse};
use crate::formats::table::row::Row;
use crate::formats::text::is_number;

pub(in crate::formats) struct Margins {
    /// Rows that start at or above this line have no entries.
    pub(in crate::formats) preamble_end: u64,
    pub(in crate::formats) columns: ColumnLabels,
    pub(in crate::formats) has_row_labels: bool,
    /// Whether the rows are the same things as the columns, or else things of another kind.
    pub(in crate::formats) is_square: bool,
    pub(in crate::formats) triangle: Option<Triangle>,
}

pub(in crate::formats) enum ColumnLabels {
    /// Those of the header, or numbers from 0.
    Known(Vec<String>),
    /// Those of the rows, as in PHYLIP's format. Their number is known if the file gives it.
    LikeRows { size: Option<usize> },
}

impl Margins {
    /// Those of a matrix that cannot be anything else.
    pub(super) fn evident(rows: &[Row], complete: bool) -> Option<Self> {
        let labels = matrices::margin(rows, complete)?;
        let is_full = rows[1..].iter().all(|row| row.slots() > labels.len());
        Some(Self {
            preamble_end: rows[0].line,
            triangle: Triangle::of(&rows[1..]).filter(|_| !is_full),
            columns: ColumnLabels::Known(labels.into_iter().map(str::to_owned).collect()),
            has_row_labels: true,
            is_square: true,
        })
    }

    /// Those of any table that the user says is a matrix.
    pub(super) fn asked(rows: &[Row], complete: bool, options: &ReadOptions) -> Parsed<Self> {
        let Some(top) = rows.first() else { refuse!(file: "the matrix has no rows") };
        if let Some(margins) = Self::of_triangle(rows) {
            return Ok(margins);
        }
        let is_sized = matrices::starts_with_size(rows, complete);
        let is_words = top.get(0).is_empty() || top.fields().skip(1).any(|it| entry(it).is_none());
        let has_header = !is_sized && options.header.unwrap_or(is_words);
        let body = &rows[usize::from(is_sized || has_header)..];

        let slots = body.iter().map(Row::slots).max().unwrap_or(top.width());
        let has_corner = !is_number(top.get(0)) && (top.get(0).is_empty() || body.len() != slots);
        let has_row_labels = body.iter().any(|row| entry(row.get(0)).is_none())
            || has_header && (slots > top.width() || has_corner);
        let widest = body.iter().map(Row::width).max().unwrap_or(0);
        let entries = widest.saturating_sub(has_row_labels.into());
        let may_have_height = |height| body.len() == height || !complete && body.len() < height;
        let columns = match (has_header, has_row_labels) {
            (true, _) => {
                let corner = usize::from(has_row_labels && slots <= top.slots());
                ColumnLabels::Known(top.fields().skip(corner).map(str::to_owned).collect())
            }
            (false, true) if may_have_height(entries) => {
                ColumnLabels::LikeRows { size: Some(entries) }
            }
            (false, true) => refuse!(file: "the rows have labels, so the columns need a header"),
            (false, false) => ColumnLabels::Known((0..entries).map(|at| at.to_string()).collect()),
        };
        let has_rows_like_columns = match &columns {
            ColumnLabels::LikeRows { .. } => true,
            ColumnLabels::Known(labels) => {
                let known: HashSet<&str> = labels.iter().map(String::as_str).collect();
                may_have_height(labels.len())
                    && (!has_row_labels || body.iter().all(|row| known.contains(row.get(0))))
            }
        };
        Ok(Self {
            preamble_end: if is_sized || has_header { top.line } else { top.line - 1 },
            columns,
            has_row_labels,
            is_square: has_rows_like_columns && !options.prefix_sides,
            triangle: None,
        })
    }

    /// Half of a symmetric matrix, whose rows have labels. Above it may be its size or a header.
    fn of_triangle(rows: &[Row]) -> Option<Self> {
        let (top, below) = rows.split_first()?;
        let (preamble_end, columns, body) = match matrices::size_of(top) {
            Some(size) if Triangle::of(below).is_some() => {
                (top.line, ColumnLabels::LikeRows { size: Some(size) }, below)
            }
            _ if Triangle::of(rows).is_some() && entry(top.get(0)).is_none() => {
                (top.line - 1, ColumnLabels::LikeRows { size: None }, rows)
            }
            _ if top.fields().all(|field| entry(field).is_some()) && !top.get(0).is_empty() => {
                return None;
            }
            _ => {
                let first_label = below.first()?.get(0);
                let has_corner = match top.fields().position(|label| label == first_label) {
                    _ if top.get(0).is_empty() => true,
                    Some(0) => false,
                    // Either a corner comes first, or a label whose empty row was left out.
                    Some(1) => Triangle::of(below)?.starts_at_first_label(below),
                    _ => true,
                };
                let labels = top.fields().skip(has_corner.into()).map(str::to_owned).collect();
                (top.line, ColumnLabels::Known(labels), below)
            }
        };
        let triangle = Some(Triangle::of(body)?);
        Some(Self { preamble_end, columns, has_row_labels: true, is_square: true, triangle })
    }
}

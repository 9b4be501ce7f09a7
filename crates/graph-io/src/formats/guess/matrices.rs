//! Tells a matrix from an edge list of the same shape.
//!
//! Several functions take `skipped`, the number of fields before the entries of each row: 1 if the
//! rows have labels, and else 0. `complete` says that the rows are all that the file has.

use hashbrown::HashSet;

use super::names::{self, Standing};
use super::pairs;
use super::sheet::{Kind, Sheet};
use crate::formats::spelling::looks_missing;
use crate::formats::table::row::Row;
use crate::formats::text::{is_digits, is_number, parse_number};

/// Few edge lists have more columns of numbers than this: two ends, a weight and a time.
const USUAL_COLUMNS: usize = 4;
/// And none that is square has this many.
const TOO_MANY_COLUMNS: usize = 8;
/// A column whose numbers are all so many times the largest id holds something else, such as times.
const FAR_ABOVE_IDS: f64 = 20.0;

/// The number in a cell of a matrix, where 0 is no edge.
pub(in crate::formats) fn entry(cell: &str) -> Option<f64> {
    match cell {
        "0" | "" | "FALSE" | "False" | "false" => Some(0.0),
        "TRUE" | "True" | "true" => Some(1.0),
        _ if looks_missing(cell) => Some(0.0),
        _ => parse_number(cell),
    }
}

fn cells(rows: &[Row], skipped: usize) -> impl Iterator<Item = Option<f64>> + Clone {
    rows.iter().flat_map(move |row| row.fields().skip(skipped)).map(entry)
}

fn are_bits(rows: &[Row], skipped: usize) -> bool {
    cells(rows, skipped).all(|cell| matches!(cell, Some(0.0 | 1.0)))
}

fn is_symmetric(rows: &[Row], skipped: usize) -> bool {
    let at = |i: usize, j: usize| rows[i].get(j + skipped);
    (0..rows.len()).all(|i| (0..i).all(|j| at(i, j) == at(j, i)))
}

/// Whether every entry on the diagonal is the same.
fn has_even_diagonal(rows: &[Row], skipped: usize) -> bool {
    rows.iter().zip(skipped..).all(|(row, at)| entry(row.get(at)) == entry(rows[0].get(skipped)))
}

/// The labels of the columns, if the first row has the same labels as the first column.
/// It may start with a corner, or leave it out as R does.
pub(in crate::formats) fn margin(rows: &[Row], complete: bool) -> Option<Vec<&str>> {
    let (top, rest) = rows.split_first().filter(|(_, rest)| !rest.is_empty())?;
    let has_corner = rest.iter().all(|row| row.slots() <= top.slots());
    let labels: Vec<&str> = top.fields().skip(has_corner.into()).collect();
    let is_square = rest.len() == labels.len() || !complete && rest.len() < labels.len();
    if !is_square || labels.len() < 2 || rest.iter().any(|row| row.width() > labels.len() + 1) {
        return None;
    }
    let mut unseen: HashSet<&str> = labels.iter().copied().collect();
    if !rest.iter().all(|row| unseen.remove(row.get(0))) || cells(rest, 1).any(|c| c.is_none()) {
        return None;
    }
    let is_headed = !has_corner || !is_number(top.get(0));
    let is_evident = match labels.iter().all(|label| is_digits(label)) {
        false => {
            let is_triangle = Triangle::of(rest).is_some_and(|it| it.starts_at_first_label(rest));
            rest.iter().all(|row| row.slots() > 2) || has_corner && labels.len() > 2 && is_triangle
        }
        // pandas numbers the rows and columns of an edge list in the same way.
        true if labels.len() > USUAL_COLUMNS => is_headed,
        true if labels.len() > 2 => {
            is_headed && (are_bits(rest, 1) || has_even_diagonal(rest, 1) || is_symmetric(rest, 1))
        }
        true => false,
    };
    is_evident.then_some(labels)
}

/// One half of a symmetric matrix, whose rows start with their labels and leave out the other half.
#[derive(Clone, Copy)]
pub(in crate::formats) enum Triangle {
    /// Each row has one more entry than the last.
    Lower { first_length: usize },
    /// Each row has one fewer.
    Upper { first_length: usize, has_diagonal: bool },
}

impl Triangle {
    pub(super) fn of(rows: &[Row]) -> Option<Self> {
        let first_length = rows.first()?.width().checked_sub(1)?;
        // Empty cells at the end of a row may be entries, or a delimiter too many.
        let has_length =
            |row: &Row, length: usize| (row.width()..=row.slots()).contains(&(length + 1));
        let is_padded = rows.iter().all(|row| row.slots() == rows[0].slots());
        let mut labels = HashSet::new();
        if is_padded
            || !rows.iter().all(|row| !row.get(0).is_empty() && labels.insert(row.get(0)))
            || cells(rows, 1).any(|cell| cell.is_none())
            // This is a triangle with its diagonal, and without labels.
            || rows.iter().all(|row| last_entry(row) == rows[0].get(0))
        {
            return None;
        }
        let mut numbered = rows.iter().enumerate();
        if first_length <= 1 && numbered.clone().all(|(at, row)| has_length(row, first_length + at))
        {
            return Some(Self::Lower { first_length });
        }
        let is_upper = rows.len() <= first_length + 1
            && numbered.all(|(at, row)| has_length(row, first_length - at));
        let has_diagonal = rows.iter().all(|row| row.get(1) == rows[0].get(1));
        is_upper.then_some(Self::Upper { first_length, has_diagonal })
    }

    /// Whether the first of `rows` is that of the first column. A lower triangle whose first row
    /// has one entry starts there only if that is its diagonal, which is the same all the way.
    pub(super) fn starts_at_first_label(self, rows: &[Row]) -> bool {
        match self {
            Self::Lower { first_length: 1 } => {
                rows.iter().all(|row| last_entry(row) == rows[0].get(1))
            }
            _ => true,
        }
    }
}

fn last_entry(row: &Row) -> &str {
    row.get(row.width().saturating_sub(1))
}

/// The number that a row has and nothing else, as PHYLIP gives the size of its matrix.
pub(super) fn size_of(row: &Row) -> Option<usize> {
    let mut filled = row.filled();
    filled.next().filter(|_| filled.next().is_none())?.parse().ok()
}

/// Whether a table is a triangular matrix, below its size, a header or nothing.
pub(super) fn is_triangle(rows: &[Row]) -> bool {
    /// Fewer rows can be an edge list with a lone vertex and one weight.
    const FEWEST_ROWS: usize = 4;
    let Some((top, below)) = rows.split_first() else { return false };
    let is_announced =
        size_of(top) == Some(below.len()) || top.fields().all(|it| entry(it).is_none());
    let has_words = |rows: &[Row]| !rows.iter().all(|row| row.fields().all(is_digits));
    let fits = |rows: &[Row], fewest| {
        rows.len() >= fewest && has_words(rows) && Triangle::of(rows).is_some()
    };
    fits(rows, FEWEST_ROWS) || fits(below, FEWEST_ROWS - usize::from(is_announced))
}

/// Whether the first row gives the number of rows below it, and of their entries.
pub(in crate::formats) fn starts_with_size(rows: &[Row], complete: bool) -> bool {
    let Some((first, rest @ [next, ..])) = rows.split_first() else { return false };
    let size = |text: Option<&str>| text?.parse::<usize>().ok();
    let Some(height) = size(first.filled().next()) else { return false };
    let Some(width) = size(first.filled().last()) else { return false };
    // PHYLIP starts each row with a name.
    let named = usize::from(!is_number(next.get(0)));
    first.width() <= 2
        && width > first.filled().count()
        && (rest.len() == height || !complete && rest.len() < height && width > USUAL_COLUMNS)
        && rest.iter().all(|row| row.width() == width + named)
        && cells(rest, named).all(|cell| cell.is_some())
        && (width > 3 || named == 1 || are_bits(rest, 0) || !has_ends(rest))
}

/// Whether a table with no labels for its rows is a matrix.
pub(in crate::formats) fn is_bare(header: Option<&Row>, rows: &[Row], complete: bool) -> bool {
    let size = rows[0].width();
    if header.is_none() && starts_with_size(rows, complete) {
        return true;
    }
    if size < 3 || rows.iter().any(|row| row.width() != size) || cells(rows, 0).any(|c| c.is_none())
    {
        return false;
    }
    let is_square = complete && size == rows.len();
    (is_square || size > USUAL_COLUMNS) && are_bits(rows, 0)
        || is_square && !header.is_some_and(names_columns) && !has_ends(rows)
}

/// Whether a square of numbers is an edge list that happens to have as many rows as columns.
fn has_ends(rows: &[Row]) -> bool {
    let sheet = Sheet::new(None, rows);
    let is_id = |at| sheet.values(at).all(is_digits);
    let largest_id = (sheet.values(0).chain(sheet.values(1)).filter_map(entry)).fold(1.0, f64::max);
    // Weights or times, where a matrix has one kind of number throughout.
    let is_unlike_ids = |at| {
        sheet.kind(at) == Kind::Fraction
            || sheet.distinct(at) == 1 && entry(rows[0].get(at)) != Some(0.0)
            || sheet.values(at).all(|v| entry(v) > Some(FAR_ABOVE_IDS * largest_id))
    };
    let is_regular = rows.len() == sheet.width()
        && (has_even_diagonal(rows, 0) && entry(rows[0].get(0)) == Some(0.0)
            || is_symmetric(rows, 0));
    let is_joined = sheet.overlap([0, 1]) || sheet.distinct(0).min(sheet.distinct(1)) < rows.len();
    let is_weighted_path = sheet.width() == 3 && is_joined && !has_even_diagonal(rows, 0);
    is_id(0)
        && is_id(1)
        && !is_regular
        && (is_weighted_path
            || sheet.width() < TOO_MANY_COLUMNS && (2..sheet.width()).any(is_unlike_ids))
}

/// Whether a header says what its columns are for. `node1,node2,node3` is a series of labels.
fn names_columns(header: &Row) -> bool {
    let is_series =
        |stem: &str| header.fields().any(|name| names::fold(name) == format!("{stem}3"));
    let is_ends =
        |pair: &pairs::Pair| pair.standing <= Standing::Identifier && !is_series(&pair.stem);
    // pandas leaves the names of an index of pairs empty.
    let has_paired_index = header.fields().take(2).eq(["", ""]);
    has_paired_index
        || pairs::find(header).iter().any(is_ends)
        || header.fields().take(2).all(names::is_entity)
        || header.fields().any(|name| names::is_attribute(name) || names::is_score(name))
}

/// Whether each row is a label of its own and then numbers, under the labels of other things.
pub(in crate::formats) fn is_labelled(header: Option<&Row>, body: &[Row]) -> bool {
    let (top, rows) = header.map_or((&body[0], &body[1..]), |header| (header, body));
    let sheet = Sheet::new(Some(top), rows);
    let width = sheet.width();
    if width < 3 || rows.len() < 2 || cells(rows, 1).any(|cell| cell.is_none()) {
        return false;
    }
    let has_no_corner = top.get(0).is_empty() || rows.iter().all(|row| row.width() > top.width());
    let is_headed = header.is_some() || has_no_corner;
    // Three columns may be two ends and a weight, so they need more to show for a matrix.
    let is_wide = width > 3;
    let is_wide_bits = is_wide && sheet.kind(0) == Kind::Text && are_bits(body, 1);
    if !is_headed && !is_wide_bits || names_columns(top) || sheet.distinct(0) < rows.len() {
        return false;
    }
    let zeros = cells(rows, 1).filter(|&cell| cell == Some(0.0)).count();
    // A third of the entries are zero.
    let is_sparse = 3 * zeros >= cells(rows, 1).count();
    let are_fractions = (1..width).all(|at| sheet.kind(at) == Kind::Fraction);
    match sheet.kind(0) {
        Kind::Text => {
            has_no_corner
                || are_bits(rows, 1) && zeros > 0
                || is_wide && (is_sparse || are_fractions)
        }
        _ => {
            (is_wide || has_no_corner && rows.len() > 2) && are_bits(rows, 1)
                || is_wide && are_fractions
                || width > USUAL_COLUMNS && is_sparse
        }
    }
}

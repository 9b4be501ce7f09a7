//! Tables that are not edge lists, and would be misread as one.

use super::{matrices, pairs};
use crate::formats::fault::{Fault, Parsed};
use crate::formats::table::row::Row;
use crate::formats::text::is_digits;

const INSIST: &str = "if it is an edge list, give --input-format edge-list";
pub(in crate::formats) const MATRIX: (&str, &str) =
    ("an adjacency matrix or an incidence matrix", "give --input-format adjacency-matrix");
pub(in crate::formats) const LISTS: (&str, &str) =
    ("a list of labels in one cell", "give --input-format adjacency-list");

pub(in crate::formats) fn check(header: Option<&Row>, body: &[Row], complete: bool) -> Parsed {
    let Some(first) = body.first() else { return Ok(()) };
    // A transposed table has two or three rows, so a fourth rules it out.
    let top: Vec<&Row> = header.into_iter().chain(body).take(4).collect();
    let lookalike =
        if matrices::is_bare(header, body, complete) || matrices::is_labelled(header, body) {
            MATRIX
        } else if complete && is_transposed(&top) {
            ("sources in one row and targets in the next", "transpose it to one edge a row")
        } else if header.is_none() && is_adjacency_list(body) {
            ("an adjacency list or METIS", "give --input-format adjacency-list or metis")
        } else if body.iter().all(is_torn_tuple) {
            ("tuples", "remove the brackets")
        } else if body.iter().take(2).any(is_rule) {
            ("a drawn table", "save it as CSV")
        } else if body.iter().all(is_unsplit_pair) {
            ("pairs with an unknown delimiter", "separate them by a tab, a comma or a space")
        } else {
            return Ok(());
        };
    Err(refusal(first, lookalike))
}

pub(in crate::formats) fn refusal(row: &Row, (what, advice): (&str, &str)) -> Fault {
    Fault::At(row.line, format!("{} looks like {what}: {advice}; {INSIST}", row.shown()))
}

/// Whether each row is a column of an edge list, as in an array of shape (2, m).
fn is_transposed(rows: &[&Row]) -> bool {
    let &[first, second, ref rest @ ..] = rows else { return false };
    let width = first.width();
    let are_named = pairs::has_source_and_target(&Row::of([first.get(0), second.get(0)]));
    // The more rows there are, the wider they must be not to pass for edges with attributes.
    let narrowest = if are_named { 3 } else { 4 + 4 * rest.len() };
    if rest.len() > 1 || width < narrowest || rows.iter().any(|row| row.width() != width) {
        return false;
    }
    /// No more labels than this are looked for in the other row.
    const COMPARED: usize = 64;
    let shared = second.fields().take(COMPARED).filter(|a| first.fields().any(|b| *a == b)).count();
    let is_even = first.fields().all(|field| is_digits(field) == is_digits(first.get(0)));
    let is_numbers = rows.iter().all(|row| row.fields().skip(1).all(is_digits));
    let are_mostly_shared = 4 * shared >= 3 * width.min(COMPARED);
    are_named
        || is_numbers && width > 4
        || is_even && are_mostly_shared && first.get(2) != second.get(2)
}

/// Whether long rows of integers have three different lengths, or every row starts like `7:`.
fn is_adjacency_list(body: &[Row]) -> bool {
    let mut widths: Vec<usize> = body.iter().map(Row::width).filter(|&width| width > 2).collect();
    widths.sort_unstable();
    widths.dedup();
    let has_colon = |row: &Row| row.get(0).split(' ').next().is_some_and(|w| w.ends_with(':'));
    widths.len() >= 3 && body.iter().all(|row| row.fields().all(is_digits))
        || !widths.is_empty() && body.iter().all(has_colon)
}

/// Whether the row is like `(1, 2)`, split at its comma.
fn is_torn_tuple(row: &Row) -> bool {
    let first = row.get(0);
    !row.quoted && first.starts_with(['(', '[']) && !first.contains([')', ']'])
}

/// Whether the row is like `1-2` or `1->2`.
fn is_unsplit_pair(row: &Row) -> bool {
    let mut numbers = row.get(0).split(['-', '>', ':', '/', ',', ';']).filter(|n| !n.is_empty());
    row.width() == 1 && numbers.clone().count() == 2 && numbers.all(is_digits)
}

/// The line under the header of a Markdown table, or of a database client's output.
fn is_rule(row: &Row) -> bool {
    !row.quoted && row.filled().all(|f| f.contains("--") && f.chars().all(|c| "-+:|".contains(c)))
}

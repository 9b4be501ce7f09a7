//! Finds where the edges of a table start: below a title, a header, both or neither.

use super::names::{self, Standing, TITLE_ROWS};
use super::pairs;
use crate::formats::spelling::looks_missing;
use crate::formats::table::row::Row;
use crate::formats::text::is_number;

/// A row is compared with no more rows below it than this, and in no more columns.
const COMPARED_ROWS: usize = 200;
const COMPARED_COLUMNS: usize = 64;

/// The rows that come before the edges.
#[derive(Default)]
pub(in crate::formats) struct Preamble {
    pub(in crate::formats) titles: usize,
    /// Whether a header follows the titles.
    pub(in crate::formats) header: bool,
}

/// `asked` are names that the user gave for columns, and `has_header` is what they said of it.
pub(super) fn find(
    rows: &[Row],
    asked: &[&str],
    has_header: Option<bool>,
    notes: &mut Vec<String>,
) -> Preamble {
    if has_header == Some(false) || rows.is_empty() {
        return Preamble::default();
    }
    let mut doubts = Vec::new();
    let mut preamble =
        match by_asked_names(rows, asked).or_else(|| by_known_names(rows, &mut doubts)) {
            Some(titles) => Preamble { titles, header: true },
            None => by_contrast(rows, &mut doubts),
        };
    match has_header {
        Some(_) => preamble.header = true,
        None => notes.extend(doubts),
    }
    notes.extend(title_note(&rows[..preamble.titles]));
    preamble
}

pub(in crate::formats) fn title_note(titles: &[Row]) -> Option<String> {
    let lines = match titles {
        [] => return None,
        [only] => format!("line {} was", only.line),
        [first, .., last] => format!("lines {} to {} were", first.line, last.line),
    };
    Some(format!("{lines} skipped as a title: {}", titles[0].shown()))
}

fn by_asked_names(rows: &[Row], asked: &[&str]) -> Option<usize> {
    rows.iter().take(TITLE_ROWS).position(|row| {
        let is_here = |name: &str| row.fields().any(|field| field.eq_ignore_ascii_case(name));
        asked.iter().any(|name| !name.is_empty() && !is_number(name) && is_here(name))
    })
}

/// The row with names such as `Source` and `Target`, unless edges come before it.
fn by_known_names(rows: &[Row], doubts: &mut Vec<String>) -> Option<usize> {
    // pandas writes this for unnamed columns.
    if rows[0].fields().take(3).eq(["", "0", "1"]) {
        return Some(0);
    }
    // And this above an index of two levels.
    if rows[0].fields().take(2).eq(["", ""]) && !rows[0].filled().any(is_number) {
        return Some(0);
    }
    // A search that found no pair writes its header alone.
    let names_ids = |pair: &pairs::Pair| pair.standing <= Standing::Identifier;
    if let [only] = rows
        && only.width() > 2
        && !only.filled().any(is_number)
        && pairs::find(only).iter().any(names_ids)
    {
        return Some(0);
    }
    if numbers_the_columns(&rows[0], &rows[1..]) {
        doubts.push(taken_as_header(&rows[0]));
        return Some(0);
    }
    let fits = |at: usize| {
        let width = rows[at + 1..].iter().map(Row::width).max().unwrap_or(usize::MAX).max(2);
        let best = pairs::find(&rows[at]).into_iter().next();
        best.is_some_and(|pair| pair.certain && pair.columns.iter().all(|&column| column < width))
    };
    let at = (0..rows.len().min(TITLE_ROWS)).find(|&at| fits(at))?;
    let above = &rows[..at];
    let header = &rows[at];
    let body = &rows[at + 1..];
    let Some(last_title) = above.last() else {
        if recurs(header, body) {
            doubts.push(taken_as_header(header));
        }
        return Some(0);
    };
    let is_edge =
        |row: &Row| row.width() == header.width() && (is_numeric(row) || recurs(row, body));
    let starts_a_table = above.len() == 1 && !body.is_empty()
        || header.line > last_title.line + 1
        || is_prose(&above[0], header)
        || body.first().is_some_and(is_numeric);
    if recurs(header, body) || recurs(header, above) {
        return None;
    }
    let is_header = starts_a_table && !above.iter().any(is_edge);
    if !is_header {
        let line = header.line;
        let text = header.shown();
        doubts.push(format!("line {line} was read as an edge, since edges come before it: {text}"));
    }
    is_header.then_some(at)
}

/// Takes as titles and header the first rows that are unlike those below.
fn by_contrast(rows: &[Row], doubts: &mut Vec<String>) -> Preamble {
    let numbers_start = rows
        .iter()
        .take(TITLE_ROWS)
        .position(is_numeric)
        .filter(|&start| is_mostly(rows[start..].iter().map(is_numeric)));
    let mut titles = 0;
    for (at, row) in rows.iter().enumerate().take(TITLE_ROWS) {
        let body = &rows[at + 1..];
        if recurs(row, body) || is_numeric(row) {
            break;
        }
        // Of several rows of words above the numbers, the header is the last.
        let is_paired = !pairs::find(row).is_empty();
        let is_last = is_paired || numbers_start.is_none_or(|start| at + 1 >= start);
        let is_below_titles = rows[titles..at].iter().all(|title| is_prose(title, row));
        if is_last && is_below_titles && looks_like_names(row, body) {
            let is_above_numbers =
                (0..row.width().min(COMPARED_COLUMNS)).any(|at| heads_numbers(row, body, at));
            if !is_paired || numbers_start.is_none() && !is_above_numbers {
                doubts.push(taken_as_header(row));
            }
            return Preamble { titles: at, header: true };
        }
        if titles == at && is_title(row, body, numbers_start.is_some()) {
            titles += 1;
        }
    }
    // Words that nothing below repeats or resembles may be a header that was not recognised.
    if let [first, body @ ..] = &rows[titles..]
        && first.width() > 1
        && (!body.is_empty() || !pairs::find(first).is_empty())
        && !first.filled().take(2).any(is_number)
        && !first.filled().take(2).all(|end| has_lookalike(end, body))
        && !recurs(first, body)
    {
        doubts.push(format!(
            "line {} was read as an edge: {}; if it names the columns, give --header",
            first.line,
            first.shown()
        ));
    }
    Preamble { titles, header: false }
}

/// Whether the row is `0,1`, as pandas calls unnamed columns, above labels that are not numbers.
fn numbers_the_columns(row: &Row, body: &[Row]) -> bool {
    let counts_from = |start: u32| row.fields().zip(start..).all(|(f, n)| f.parse() == Ok(n));
    let is_words = |at| body.iter().all(|other| !is_number(other.get(at)));
    row.width() >= 2
        && (counts_from(0) || counts_from(1))
        && body.iter().map(Row::width).max() == Some(row.width())
        && (is_words(0) && is_words(1) || body.len() > 1 && (is_words(0) || is_words(1)))
}

/// Whether the row below a header gives the types or units of the columns, or their names again.
pub(in crate::formats) fn is_second_heading(row: &Row, body: &[Row]) -> bool {
    const TYPES: &str = "str string text char character varchar object factor int integer int32 \
        int64 long bigint float float64 double number numeric id name label";
    let is_type = |field: &str| names::is_in(TYPES, &names::fold(field));
    let is_words = !row.filled().any(|field| is_number(field) || looks_missing(field));
    let is_above_numbers = || {
        let mut filled =
            (0..row.width().min(COMPARED_COLUMNS)).filter(|&at| !row.get(at).is_empty());
        let is_numbers = |at| body.iter().all(|other| is_number(other.get(at)));
        body.len() > 1 && filled.any(is_numbers) && !row.filled().any(|f| has_lookalike(f, body))
    };
    is_words
        && row.filled().count() > 1
        && !body.is_empty()
        && !recurs(row, body)
        && (row.filled().all(is_type)
            || row.get(0) == row.get(1) && names::is_kind_of_vertex(row.get(0))
            || pairs::has_source_and_target(row)
            || is_above_numbers())
}

fn taken_as_header(row: &Row) -> String {
    let line = row.line;
    let text = row.shown();
    format!("line {line} was taken as a header: {text}; if it is an edge, give --no-header")
}

/// Whether the row starts with two numbers, as an edge between numbered vertices does.
fn is_numeric(row: &Row) -> bool {
    row.filled().take(2).all(is_number)
}

/// Whether nine in ten of the tests pass, and at least one.
fn is_mostly(tests: impl Iterator<Item = bool>) -> bool {
    let mut passed = 0;
    let mut all = 0;
    for has_passed in tests {
        passed += u32::from(has_passed);
        all += 1;
    }
    passed > 0 && passed * 10 >= all * 9
}

/// Whether a label of `row` is used below. Joined files repeat their header, which does not count.
fn recurs(row: &Row, body: &[Row]) -> bool {
    let labels: Vec<&str> = row.filled().take(2).collect();
    let uses_one = |other: &Row| other.filled().take(2).any(|field| labels.contains(&field));
    body.iter().any(|other| uses_one(other) && !other.fields().eq(row.fields()))
}

/// Whether the body has labels like `name`, as `node3` is like `node1`, and `c` is like `a`.
pub(in crate::formats) fn has_lookalike(name: &str, body: &[Row]) -> bool {
    /// Alike labels start with the same bytes, up to so many, and are of about the same length.
    const STEM: usize = 4;
    const MOST_LONGER: usize = 3;
    let stem = &name[..name.floor_char_boundary(name.len().saturating_sub(1).min(STEM))];
    let is_alike = |field: &str| match stem {
        "" => field.len() == name.len() && !is_number(field),
        _ => field.starts_with(stem) && field.len() <= name.len() + MOST_LONGER,
    };
    body.iter().flat_map(Row::filled).any(|field| field != name && is_alike(field))
}

fn has_spaces(row: &Row) -> bool {
    row.filled().any(|field| field.contains(' '))
}

/// Whether a row reads as a phrase, or does not fit under `header`.
fn is_prose(row: &Row, header: &Row) -> bool {
    has_spaces(row) || row.get(0).ends_with(':') || row.width() != header.width()
}

pub(in crate::formats) fn heads_numbers(row: &Row, body: &[Row], column: usize) -> bool {
    let values =
        body.iter().take(COMPARED_ROWS).map(|other| other.get(column)).filter(|v| !v.is_empty());
    !row.get(column).is_empty() && is_mostly(values.map(is_number))
}

/// Whether a row is a title, even with no header below it.
fn is_title(row: &Row, body: &[Row], above_numbers: bool) -> bool {
    let Some(next) = body.first() else { return false };
    let is_lone = row.filled().count() == 1;
    let is_phrase = has_spaces(row) || names::is_in("EdgeArray WeightedEdgeArray", row.get(0));
    let is_set_apart =
        next.line > row.line + 1 && body.iter().all(|other| other.width() != row.width());
    is_set_apart
        || above_numbers && (is_phrase || !is_lone) && !row.filled().take(2).any(is_number)
        || is_lone && is_phrase && row.slots() != 2 && !body.iter().any(has_spaces)
}

/// Whether a row is more like the names of columns than like the rows of `body`.
pub(super) fn looks_like_names(row: &Row, body: &[Row]) -> bool {
    let is_missing = |field: &str| names::is_in("na nan null none inf", &names::fold(field));
    let body = &body[..body.len().min(COMPARED_ROWS)];
    let is_too_wide = !body.is_empty() && body.iter().all(|other| other.width() + 1 < row.width());
    if row.filled().count() < 2
        || is_too_wide
        || row.filled().any(|f| is_number(f) || is_missing(f))
    {
        return false;
    }
    let names_an_attribute = row.filled().skip(2).any(names::is_attribute)
        && !body
            .iter()
            .flat_map(|other| other.filled().take(COMPARED_COLUMNS))
            .any(names::is_attribute);
    let names_a_pair = |pair: &pairs::Pair| {
        !body.is_empty() && !pair.columns.into_iter().any(|at| has_lookalike(row.get(at), body))
    };
    (0..row.width().min(COMPARED_COLUMNS)).any(|column| heads_numbers(row, body, column))
        || row.filled().take(2).all(names::is_kind_of_vertex)
        || row.filled().take(COMPARED_COLUMNS).filter(|name| names::is_entity(name)).count() > 1
        || names_an_attribute
        || pairs::find(row).first().is_some_and(names_a_pair)
}

//! Lines that start like comments and are not: a header such as plink's `#FID IID`, and hashtags.

use super::layout::Asked;
use super::names::{self, TITLE_ROWS};
use super::{dialect, header, pairs};
use crate::formats::Delimiter;
use crate::formats::table::row::{Dialect, Row};
use crate::formats::text::{Sample, is_comment, is_digits, trim};

/// The full rows below the only one that does not start like a comment, which may be their header.
pub(super) fn hashtags_below(top: &Row, sample: Sample, dialect: Dialect) -> Vec<Row> {
    let below = sample.text.lines().zip(1..).skip(top.line as usize).take(Dialect::FIRST_ROWS);
    let tagged = below.filter(|(line, _)| {
        line.strip_prefix('#').is_some_and(|tag| tag.starts_with(char::is_alphabetic))
    });
    let rows = tagged.map(|(line, number)| dialect.split(line).on_line(number));
    rows.filter(|row| row.width() == top.width()).collect()
}

/// Column names in the last comment above the data, as SNAP, NumPy and plink write them. Any of
/// `rows` that are above it are titles.
pub(super) fn header(
    sample: Sample,
    dialect: Dialect,
    rows: &[Row],
    asked: &Asked,
    has_header: Option<bool>,
    notes: &mut Vec<String>,
) -> Option<Row> {
    let last_comment_between = |above: u64, below: u64| {
        let lines = sample.text.lines().zip(1..below).skip(above as usize);
        let (line, number) = lines.filter(|(line, _)| is_comment(line)).last()?;
        // With --header, only `#source` stands for the header; `# source` is a remark above it.
        let is_wanted = has_header.is_none_or(|header| header && !line.starts_with("# "));
        is_wanted.then(|| (trim(line).trim_start_matches(['#', '%']), number))
    };
    if rows.is_empty() {
        // A search that found no pair writes the header alone.
        let (text, number) = last_comment_between(0, u64::MAX)?;
        let (dialect, _) = dialect::guess(Sample { text, complete: true }, None, &mut Vec::new());
        return Some(dialect.split(text).on_line(number)).filter(|row| has_asked_name(row, asked));
    }
    (0..rows.len().min(TITLE_ROWS)).find_map(|title_count| {
        let (titles, body) = rows.split_at(title_count);
        let above = titles.last().map_or(0, |title| title.line);
        let (text, number) = last_comment_between(above, body[0].line)?;
        let row = dialect.split(text).on_line(number);
        let are_titles = titles.iter().all(|title| title.width() != row.width())
            && (titles.is_empty() || has_asked_name(&row, asked) || !pairs::find(&row).is_empty());
        let is_spaced = dialect.delimiter == Delimiter::Space;
        let is_glued = text.starts_with(char::is_alphabetic);
        (are_titles && is_header(&row, body, asked, is_spaced, is_glued, notes)).then_some(row)
    })
}

fn has_asked_name(row: &Row, asked: &Asked) -> bool {
    let mut names = asked.ends.iter().chain(&asked.weight);
    names.any(|name| !is_digits(name) && row.fields().any(|field| field == *name))
}

/// `is_spaced` says that blanks separate the fields, so that any remark splits into some.
/// `is_glued` says that a letter follows the `#` at once.
fn is_header(
    row: &Row,
    body: &[Row],
    asked: &Asked,
    is_spaced: bool,
    is_glued: bool,
    notes: &mut Vec<String>,
) -> bool {
    let first = &body[0];
    if row.width() != first.width() || pairs::has_source_and_target(first) {
        return false;
    }
    if has_asked_name(row, asked) {
        return true;
    }
    let pairs = pairs::find(row);
    let is_named =
        !pairs.is_empty() || !is_spaced || row.filled().take(2).all(names::is_kind_of_vertex);
    if is_glued
        && is_named
        && header::looks_like_names(row, body)
        && !header::looks_like_names(first, &body[1..])
    {
        return true;
    }
    let Some(pair) = pairs.first().filter(|_| asked.ends.is_empty()) else { return false };
    // The first two columns are the ends anyway, so a doubtful header would change nothing.
    if (pairs.len() == 1 || pair.certain) && pair.columns.iter().all(|&column| column < 2) {
        return pair.certain;
    }
    // A sentence has `from` and `to` in it too.
    let is_name = |(column, name)| {
        pairs.iter().any(|pair| pair.columns.contains(&column))
            || names::is_attribute(name)
            || names::is_score(name)
            || names::is_index(name)
    };
    if is_spaced && pairs.len() < 2 && !row.fields().enumerate().all(is_name) {
        return false;
    }
    notes.push(format!("the comment on line {} was taken as the header; see --columns", row.line));
    true
}

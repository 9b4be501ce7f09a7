//! Lists of vertices that a graph has, whether or not they have an edge.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::fault::{Parsed, refuse};
use super::guess::beside::{self, is_heading};
use super::guess::{dialect, header, names};
use super::spelling::{Speller, looks_missing};
use super::table::row::{Dialect, Row};
use super::table::{IdReader, Table};
use super::text::{
    Input, Patience, Sample, extension, is_blank_or_comment, is_comment, is_number, trim, words,
};
use super::{Content, Delimiter, Parts, ReadOptions};
use crate::Error;

/// Vertices to add to a graph (`--vertices`). One that the graph already has is left as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vertices {
    /// A table with the labels in its first column, with or without a header. Row numbers,
    /// families and scores are passed over. Ids of several parts may have a column for each.
    File(PathBuf),
    /// The labels themselves.
    Labels(Vec<String>),
}

impl Vertices {
    /// The labels. What had to be assumed goes to `notes`.
    pub(crate) fn load(
        &self,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Vec<String>, Error> {
        let path = match self {
            Self::File(path) => path,
            Self::Labels(labels) => return Ok(labels.clone()),
        };
        let name = path.display().to_string();
        let mut doubts = Vec::new();
        let labels = match Parts::at(path)? {
            Some(parts) if parts.are_parquet => read_parquet(parts, &name, options, &mut doubts)?,
            _ => read_text_file(path, &name, options, &mut doubts)?,
        };
        if labels.is_empty() {
            doubts.push("there are no labels".into());
        }
        notes.extend(doubts.into_iter().map(|doubt| format!("{name}: {doubt}")));
        Ok(labels)
    }
}

fn label_columns(
    header: Option<&Row>,
    body: &[Row],
    name: &str,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<Vec<usize>> {
    if let Some(joined) = beside::joined_columns(header, body, None, options, notes)? {
        return Ok(joined);
    }
    let chosen = beside::vertex_column(header, body, &extension(name));
    if let Some(header) = header
        && !is_named_as_id(header.get(chosen))
        && let Some(other) = header.filled().find(|name| is_named_as_id(name))
    {
        notes.push(format!(
            "the labels were taken from the column {:?}; if the ids are in {other:?}, make that \
             the first column",
            header.get(chosen)
        ));
    }
    Ok(vec![chosen])
}

fn is_named_as_id(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name == "id" || name == "iid" || name.ends_with("_id")
}

fn read_parquet(
    parts: Parts,
    name: &str,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<String>, Error> {
    let plain = ReadOptions::default();
    let mut table = Table::open(Content::Parts(parts), name, &plain, &[])?;
    let top = table.sample(|_| true)?;
    let columns = label_columns(table.header().as_ref(), &top, name, options, notes);
    let columns = columns.and_then(|columns| table.check_flat(&columns).map(|()| columns));
    let columns = columns.map_err(|fault| table.locate(fault))?;
    let mut ids = IdReader::new(options);
    let mut labels = Vec::new();
    table.scan(&columns, |batch| {
        for row in 0..batch.rows() {
            labels.extend(ids.read(batch, 0..columns.len(), row)?.map(str::to_owned));
        }
        Ok(())
    })?;
    Ok(labels)
}

fn read_text_file(
    path: &Path,
    name: &str,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<String>, Error> {
    let file = File::open(path).map_err(|error| Error::io(name, error))?;
    let input = Input::beside(file, name, options.encoding, Patience::Blocks);
    let mut input = input.map_err(|fault| fault.locate(name, 0))?;
    let labels = read_text(&mut input, name, options, notes);
    let labels = labels.map_err(|fault| fault.locate(name, input.line()))?;
    notes.extend(input.note().map(str::to_owned));
    Ok(labels)
}

fn read_text(
    input: &mut Input,
    name: &str,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<Vec<String>> {
    let sample = input.sample()?;
    let (mut dialect, declaration) = dialect::guess(sample, None, &mut Vec::new());
    if dialect.delimiter == Delimiter::Space && !is_spaced(sample.text) {
        dialect.delimiter = Delimiter::Tab;
    }
    let rows = dialect.first_rows(sample, declaration);
    let commented = commented_heading(sample, dialect, &rows);
    let above = if commented.is_some() { 0 } else { heading_rows(&rows, options, notes) };
    let (preamble, body) = rows.split_at(above);
    let heading = preamble.last();
    let columns = label_columns(heading.or(commented.as_ref()), body, name, options, notes)?;

    let preamble_end = heading.map_or(declaration, |row| row.line);
    // Below a heading, a full row is a vertex even if it starts like a comment, as `#rust` does.
    let is_row = |line: &str, number| {
        let is_glued = trim(line).chars().nth(1).is_some_and(char::is_alphanumeric);
        let is_full = |top: &Row| number > top.line && dialect.split(line).width() == top.width();
        is_glued && heading.is_some_and(is_full)
    };
    let mut speller = Speller::new(options);
    let mut row = Row::default();
    let mut labels = Vec::new();
    while dialect.next_row(input, &mut row, is_row)? {
        if row.line <= preamble_end || row.width() == 0 {
            continue;
        }
        if let Some(column) = columns.iter().find(|&&at| row.get(at).is_empty()) {
            refuse!("{} has no label in column {}", row.shown(), column + 1);
        }
        labels.extend(speller.label_in(&row, &columns));
    }
    Ok(labels)
}

/// Whether blanks separate columns, or are part of names such as `Carol Ann`.
fn is_spaced(sample: &str) -> bool {
    let mut rows = sample.lines().filter(|line| !is_blank_or_comment(line)).take(names::TITLE_ROWS);
    let first = rows.clone().next().unwrap_or_default();
    let width = words(first).count();
    let has_code = |line: &str| line.contains(|c: char| c == '"' || c.is_ascii_digit());
    let is_coded = |line: &str| width > 2 && has_code(line) || words(line).any(is_number);
    let is_headed = width > 0 && words(first).all(is_heading);
    rows.clone().all(|line| words(line).count() == width) && (is_headed || rows.any(is_coded))
}

/// A heading in the last comment at the top, as plink's `#FID IID`.
fn commented_heading(sample: Sample, dialect: Dialect, rows: &[Row]) -> Option<Row> {
    let top = sample.text.lines().take_while(|line| is_blank_or_comment(line));
    let comment = top.filter(|line| is_comment(line)).last()?;
    let row = dialect.split(trim(comment).trim_start_matches(['#', '%']));
    (is_heading(row.get(0)) && rows.first()?.width() == row.width()).then_some(row)
}

/// The number of rows above the vertices: none, or a heading and any titles above it.
fn heading_rows(rows: &[Row], options: &ReadOptions, notes: &mut Vec<String>) -> usize {
    let is_words = |row: &Row| !row.filled().any(|field| is_number(field) || looks_missing(field));
    let has_known_names = |row: &Row| {
        beside::named_parts(row, options).is_some() || is_words(row) && row.filled().any(is_heading)
    };
    let titles =
        rows.iter().take(names::TITLE_ROWS).take_while(|row| row.filled().count() == 1).count();
    if titles > 0 && rows.get(titles).is_some_and(|row| row.width() > 1 && has_known_names(row)) {
        notes.extend(header::title_note(&rows[..titles]));
        return titles + 1;
    }
    let Some((first, body)) = rows.split_first() else { return 0 };
    if is_heading(first.get(0))
        || first.get(0).is_empty()
        || beside::named_parts(first, options).is_some()
    {
        return 1;
    }
    let line = first.line;
    let text = first.shown();
    let names_a_later_column = |at: usize| {
        is_heading(first.get(at))
            && !body.is_empty()
            && !body.iter().any(|row| is_heading(row.get(at)))
            && body.iter().all(|row| row.get(at).contains(|c: char| c.is_ascii_digit()))
    };
    let is_over_data = |at| header::heads_numbers(first, body, at) || names_a_later_column(at);
    if is_words(first) && (0..first.width().min(names::SEARCHED_COLUMNS)).any(is_over_data) {
        notes.push(format!("line {line} was taken as a heading: {text}"));
        return 1;
    }
    let has_digit = |row: &Row| row.get(0).contains(|c: char| c.is_ascii_digit());
    if is_words(first) && !has_digit(first) && !body.is_empty() && body.iter().all(has_digit) {
        notes.push(format!(
            "line {line} was read as a vertex: {text}; start it with # if it is a heading"
        ));
    }
    0
}

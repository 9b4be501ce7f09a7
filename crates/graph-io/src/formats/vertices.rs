//! Lists of vertices that a graph has, whether or not they have an edge.

use std::fs::File;
use std::path::PathBuf;

use super::fault::{Parsed, refuse};
use super::guess::{dialect, header, names};
use super::spelling::Speller;
use super::table::row::Row;
use super::text::{Input, Patience, is_blank_or_comment, is_comment, is_number, trim, words};
use super::{Delimiter, ReadOptions};
use crate::Error;

/// Vertices to add to a graph (`--vertices`). One that the graph already has is left as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vertices {
    /// A table with the labels in its first column, with or without a header.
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
        let file = File::open(path).map_err(|error| Error::io(&name, error))?;
        let mut input = Input::beside(file, &name, options.encoding, Patience::Blocks)
            .map_err(|fault| fault.locate(&name, 0))?;
        let mut doubts = Vec::new();
        let labels = read(&mut input, options, &mut doubts)
            .map_err(|fault| fault.locate(&name, input.line()))?;
        doubts.extend(input.note().map(str::to_owned));
        doubts.extend(labels.is_empty().then(|| "there are no labels".into()));
        notes.extend(doubts.into_iter().map(|doubt| format!("{name}: {doubt}")));
        Ok(labels)
    }
}

fn read(input: &mut Input, options: &ReadOptions, notes: &mut Vec<String>) -> Parsed<Vec<String>> {
    let sample = input.sample()?;
    let (mut dialect, declaration) = dialect::guess(sample, None, &mut Vec::new());
    if dialect.delimiter == Delimiter::Space && !is_spaced(sample.text) {
        dialect.delimiter = Delimiter::Tab;
    }
    let rows = dialect.first_rows(sample, declaration);
    let commented = sample
        .text
        .lines()
        .take_while(|line| is_blank_or_comment(line))
        .filter(|l| is_comment(l))
        .last();
    let commented = commented.map(|line| dialect.split(trim(line).trim_start_matches(['#', '%'])));
    let commented = commented.filter(|row| {
        is_heading(row.get(0)) && rows.first().is_some_and(|r| r.width() == row.width())
    });
    let heading = rows
        .split_first()
        .filter(|(first, body)| commented.is_none() && is_header(first, body, notes));
    let heading = heading.map(|(first, _)| first);
    // Row numbers, and plink's families, come before the labels.
    let column = match heading.or(commented.as_ref()) {
        Some(top)
            if top.width() > 1 && (top.get(0).is_empty() || names::fold(top.get(0)) == "fid") =>
        {
            1
        }
        _ => 0,
    };
    let preamble_end = heading.map_or(declaration, |row| row.line);
    let (mut row, mut labels, mut speller) = (Row::default(), Vec::new(), Speller::new(options));
    let is_row = |line: &str, number| {
        let is_glued = trim(line).chars().nth(1).is_some_and(char::is_alphanumeric);
        is_glued
            && heading
                .is_some_and(|top| number > top.line && dialect.split(line).width() == top.width())
    };
    while dialect.next_row(input, &mut row, is_row)? {
        if row.line <= preamble_end || row.width() == 0 {
            continue;
        }
        if row.get(column).is_empty() {
            refuse!("{} has no label in column {}", row.shown(), column + 1);
        }
        let label = speller.label(row.get(column));
        labels.extend((!label.is_empty()).then(|| label.to_owned()));
    }
    Ok(labels)
}

/// Whether blanks separate columns, or are part of names such as `Carol Ann`.
fn is_spaced(sample: &str) -> bool {
    let mut rows = sample.lines().filter(|line| !is_blank_or_comment(line)).take(names::TITLE_ROWS);
    let width = rows.clone().next().map_or(0, |line| words(line).count());
    let has_code = |line: &str| {
        line.contains('"') || words(line).any(|w| w.contains(|c: char| c.is_ascii_digit()))
    };
    let is_coded =
        |line: &str| words(line).count() > 2 && has_code(line) || words(line).any(is_number);
    let is_headed = rows.clone().next().is_some_and(|line| words(line).all(is_heading));
    rows.clone().all(|line| words(line).count() == width) && (is_headed || rows.any(is_coded))
}

fn is_heading(name: &str) -> bool {
    let is_known = |word: &String| names::is_in("id iid fid sample snp record variant", word);
    let words = names::words(name);
    let is_code = words.iter().any(|word| is_number(word));
    !is_code && (names::is_kind_of_vertex(name) || words.last().is_some_and(is_known))
}

fn is_header(first: &Row, body: &[Row], notes: &mut Vec<String>) -> bool {
    if is_heading(first.get(0)) || first.get(0).is_empty() {
        return true;
    }
    let is_above_numbers =
        (0..first.width().min(64)).any(|at| header::heads_numbers(first, body, at));
    let is_words =
        !first.filled().any(|field| is_number(field) || super::spelling::looks_missing(field));
    let is_header = is_words && is_above_numbers;
    let has_digit = |row: &Row| row.get(0).contains(|c: char| c.is_ascii_digit());
    if is_header {
        notes.push(format!("line {} was taken as a heading: {}", first.line, first.shown()));
    } else if is_words && !has_digit(first) && !body.is_empty() && body.iter().all(has_digit) {
        let (line, text) = (first.line, first.shown());
        notes.push(format!(
            "line {line} was read as a vertex: {text}; start it with # if it is a heading"
        ));
    }
    is_header
}

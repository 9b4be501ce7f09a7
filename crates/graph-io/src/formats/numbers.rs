//! Tables that give a number for each label, such as priorities and capacities.

use std::io::Read;

use hashbrown::HashMap;

use super::fault::{Fault, Parsed, refuse, shown};
use super::guess::names::{self, SEARCHED_COLUMNS, TITLE_ROWS};
use super::guess::{beside, dialect};
use super::spelling::{Speller, check_grouping, has_decimal_comma, looks_missing};
use super::table::row::Row;
use super::table::{IdReader, Table};
use super::text::{Input, Patience, is_digits, is_number, parse_number};
use super::{Content, Delimiter, ReadOptions, limits};
use crate::Error;

const VALUE_WORDS: &str = "priority priorities prio capacity capacities cap";
const WEAKER_VALUE_WORDS: &str = "value weight score rank order size number";

/// What [`read_numbers`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NumberTable {
    /// One row for each distinct label, in the order of the file.
    pub rows: Vec<NumberRow>,
    /// Each assumption that could be wrong, in words for the user.
    pub notes: Vec<String>,
    /// The line and the first label of a row that was only guessed to be a heading. If the graph
    /// has a vertex with that label, it is a row with a bad number.
    pub heading: Option<(u64, String)>,
}

/// A label and its number.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NumberRow {
    /// The label, without quotes or surrounding blanks.
    pub label: String,
    /// The number, which is finite.
    pub value: f64,
    /// The line, from 1, for the caller's own messages.
    pub line: u64,
}

/// Reads rows of a label and a number, in any delimiter, encoding and compression that an edge
/// list may have, with or without a header, or as Parquet. `name` appears in errors.
///
/// ```
/// let table = lca_graph_io::read_numbers("Bin;Capacity\nrack 1;2,5\n".as_bytes(), "bins.csv")?;
/// assert_eq!((table.rows[0].label.as_str(), table.rows[0].value), ("rack 1", 2.5));
/// # Ok::<(), lca_graph_io::Error>(())
/// ```
///
/// # Errors
///
/// If a row is not a label and a finite number, a label has two different numbers, or a number
/// could be read in two ways.
pub fn read_numbers(input: impl Read, name: &str) -> Result<NumberTable, Error> {
    read_numbers_with(input, name, &ReadOptions::default())
}

/// Like [`read_numbers`], for a file beside a graph that has these `options`: text that is not
/// UTF-8 has the graph's encoding, and labels are spelled as the graph's are. If those have
/// several parts, the file may have a column for each.
///
/// # Errors
///
/// As for [`read_numbers`].
pub fn read_numbers_with(
    input: impl Read,
    name: &str,
    options: &ReadOptions,
) -> Result<NumberTable, Error> {
    let stream = match Content::Stream(Box::new(input)).recognised(name)? {
        Content::Stream(stream) => stream,
        parquet => return read_parquet(parquet, name, options),
    };
    let mut input = Input::beside(stream, name, options.encoding, Patience::Blocks)
        .map_err(|fault| fault.locate(name, 0))?;
    read_text(&mut input, options).map_err(|fault| fault.locate(name, input.line()))
}

/// A table that is being read, and where each of its labels is.
#[derive(Default)]
struct Numbers {
    table: NumberTable,
    positions: HashMap<String, usize>,
}

impl Numbers {
    fn add(&mut self, label: String, value: f64, line: u64) -> Parsed {
        if label.len() > limits::LABEL {
            refuse!("the label is longer than the limit of {} bytes", limits::LABEL);
        }
        let rows = &mut self.table.rows;
        match rows.get(*self.positions.entry_ref(&label).or_insert(rows.len())) {
            None => rows.push(NumberRow { label, value, line }),
            Some(earlier) if earlier.value == value => {}
            Some(NumberRow { value: earlier, line, .. }) => {
                refuse!("{} is given {value} here, but {earlier} on line {line}", shown(&label))
            }
        }
        Ok(())
    }
}

fn read_parquet(content: Content, name: &str, options: &ReadOptions) -> Result<NumberTable, Error> {
    let plain = ReadOptions::default();
    let mut table = Table::open(content, name, &plain, &[])?;
    let top = table.sample(|_| true)?;
    let mut numbers = Numbers::default();
    let chosen = columns(table.header().as_ref(), &top, options, &mut numbers.table.notes);
    let (mut columns, value) = chosen.map_err(|fault| table.locate(fault))?;
    let value_place = columns.len();
    columns.push(value);
    table.check_flat(&columns).map_err(|fault| table.locate(fault))?;
    let mut ids = IdReader::new(options);
    table.scan(&columns, |batch| {
        (0..batch.rows()).try_for_each(|row| {
            let label = ids.read(batch, 0..value_place, row)?;
            let value = batch.cells(value_place).number(row)?.filter(|value| value.is_finite());
            let (Some(label), Some(value)) = (label, value) else {
                return Err(batch.refusal(row, "expected a label and a finite number"));
            };
            let added = numbers.add(label.into(), value, batch.position(row));
            added.map_err(|fault| batch.locate(row, fault))
        })
    })?;
    Ok(numbers.table)
}

fn read_text(input: &mut Input, options: &ReadOptions) -> Parsed<NumberTable> {
    let sample = input.sample()?;
    let mut numbers = Numbers::default();
    let notes = &mut numbers.table.notes;
    let spaced = is_spaced_with_decimal_commas(sample.text).then_some(Delimiter::Space);
    let (dialect, declaration) = dialect::guess(sample, spaced, notes);
    let rows = dialect.first_rows(sample, declaration);
    let (preamble, body) = rows.split_at(preamble_length(&rows));
    let header = preamble.last().filter(|row| row.filled().count() > 1);
    let (labels, values) = columns(header, body, options, notes)?;
    if let Some(first) = preamble.first().filter(|_| preamble.len() > 1 || !is_known(header)) {
        notes.push(format!("line {} was taken as a heading: {}", first.line, first.shown()));
    }
    let guessed = preamble.iter().rfind(|row| !is_known(Some(row)) && row.filled().count() > 1);
    numbers.table.heading = guessed.map(|row| (row.line, row.get(labels[0]).to_owned()));
    let has_decimal_commas = body.iter().any(|row| has_decimal_comma(row.get(values)));
    let width = header.or(body.first()).map_or(2, Row::width);

    let preamble_end = preamble.last().map_or(declaration, |row| row.line);
    let mut speller = Speller::new(options);
    let mut row = Row::default();
    while dialect.next_row(input, &mut row, |_, _| false)? {
        if row.line <= preamble_end || row.width() == 0 {
            continue;
        }
        let is_complete = !row.get(values).is_empty() && row.width() <= width;
        let Some(label) = speller.label_in(&row, &labels).filter(|_| is_complete) else {
            refuse!("expected a label and a number, but found {}", row.shown());
        };
        numbers.add(label, number(row.get(values), has_decimal_commas)?, row.line)?;
    }
    numbers.table.notes.extend(input.note().map(str::to_owned));
    Ok(numbers.table)
}

/// `7 0,5` is a label and a half, where `rack 1,5` is a label and five.
fn is_spaced_with_decimal_commas(sample: &str) -> bool {
    let fits = |line: &str| line.split_once(' ').is_some_and(|(a, b)| is_digits(a) && is_number(b));
    sample.lines().take(TITLE_ROWS).all(fits)
}

/// Titles and a header are the first rows with no number. If no row has one, they are all left to
/// be refused.
fn preamble_length(rows: &[Row]) -> usize {
    let top = &rows[..rows.len().min(TITLE_ROWS)];
    let is_data = |row: &Row| {
        let is_numeric = |field: &str| parse_number(field).is_some();
        // `1O`, `$5` and `NA` are failed numbers, where `2024 rank` or `q1` may be a name.
        let value = row.get(1);
        let start = value.chars().find(|c| c.is_alphanumeric());
        let is_failed = start.is_some_and(|c| c.is_ascii_digit()) && !value.contains(' ')
            || looks_missing(value)
            || start.is_none() && !value.is_empty();
        // pandas heads an unnamed series `,0`.
        !row.fields().eq(["", "0"])
            && (row.filled().take(3).any(is_numeric) || row.width() == 2 && is_failed)
    };
    match top.iter().position(|row| is_known(Some(row)) && !is_data(row)) {
        Some(header) if !top[..header].iter().any(|row| row.width() == 2 && is_data(row)) => {
            header + 1
        }
        _ => match top.iter().position(is_data).unwrap_or(0) {
            1 if is_like_the_rest(&top[0], &top[1..]) => 0,
            length => length,
        },
    }
}

/// Whether the row has a label such as `s1`, above `s2` and `s3`.
fn is_like_the_rest(row: &Row, rest: &[Row]) -> bool {
    let stem = |label: &str| label.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let own = stem(row.get(0));
    own != row.get(0) && rest.iter().all(|other| stem(other.get(0)) == own)
}

fn value_column(header: &Row) -> Option<usize> {
    let find = |words| header.fields().position(|name| names::is_in(words, &names::fold(name)));
    find(VALUE_WORDS).or_else(|| find(WEAKER_VALUE_WORDS))
}

fn is_known(header: Option<&Row>) -> bool {
    header.is_some_and(|header| header.filled().count() > 1 && value_column(header).is_some())
}

/// The columns of the label, which are several if the graph's ids are, and that of the number.
fn columns(
    header: Option<&Row>,
    body: &[Row],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<(Vec<usize>, usize)> {
    let Some(model) = header.or(body.first()) else { return Ok((vec![0], 1)) };
    let mut used: Vec<usize> = (0..model.width().min(SEARCHED_COLUMNS)).collect();
    used.retain(|&at| !model.get(at).is_empty());
    let named_value = header.and_then(value_column);
    let likely_value = named_value.or(used.last().copied());
    let labels = match beside::joined_columns(header, body, likely_value, options, notes)? {
        Some(parts) => parts,
        None => {
            let mut others = used.iter().copied().filter(|&at| Some(at) != named_value);
            let named = |words| {
                let is_named = |&at: &usize| names::is_in(words, &names::fold(model.get(at)));
                others.clone().find(is_named).filter(|_| header.is_some())
            };
            // Beside `name`, `id` may be a row number; a better word comes first.
            let named_label = named("vertex node label bin").or(named("id name"));
            vec![named_label.or_else(|| others.next()).unwrap_or(0)]
        }
    };
    let is_numeric = |at: &usize| body.first().is_some_and(|row| is_number(row.get(*at)));
    let mut rest = used.iter().copied().filter(|at| !labels.contains(at));
    let unnamed_value = rest.clone().find(is_numeric).or(rest.next());
    let value = named_value.or(unnamed_value).unwrap_or(labels[labels.len() - 1] + 1);
    if used.len() > labels.len() + 1 {
        let label = Vec::from_iter(labels.iter().map(|at| (at + 1).to_string())).join("+");
        notes.push(format!("labels were read from column {label}, and numbers from {}", value + 1));
    }
    Ok((labels, value))
}

fn number(text: &str, decimal_comma: bool) -> Parsed<f64> {
    check_grouping(text, decimal_comma).map_err(Fault::Here)?;
    let value = parse_number(text).filter(|value| value.is_finite());
    value.ok_or_else(|| Fault::Here(format!("expected a finite number, but found {}", shown(text))))
}

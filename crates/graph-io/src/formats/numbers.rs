//! Tables that give a number for each label, such as priorities and capacities.

use std::io::Read;

use hashbrown::HashMap;

use super::fault::{Fault, Parsed, refuse, shown};
use super::guess::dialect;
use super::guess::names::{self, TITLE_ROWS};
use super::spelling::{Speller, check_grouping, has_decimal_comma, looks_missing};
use super::table::row::Row;
use super::text::{Input, Patience, is_digits, is_number, parse_number};
use super::{Delimiter, ReadOptions, limits};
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
/// list may have, with or without a header. `name` appears in errors.
///
/// A label with two different numbers is an error, and so is a number that could be read two ways.
///
/// ```
/// let table = lca_graph_io::read_numbers("Bin;Capacity\nrack 1;2,5\n".as_bytes(), "bins.csv")?;
/// assert_eq!((table.rows[0].label.as_str(), table.rows[0].value), ("rack 1", 2.5));
/// # Ok::<(), lca_graph_io::Error>(())
/// ```
pub fn read_numbers(input: impl Read, name: &str) -> Result<NumberTable, Error> {
    read_numbers_with(input, name, &ReadOptions::default())
}

/// Like [`read_numbers`], for a file beside a graph that has these `options`: text that is not
/// UTF-8 has the graph's encoding, and labels are spelled as the graph's are.
pub fn read_numbers_with(
    input: impl Read,
    name: &str,
    options: &ReadOptions,
) -> Result<NumberTable, Error> {
    let mut input = Input::beside(input, name, options.encoding, Patience::Blocks)
        .map_err(|fault| fault.locate(name, 0))?;
    read(&mut input, options).map_err(|fault| fault.locate(name, input.line()))
}

fn read(input: &mut Input, options: &ReadOptions) -> Parsed<NumberTable> {
    let (sample, mut table) = (input.sample()?, NumberTable::default());
    let spaced = is_spaced_with_decimal_commas(sample.text).then_some(Delimiter::Space);
    let (dialect, declaration) = dialect::guess(sample, spaced, &mut table.notes);
    let rows = dialect.first_rows(sample, declaration);
    let (preamble, body) = rows.split_at(preamble_length(&rows));
    let header = preamble.last().filter(|row| row.filled().count() > 1);
    let [labels, values] = columns(header, body, &mut table.notes);
    if let Some(first) = preamble.first().filter(|_| preamble.len() > 1 || !is_known(header)) {
        table.notes.push(format!("line {} was taken as a heading: {}", first.line, first.shown()));
    }
    let guessed = preamble.iter().rfind(|row| !is_known(Some(row)) && row.filled().count() > 1);
    table.heading = guessed.map(|row| (row.line, row.get(labels).to_owned()));
    let decimal_comma = body.iter().any(|row| has_decimal_comma(row.get(values)));
    let width = header.or(body.first()).map_or(2, Row::width);

    let preamble_end = preamble.last().map_or(declaration, |row| row.line);
    let (mut row, mut seen) = (Row::default(), HashMap::<String, usize>::new());
    let mut speller = Speller::new(options);
    while dialect.next_row(input, &mut row, |_, _| false)? {
        if row.line <= preamble_end || row.width() == 0 {
            continue;
        }
        let label = speller.label(row.get(labels));
        if label.is_empty() || row.get(values).is_empty() || row.width() > width {
            refuse!("expected a label and a number, but found {}", row.shown());
        }
        if label.len() > limits::LABEL {
            refuse!("the label is longer than the limit of {} bytes", limits::LABEL);
        }
        let value = number(row.get(values), decimal_comma)?;
        let index = *seen.entry_ref(label).or_insert(table.rows.len());
        match table.rows.get(index) {
            None => table.rows.push(NumberRow { label: label.to_owned(), value, line: row.line }),
            Some(earlier) if earlier.value == value => {}
            Some(NumberRow { value: earlier, line, .. }) => {
                refuse!("{} is given {value} here, but {earlier} on line {line}", shown(label))
            }
        }
    }
    table.notes.extend(input.note().map(str::to_owned));
    Ok(table)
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

/// The columns of the labels and of the numbers.
fn columns(header: Option<&Row>, body: &[Row], notes: &mut Vec<String>) -> [usize; 2] {
    let Some(model) = header.or(body.first()) else { return [0, 1] };
    let used = (0..model.width().min(256)).filter(|&at| !model.get(at).is_empty());
    let named_value = header.and_then(value_column);
    let mut others = used.clone().filter(|&at| Some(at) != named_value);
    // Beside `name`, `id` may be a row number; a better word comes first.
    let named = |words| others.clone().find(|&at| names::is_in(words, &names::fold(model.get(at))));
    let named_label = header.and_then(|_| named("vertex node label bin").or(named("id name")));
    let label = named_label.or_else(|| others.next()).unwrap_or(0);
    let is_numeric = |at: &usize| body.first().is_some_and(|row| is_number(row.get(*at)));
    let mut rest = used.clone().filter(|&at| at != label);
    let value = named_value.or(rest.clone().find(is_numeric)).or(rest.next()).unwrap_or(label + 1);
    if used.count() > 2 {
        let (label, value) = (label + 1, value + 1);
        notes.push(format!("labels were read from column {label}, and numbers from {value}"));
    }
    [label, value]
}

fn number(text: &str, decimal_comma: bool) -> Parsed<f64> {
    check_grouping(text, decimal_comma).map_err(Fault::Here)?;
    let value = parse_number(text).filter(|value| value.is_finite());
    value.ok_or_else(|| Fault::Here(format!("expected a finite number, but found {}", shown(text))))
}

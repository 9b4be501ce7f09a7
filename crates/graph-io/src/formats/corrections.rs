//! Files of corrections: rows of two labels and the word `same` or `different`.

use std::io::Read;

use super::fault::{Parsed, refuse};
use super::guess::dialect;
use super::spelling::Speller;
use super::table::row::Row;
use super::text::{Input, Patience};
use crate::{Error, ReadOptions};

/// The column of the verdict, after the two labels.
const VERDICT: usize = 2;

/// What [`read_corrections`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CorrectionTable {
    /// The rows, in the order of the file.
    pub rows: Vec<CorrectionRow>,
    /// Each assumption that could be wrong, in words for the user.
    pub notes: Vec<String>,
    /// The file's name, for [`check_header`](Self::check_header).
    name: String,
    /// The first row, if it has no verdict.
    header: Option<(u64, [String; 2], String)>,
}

/// Two records, and whether they are the same.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CorrectionRow {
    /// The line, from 1.
    pub line: u64,
    /// The labels, without quotes or surrounding blanks.
    pub labels: [String; 2],
    /// Whether the row says `same`. Otherwise it says `different`.
    pub is_same: bool,
}

impl CorrectionTable {
    /// Makes sure that what was taken for a header is not a correction with a misspelt verdict.
    ///
    /// # Errors
    ///
    /// If `graph` has a vertex that the header names, or cannot be read.
    pub fn check_header(&self, graph: &dyn lca_vicinity::Graph) -> Result<(), Error> {
        let Some((line, labels, row)) = &self.header else { return Ok(()) };
        for label in labels {
            if graph.find(label)?.is_some() {
                return Err(super::fault::Fault::Here(no_verdict(row)).locate(&self.name, *line));
            }
        }
        Ok(())
    }
}

/// Reads corrections in any delimiter, encoding and compression that an edge list may have, with or
/// without a header. Columns after the third, such as a reviewer's remarks, are ignored. `name` appears
/// in errors, and labels are spelled as those of a graph with these `options`.
///
/// ```
/// let text = "left,right,verdict\nann,\"Lee, A\",same\n";
/// let table = lca_graph_io::read_corrections(text.as_bytes(), "review.csv", &Default::default())?;
/// assert_eq!((table.rows[0].labels[1].as_str(), table.rows[0].is_same), ("Lee, A", true));
/// # Ok::<(), lca_graph_io::Error>(())
/// ```
///
/// # Errors
///
/// If the input cannot be read, or a row after the first is not two labels and a verdict.
pub fn read_corrections(
    input: impl Read,
    name: &str,
    options: &ReadOptions,
) -> Result<CorrectionTable, Error> {
    let mut input = Input::beside(input, name, options.encoding, Patience::Blocks)
        .map_err(|fault| fault.locate(name, 0))?;
    let table = read(&mut input, options).map_err(|fault| fault.locate(name, input.line()))?;
    Ok(CorrectionTable { name: name.into(), ..table })
}

fn read(input: &mut Input, options: &ReadOptions) -> Parsed<CorrectionTable> {
    let mut table = CorrectionTable::default();
    let (dialect, declaration_lines) = dialect::guess(input.sample()?, None, &mut table.notes);
    let mut speller = Speller::new(options);
    let mut row = Row::default();
    // A label may start as a comment does.
    let has_verdict = |line: &str, _| is_same(&dialect.split(line)).is_some();
    while dialect.next_row(input, &mut row, has_verdict)? {
        if row.line <= declaration_lines || row.width() == 0 {
            continue;
        }
        let labels = speller.spell([row.get(0), row.get(1)]).map(String::from);
        let is_first = table.rows.is_empty() && table.header.is_none();
        match is_same(&row) {
            Some(is_same) if !labels.contains(&String::new()) => {
                table.rows.push(CorrectionRow { line: row.line, labels, is_same });
            }
            None if is_first => table.header = Some((row.line, labels, row.shown())),
            _ => refuse!("{}", no_verdict(&row.shown())),
        }
    }
    table.notes.extend(input.note().map(str::to_owned));
    if table.rows.is_empty() {
        table.notes.push("it has no corrections".into());
    }
    Ok(table)
}

fn is_same(row: &Row) -> Option<bool> {
    match row.get(VERDICT).to_ascii_lowercase().as_str() {
        "same" => Some(true),
        "different" => Some(false),
        _ => None,
    }
}

fn no_verdict(row: &str) -> String {
    format!("expected two labels and `same` or `different`, but found {row}")
}

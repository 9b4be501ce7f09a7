//! Parquet files as edge lists, whose columns are chosen as those of a text table are.

mod ahead;
mod cells;
mod file;

use super::fault::{Fault, Parsed, refuse, shown};
use super::guess::sheet::Sheet;
use super::guess::{columns, pairs};
use super::output::Output;
use super::parts::Part;
use super::spelling::Speller;
use super::table::lists::Lists;
use super::table::row::{Dialect, Row};
use super::tally::{Doubt, Tally};
use super::text::is_digits;
use super::{Format, ReadOptions};
use crate::Error;
use cells::Cells;
use file::ParquetFile;

/// Reads `parts`, of which there is at least one, as one table. `done` is told of each.
pub(super) fn read(
    parts: &[Part],
    options: &ReadOptions,
    out: &mut Output,
    mut done: impl FnMut(&Part),
) -> Result<(), Error> {
    let open = |part: &Part| {
        part.open()
            .map_err(Fault::from)
            .and_then(ParquetFile::open)
            .map_err(|fault| fault.locate(&part.name, 0))
    };
    let first = open(&parts[0])?;
    let with_text =
        options.columns.is_none() || options.wants_weights() && options.weight.is_none();
    let mut sample = first.sample(Dialect::FIRST_ROWS, with_text);
    // Spark leaves parts that have few rows, or none.
    for part in &parts[1..] {
        let wanted = Dialect::FIRST_ROWS - sample.len();
        let Some(file) = (wanted > 0).then(|| open(part)).transpose()? else { break };
        if file.names == first.names {
            sample.extend(file.sample(wanted, with_text));
        }
    }
    let columns = select(&first.names, &sample, options, out)
        .map_err(|fault| fault.locate(&parts[0].name, 0))?;

    let ends = sample.iter().map(|row| [row.get(columns[0]), row.get(columns[1])]);
    let tally = Tally::new("row", ends.filter(|ends| !ends.contains(&"")));
    let are_integers_plain = !options.missing.iter().any(|text| is_digits(text));
    let mut rows = Rows {
        out,
        speller: Speller::new(options),
        tally,
        are_integers_plain,
        count: 0,
        buffers: Default::default(),
    };
    for (index, part) in parts.iter().enumerate() {
        let later = (index > 0).then(|| open(part)).transpose()?;
        let file = later.as_ref().unwrap_or(&first);
        let find = |&at: &usize| match first.names.get(at) {
            Some(name) if file.names != first.names => {
                match file.names.iter().position(|own| own == name) {
                    Some(at) => Ok(at),
                    None => {
                        refuse!(file: "this part lacks the column {}, which the first has", shown(name))
                    }
                }
            }
            _ => Ok(at),
        };
        let before = rows.count;
        let own = columns.iter().map(find).collect::<Parsed<Vec<_>>>();
        let read = own.and_then(|own| {
            file.scan(&own, (usize::MAX, options.threads), |cells, length| {
                (0..length).try_for_each(|row| rows.take(cells, row))
            })
        });
        read.map_err(|fault| {
            match fault {
                Fault::Here(message) => {
                    Fault::File(format!("row {}: {message}", rows.count - before))
                }
                other => other,
            }
            .locate(&part.name, 0)
        })?;
        done(part);
    }
    let Rows { out, tally, .. } = rows;
    out.report.notes.extend(tally.into_notes());
    if out.report.edges_read == 0 {
        out.note("the table has no row with two labels, so the graph has no edges".into());
    }
    Ok(())
}

/// The columns of the two ends, and then that of the weights if they are wanted.
fn select(
    names: &[String],
    sample: &[Row],
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed<Vec<usize>> {
    options.check_against(Format::Parquet)?;
    if names.len() < 2 {
        refuse!(file: "an edge list needs two columns, but the file has {}", names.len());
    }
    let (header, report) = (Row::of(names), &mut out.report);
    let sheet = Sheet::new(Some(&header), sample);
    let unnamed = names.iter().filter(|name| name.is_empty()).count();
    let is_short = names.len() < unnamed + 2;
    if options.columns.is_none() && (is_short || unnamed > 1 && pairs::find(&header).is_empty()) {
        let last = names.len();
        refuse!(file: "the ends may be in pandas' index, which has no name; give --columns, such as {},{last}", last - 1);
    }
    let ends = columns::select_ends(&sheet, options, report)?;
    if options.format.is_none() && Lists::find(&sheet, ends).is_some() {
        refuse!(file:
            "a cell seems to hold a list of labels; flatten it to one pair a row, or give \
             --input-format parquet if each cell is one label"
        );
    }
    let weight = columns::select_weight(&sheet, ends, options, report)?;
    (report.format, report.header) = (Format::Parquet, Some(names.to_vec()));
    report.columns = Some(ends.map(|at| at + 1));
    Ok(ends.into_iter().chain(weight).collect())
}

struct Rows<'a, 'o> {
    out: &'a mut Output<'o>,
    speller: Speller<'a>,
    tally: Tally,
    /// Whether no integer stands for a missing label.
    are_integers_plain: bool,
    count: u64,
    buffers: [String; 3],
}

impl Rows<'_, '_> {
    #[inline]
    fn take(&mut self, cells: &[Cells], row: usize) -> Parsed {
        self.count += 1;
        let [first, second, third] = &mut self.buffers;
        let mut weight = |out: &Output| match cells.get(2) {
            None => Ok(1.0),
            Some(cells) if let Some(number) = cells.real(row) => Ok(number),
            Some(cells) => out.weight(cells.text(row, third)?),
        };
        if self.are_integers_plain
            && let (Some(a), Some(b)) = (cells[0].integer(row), cells[1].integer(row))
        {
            return self.out.valued_edge(a, b, weight(self.out)?);
        }
        let given = [cells[0].text(row, first)?, cells[1].text(row, second)?];
        let describe = || Row::of(given).shown();
        match (given, self.speller.spell(given)) {
            (["", ""], _) => refuse!("both ends are null; see --columns"),
            (["", _] | [_, ""], ends) => {
                self.tally.add(Doubt::OneEnd, self.count, describe);
                self.out.row(ends, "")
            }
            (_, ends @ (["", _] | [_, ""])) => self.out.row(ends, ""),
            (_, ends @ [a, b]) => {
                self.tally.edge(ends, self.count, describe);
                self.out.valued_edge(a, b, weight(self.out)?)
            }
        }
    }
}

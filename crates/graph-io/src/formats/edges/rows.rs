//! Turns batches of rows into edges.

use std::ops::Range;

use lca_vicinity::Side;

use super::groups::GroupWatch;
use super::tally::{Doubt, Tally};
use crate::Error;
use crate::formats::ReadOptions;
use crate::formats::fault::{Parsed, shown};
use crate::formats::guess::columns::Selection;
use crate::formats::output::Output;
use crate::formats::table::row::Row;
use crate::formats::table::{Batch, Cells, ColumnType, Id, IdReader};
use crate::formats::text::{is_digits, parse_number, trim};

/// What a note says of the rows of a batch.
pub(super) struct Origin<'a> {
    /// The number of the first row.
    pub(super) first: u64,
    /// A row as it is in its file, if there is more to show than its ends.
    pub(super) show: Option<&'a dyn Fn(usize) -> String>,
    /// Whether a row with one end has already been remarked on, if it needs that.
    pub(super) has_checked_lone_ends: bool,
}

/// Takes batches that hold the columns of [`Selection::all`].
pub(super) struct EdgeRows<'a> {
    options: &'a ReadOptions,
    /// The places in a batch of each end's columns.
    ends: [Range<usize>; 2],
    ids: [IdReader<'a>; 2],
    /// The place of the weights, which come last.
    weight: Option<usize>,
    group: Option<&'a mut GroupWatch>,
    /// Whether two integers are an edge, with nothing more to check.
    are_integers_plain: bool,
    pub(super) tally: Tally,
}

impl<'a> EdgeRows<'a> {
    /// `unit` is what the notes count rows in, and `top` are the first rows.
    pub(super) fn new(
        selection: &Selection,
        unit: &'static str,
        top: &[Row],
        group: Option<&'a mut GroupWatch>,
        options: &'a ReadOptions,
    ) -> Self {
        let [first, second] = selection.ends.each_ref().map(Vec::len);
        let edges = top.iter().map(|row| selection.ids().map(|at| row.get(at)));
        Self {
            options,
            ends: [0..first, first..first + second],
            ids: [IdReader::new(options), IdReader::new(options)],
            weight: selection.weight.map(|_| selection.all().len() - 1),
            are_integers_plain: !selection.is_joined()
                && group.is_none()
                && !options.missing.iter().any(|text| is_digits(text)),
            group,
            tally: Tally::new(unit, edges.filter(|ends| !ends.contains(&""))),
        }
    }

    pub(super) fn are_integers_plain(&self) -> bool {
        self.are_integers_plain
    }

    pub(super) fn take(
        &mut self,
        batch: &Batch,
        origin: Origin,
        out: &mut Output,
    ) -> Result<(), Error> {
        let is_integer =
            |place| matches!(batch.cells(place).column_type(), ColumnType::Integer { .. });
        let has_integers = self.are_integers_plain && is_integer(0) && is_integer(1);
        for row in 0..batch.rows() {
            let number = |place| u64::try_from(batch.cells(place).integer(row)?).ok();
            let taken = if has_integers
                && let (Some(a), Some(b)) = (number(0), number(1))
                && let Some(weight) = finite_weight(batch, self.weight, row)
            {
                out.valued_edge(a, b, weight)
            } else {
                self.take_row(batch, row, &origin, out)
            };
            taken.map_err(|fault| batch.locate(row, fault))?;
        }
        Ok(())
    }

    #[inline]
    fn take_row(&mut self, batch: &Batch, row: usize, origin: &Origin, out: &mut Output) -> Parsed {
        let [first_reader, second_reader] = &mut self.ids;
        let first = first_reader.id(batch, self.ends[0].clone(), row)?;
        let second = second_reader.id(batch, self.ends[1].clone(), row)?;
        let position = origin.first + row as u64;
        let show = || match origin.show {
            Some(show) => show(row),
            None => {
                let places = 0..self.ends[1].end;
                Row::of(places.map(|place| batch.cells(place).sample_text(row))).shown()
            }
        };
        let (Id::Label { label: a, last_part: id_a }, Id::Label { label: b, last_part: id_b }) =
            (first, second)
        else {
            if [first, second].contains(&Id::Absent) {
                check_absent_end([first, second], batch, row, self.options)?;
                if !origin.has_checked_lone_ends && !batch.is_from_frame() {
                    self.tally.add(Doubt::OneEnd, position, show);
                }
            }
            for (end, side) in [(first, Side::Ball), (second, Side::Bin)] {
                if let Id::Label { label, .. } = end {
                    out.vertex(label, side)?;
                }
            }
            return Ok(());
        };
        self.tally.edge([id_a, id_b], position, show);
        if let Some(group) = &mut self.group {
            group.look_at([a, b], batch, row)?;
        }
        match (finite_weight(batch, self.weight, row), self.weight) {
            (Some(weight), _) => out.valued_edge(a, b, weight),
            // A self loop is dropped, so its weight does not matter.
            _ if a == b && !out.has_sides() => out.valued_edge(a, b, 0.0),
            (None, place) => {
                check_missing_weight(
                    batch,
                    place.map(|place| batch.cells(place)),
                    row,
                    self.options,
                )?;
                out.vertex(a, Side::Ball)?;
                out.vertex(b, Side::Bin)
            }
        }
    }

    pub(super) fn into_notes(self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.ids.iter().find_map(IdReader::note));
        notes.extend(self.tally.into_notes());
        notes
    }
}

/// The row's weight if it is in order, or 1 if weights are not read.
#[inline]
fn finite_weight(batch: &Batch, place: Option<usize>, row: usize) -> Option<f64> {
    match place {
        None => Some(1.0),
        Some(place) => batch.cells(place).number(row).ok().flatten().filter(|it| it.is_finite()),
    }
}

#[cold]
fn check_absent_end(
    ends: [Id; 2],
    batch: &Batch,
    row: usize,
    options: &ReadOptions,
) -> Result<(), Error> {
    let message = if batch.is_from_frame() && options.missing.is_empty() {
        "an end is missing (it is None, NA or NaN); drop such rows, or give --missing NA to keep \
         the other end as a vertex"
    } else if !batch.is_from_frame() && ends == [Id::Absent; 2] {
        "both ends are null; see --columns"
    } else {
        return Ok(());
    };
    Err(batch.refusal(row, message))
}

/// Fails unless `--missing` lists what the row has in place of a weight. Then it is no edge.
#[cold]
fn check_missing_weight(
    batch: &Batch,
    cells: Option<Cells>,
    row: usize,
    options: &ReadOptions,
) -> Result<(), Error> {
    let Some(cells) = cells else { return Ok(()) };
    let is_written = !matches!(cells.column_type(), ColumnType::Float { .. });
    let number = cells.number(row);
    let text = match number {
        Ok(Some(number)) if !is_written => number.to_string(),
        _ => trim(&cells.sample_text(row)).to_owned(),
    };
    let is_listed = |listed: &String| match text.as_str() {
        "" => ["", "null", "NA"].iter().any(|word| listed.eq_ignore_ascii_case(word)),
        _ => listed.eq_ignore_ascii_case(&text),
    };
    if options.missing.iter().any(is_listed) {
        return Ok(());
    }
    // The text is a number, but could be either of two.
    if parse_number(&text).is_some() {
        number?;
    }
    let (cause, word) = match text.as_str() {
        "" => ("the edge has no weight".to_owned(), "NA"),
        _ => {
            let found = if is_written { shown(&text) } else { text.clone() };
            (format!("expected a finite number as the weight, but found {found}"), text.as_str())
        }
    };
    let is_word = word.len() < 10 && word.chars().all(|c| c.is_ascii_alphabetic() || c == '-');
    let advice = match (is_word, word.starts_with('-')) {
        (false, _) => String::new(),
        (true, false) => format!("; --missing {word} reads such a row as no edge"),
        (true, true) => format!("; --missing={word} reads such a row as no edge"),
    };
    Err(batch.refusal(row, cause + &advice))
}

//! Reads the ids, the keys and the priorities of a table in a file, a folder or a data frame.

use std::ops::Range;

use lca_vicinity::records::{Bin, Sharing};

use super::{KeyValue, RecordSink, priority};
use crate::formats::table::{Batch, ColumnType, IdReader, Table};
use crate::formats::{Content, as_integer, push_part};
use crate::{Error, ReadOptions, ReadReport};

/// A note shows this much of a cell.
const SHOWN_CHARACTERS: usize = 40;

/// Sends every row to `sink`.
pub(crate) fn read<'a>(
    content: Content<'a>,
    name: &str,
    options: &'a ReadOptions,
    sharing: &Sharing,
    sink: &mut impl RecordSink,
) -> Result<ReadReport, Error> {
    let id = options.id.as_deref().unwrap_or_default();
    let mut asked = vec![id];
    asked.extend(sharing.columns.iter().chain(&sharing.priority_column).map(String::as_str));
    let table = Table::open(content, name, options, &asked)?;

    let mut chosen = Chosen::new(&table);
    let id_places = chosen.flat(id, "id")?;
    let id_type = table.id_type(&chosen.columns);
    let key_places = sharing.columns.iter().map(|key| chosen.any(key, "keys"));
    let key_places = key_places.collect::<Result<Vec<_>, _>>()?;
    let priority_place = match &sharing.priority_column {
        Some(column) => Some(chosen.single(column, "priority-column")?),
        None => None,
    };
    let columns = chosen.columns;

    let mut ids = IdReader::new(options);
    let mut keys = KeyReader::new(options);
    let mut rows = 0;
    let mut report = table.scan(&columns, |batch| {
        for row in 0..batch.rows() {
            match ids.read(batch, id_places.clone(), row)? {
                Some(label) if !Bin::is_label(label) => sink.record(label.into())?,
                Some(_) => return Err(batch.refusal(row, "an id cannot start with U+10FFFF")),
                None => return Err(batch.refusal(row, super::no_id(id))),
            }
            for (column, places) in key_places.iter().enumerate() {
                keys.read(batch, places.clone(), row, |value| sink.key(column, value))?;
            }
            if let Some(place) = priority_place
                && let Some(number) = priority::in_cell(batch, place, row, options)?
            {
                sink.priority(number)?;
            }
        }
        rows += batch.rows() as u64;
        Ok(())
    })?;
    if let Some(more) = &options.vertices {
        for label in more.load(options, &mut report.notes)? {
            sink.record((&label).into())?;
        }
    }
    report.edges_read = rows;
    report.id_type = id_type;
    report.notes.extend(ids.note());
    if let Some(text) = keys.first_written_list {
        report.notes.push(format!(
            "{text:?} looks like a list, but was read as one key; to have a key for each element, \
             use a list column in Parquet, or give each element a row of its own"
        ));
    }
    Ok(report)
}

/// The columns that will be scanned. A *place* is a position in this list.
pub(super) struct Chosen<'t, 'a> {
    table: &'t Table<'a>,
    pub(super) columns: Vec<usize>,
}

impl<'t, 'a> Chosen<'t, 'a> {
    pub(super) fn new(table: &'t Table<'a>) -> Self {
        Self { table, columns: Vec::new() }
    }

    /// Adds the columns that `argument` of `option` names, and returns their places.
    fn any(&mut self, argument: &str, option: &str) -> Result<Range<usize>, Error> {
        let start = self.columns.len();
        self.columns.extend(self.table.find(argument, option)?);
        Ok(start..self.columns.len())
    }

    /// The same, for columns with one value in each row.
    pub(super) fn flat(&mut self, argument: &str, option: &str) -> Result<Range<usize>, Error> {
        let places = self.any(argument, option)?;
        if self.columns[places.clone()].iter().any(|&at| self.table.fields()[at].is_list) {
            return Err(self.refusal(format!(
                "--{option} takes one value a row, but {argument:?} holds lists"
            )));
        }
        Ok(places)
    }

    pub(super) fn single(&mut self, argument: &str, option: &str) -> Result<usize, Error> {
        match self.flat(argument, option)? {
            places if places.len() == 1 => Ok(places.start),
            _ => Err(self.refusal(format!("--{option} takes one column, not {argument:?}"))),
        }
    }

    fn refusal(&self, message: String) -> Error {
        Error::Content { file: self.table.name().into(), line: None, message }
    }
}

/// Finds the keys that a row has in one column, or in several that are joined.
struct KeyReader<'a> {
    options: &'a ReadOptions,
    written: String,
    respelled: String,
    joined: String,
    /// A cell of a text file such as `[1, 2, 3]`.
    first_written_list: Option<String>,
}

impl<'a> KeyReader<'a> {
    fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            written: String::new(),
            respelled: String::new(),
            joined: String::new(),
            first_written_list: None,
        }
    }

    #[inline]
    fn read(
        &mut self,
        batch: &Batch,
        places: Range<usize>,
        row: usize,
        mut emit: impl FnMut(KeyValue) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if places.len() > 1 {
            self.joined.clear();
            return self.join(batch, places, 0, row, &mut emit);
        }
        let cells = batch.cells(places.start);
        // Bands are integers by the million, which need not be written out to be compared.
        let takes_integers = self.options.missing.is_empty();
        for item in cells.items(row) {
            let integer = cells.integer(item).filter(|_| takes_integers);
            if let Some(Ok(number)) = integer.map(u64::try_from) {
                emit(KeyValue::Unsigned(number))?;
            } else if let Some(Ok(number)) = integer.map(i64::try_from) {
                emit(KeyValue::Signed(number))?;
            } else if let Some(text) = self.text(batch, places.start, item)? {
                emit(KeyValue::Text(text))?;
            }
        }
        Ok(())
    }

    /// Emits `joined`, which has `done` parts, with each choice of a value from the other `places`.
    /// Only lists give more than one choice.
    fn join(
        &mut self,
        batch: &Batch,
        mut places: Range<usize>,
        done: usize,
        row: usize,
        emit: &mut dyn FnMut(KeyValue) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(place) = places.next() else { return emit(KeyValue::Text(&self.joined)) };
        let length = self.joined.len();
        for item in batch.cells(place).items(row) {
            let mut joined = std::mem::take(&mut self.joined);
            joined.truncate(length);
            let is_key =
                self.text(batch, place, item)?.map(|part| push_part(&mut joined, done, part));
            self.joined = joined;
            if is_key.is_some() {
                self.join(batch, places.clone(), done + 1, row, emit)?;
            }
        }
        Ok(())
    }

    /// The text of an item, unless it is null, empty or one of `--missing`.
    fn text<'s>(
        &'s mut self,
        batch: &'s Batch,
        place: usize,
        item: usize,
    ) -> Result<Option<&'s str>, Error> {
        let cells = batch.cells(place);
        let text = cells.key(item, &mut self.written)?;
        if text.is_empty() || self.options.missing.iter().any(|missing| missing == text) {
            return Ok(None);
        }
        if text.starts_with('[')
            && text.ends_with(']')
            && cells.column_type() == ColumnType::Written
            && self.first_written_list.is_none()
        {
            self.first_written_list = Some(text.chars().take(SHOWN_CHARACTERS).collect());
        }
        if self.options.integer_labels && as_integer(text, &mut self.respelled) {
            return Ok(Some(&self.respelled));
        }
        Ok(Some(text))
    }
}

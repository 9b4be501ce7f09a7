//! Parquet files, alone or as the parts of one table.
//!
//! A file is a series of row groups. In each, every column is stored apart, as compressed pages.
//! The `parquet` crate decodes the footer and the values of a page. Finding and decompressing the
//! pages is done here, so that a damaged size or count is an error and not a huge allocation.

mod ahead;
mod codecs;
mod counts;
mod decoder;
mod file;
mod footer;
mod guard;
mod pages;
mod schema;
mod thrift;

use super::fault::{Fault, Parsed, refuse, shown};
use super::parts::Part;
use super::table::{Batch, ColumnType, Counting, Field};
use crate::Error;
use decoder::Decoder;
use file::ParquetFile;

/// Below this size, a table is decoded before a thread has paid for itself.
const BYTES_WORTH_A_THREAD: u64 = 64 << 10;

fn open(part: &Part) -> Parsed<ParquetFile> {
    part.open().map_err(Fault::from).and_then(ParquetFile::open)
}

/// The columns that are stored in a part.
pub(super) fn fields(part: &Part) -> Result<Vec<Field>, Error> {
    open(part).map(|file| file.fields).map_err(|fault| fault.locate(&part.name, 0))
}

/// Some columns of a table of Parquet parts, and how far they have been read.
pub(super) struct Scan<'a> {
    parts: &'a [Part],
    /// The columns of the table: those stored in its first part, and then those in folder names.
    fields: &'a [Field],
    stored_width: usize,
    columns: &'a [usize],
    rows_wanted: u64,
    parts_opened: usize,
    bytes_of_parts_opened: u64,
    current: Option<OpenPart>,
}

struct OpenPart {
    file: ParquetFile,
    /// For each column that is read, its place in this part, unless a folder's name gives it.
    places: Vec<Option<usize>>,
    /// One for each of `places` that is in the file.
    decoders: Vec<Decoder>,
    groups_opened: usize,
    rows_left_in_group: u64,
    rows_read: u64,
}

impl<'a> Scan<'a> {
    pub(super) fn new(
        parts: &'a [Part],
        fields: &'a [Field],
        stored_width: usize,
        columns: &'a [usize],
        rows_wanted: u64,
    ) -> Self {
        Self {
            parts,
            fields,
            stored_width,
            columns,
            rows_wanted,
            parts_opened: 0,
            bytes_of_parts_opened: 0,
            current: None,
        }
    }

    /// Gives `visit` each batch. Unless `threads` is 1, a long table is decoded on another thread.
    pub(super) fn run(
        mut self,
        threads: usize,
        visit: &mut dyn FnMut(&Batch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let is_long = self.parts.iter().map(|part| part.bytes).sum::<u64>() >= BYTES_WORTH_A_THREAD;
        let fill = |batch: &mut Batch| {
            self.fill(batch).map_err(|fault| {
                let part = &self.parts[self.parts_opened.saturating_sub(1)];
                fault.locate(&part.name, 0)
            })
        };
        ahead::each(is_long && threads != 1, fill, visit)
    }

    /// Replaces `batch` by the next rows. Returns false if there are none.
    fn fill(&mut self, batch: &mut Batch) -> Parsed<bool> {
        if self.rows_wanted == 0 || !self.find_rows()? {
            return Ok(false);
        }
        let Some(open) = &mut self.current else { return Ok(false) };
        let part = &self.parts[self.parts_opened - 1];
        let rows = open.rows_left_in_group.min(self.rows_wanted).min(Batch::ROWS as u64);
        batch.start(&part.name, Counting::Rows, open.rows_read + 1, self.columns.len());
        batch.bytes_read = self.bytes_of_parts_opened;

        let mut decoders = open.decoders.iter_mut();
        for ((column, &at), place) in batch.columns.iter_mut().zip(self.columns).zip(&open.places) {
            if let Some(place) = *place
                && let Some(decoder) = decoders.next()
            {
                column.reset(open.file.fields[place].column_type);
                decoder.read(rows as usize, column)?;
            } else {
                column.reset(ColumnType::Written);
                let value = &part.partition[at - self.stored_width];
                for _ in 0..rows {
                    column.push_text(value);
                }
            }
        }
        batch.finish(rows as usize);
        open.rows_left_in_group -= rows;
        open.rows_read += rows;
        self.rows_wanted -= rows;
        Ok(true)
    }

    /// Moves on to a row group that has rows left, if there is one.
    fn find_rows(&mut self) -> Parsed<bool> {
        loop {
            match &mut self.current {
                Some(open) if open.rows_left_in_group > 0 => return Ok(true),
                Some(open) if open.groups_opened < open.file.group_count() => {
                    let group = open.groups_opened;
                    open.groups_opened += 1;
                    open.rows_left_in_group = open.file.rows_in(group)?;
                    let places = open.places.iter().flatten();
                    let decoders = places.map(|&place| open.file.decoder(group, place));
                    open.decoders = decoders.collect::<Parsed<_>>()?;
                }
                _ if self.parts_opened == self.parts.len() => return Ok(false),
                _ => self.open_next_part()?,
            }
        }
    }

    fn open_next_part(&mut self) -> Parsed {
        let part = &self.parts[self.parts_opened];
        self.parts_opened += 1;
        self.bytes_of_parts_opened += part.bytes;
        let file = open(part)?;
        let places = self.columns.iter().map(|&at| self.place_in(&file, at));
        let places = places.collect::<Parsed<_>>()?;
        self.current = Some(OpenPart {
            file,
            places,
            decoders: Vec::new(),
            groups_opened: 0,
            rows_left_in_group: 0,
            rows_read: 0,
        });
        Ok(())
    }

    /// Where a part has the table's column `at`. Parts are matched by the names of their columns.
    fn place_in(&self, file: &ParquetFile, at: usize) -> Parsed<Option<usize>> {
        if at >= self.stored_width {
            return Ok(None);
        }
        let wanted = &self.fields[at];
        let is_wanted = |field: &Field| field.name == wanted.name;
        let place = match file.fields.get(at) {
            Some(field) if is_wanted(field) => Some(at),
            _ => file.fields.iter().position(is_wanted),
        };
        let name = shown(&wanted.name);
        let Some(place) = place else {
            refuse!(file: "this part lacks the column {name}, which the first has")
        };
        let found = &file.fields[place];
        found.check_readable()?;
        if found.is_list != wanted.is_list {
            refuse!(file: "the column {name} is nested in some parts, and not in others");
        }
        Ok(Some(place))
    }
}

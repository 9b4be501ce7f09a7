//! The columns and row groups of one Parquet file.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::Type;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};

use super::ahead;
use super::cells::{Cells, Meaning};
use crate::formats::fault::{Fault, Foreign, Parsed, refuse, shown};
use crate::formats::guess::names::SEARCHED_COLUMNS;
use crate::formats::table::row::Row;

const BATCH: usize = 4096;

pub(super) struct ParquetFile {
    reader: SerializedFileReader<File>,
    /// The name of each column at the top of the schema; empty for pandas' unnamed index.
    pub(super) names: Vec<String>,
    /// For each of those that is not nested, its position among the stored columns.
    leaves: Vec<Option<usize>>,
}

/// The decoder trusts some of what a damaged file says, and then panics.
fn guarded<T>(work: impl FnOnce() -> Result<T, ParquetError>) -> Parsed<T> {
    let cause = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "it cannot be decoded".into(),
    };
    let cause: String = cause.trim_start_matches("Parquet error: ").chars().take(200).collect();
    let cause = cause.replace(char::is_control, " ");
    refuse!(file: "the Parquet data is damaged, or uses a feature that cannot be read ({cause})")
}

impl ParquetFile {
    pub(super) fn open(mut file: File) -> Parsed<Self> {
        use std::io::{Read, Seek, SeekFrom};
        let mut end = [0; 4];
        if file.seek(SeekFrom::End(-4)).and_then(|_| file.read_exact(&mut end)).is_err()
            || end != *b"PAR1"
        {
            let advice = "it may still be being written; if not, copy it again";
            return Err(Fault::Foreign(Foreign { format: "a truncated Parquet file", advice }));
        }
        let reader = guarded(|| SerializedFileReader::new(file))?;
        let schema = reader.metadata().file_metadata().schema_descr();
        let fields = schema.root_schema().get_fields();
        let mut leaves = vec![None; fields.len()];
        for (leaf, column) in schema.columns().iter().enumerate() {
            if column.path().parts().len() == 1 && column.max_rep_level() == 0 {
                leaves[schema.get_column_root_idx(leaf)] = Some(leaf);
            }
        }
        let name = |name: &str| {
            if name.starts_with("__index_level_") { String::new() } else { name.into() }
        };
        let names = fields.iter().map(|field| name(field.name())).collect();
        Ok(Self { reader, names, leaves })
    }

    /// The stored column behind the one `at` the top, if it holds single values of a known type.
    fn leaf(&self, at: usize) -> Parsed<(usize, Meaning)> {
        let Some(name) = self.names.get(at).map(|name| shown(name)) else {
            refuse!(file: "there is no column {}: the file has {}", at + 1, self.names.len())
        };
        let Some(leaf) = self.leaves[at] else {
            refuse!(file:
                "the column {name} is nested (a list, a map or a struct); flatten it to one value \
                 a row, or choose others with --columns and --weight"
            )
        };
        match Meaning::of(&self.reader.metadata().file_metadata().schema_descr().column(leaf)) {
            Some(meaning) => Ok((leaf, meaning)),
            None => {
                refuse!(file: "the column {name} has a type that cannot be read; cast it to text or a double")
            }
        }
    }

    /// Gives `visit` the cells of `columns` for each batch of the first `most` rows, and its length.
    /// Unless `threads` is 1, a long file is decoded on another thread.
    pub(super) fn scan(
        &self,
        columns: &[usize],
        (mut most, threads): (usize, usize),
        mut visit: impl FnMut(&[Cells], usize) -> Parsed,
    ) -> Parsed {
        let leaves = columns.iter().map(|&at| self.leaf(at)).collect::<Parsed<Vec<_>>>()?;
        let (metadata, mut readers, mut left) = (self.reader.metadata(), Vec::new(), 0);
        let (schema, mut groups) =
            (metadata.file_metadata().schema_descr(), 0..metadata.num_row_groups());
        let is_long = metadata.file_metadata().num_rows() > 4 * BATCH as i64;
        let fill = |(cells, rows): &mut (Vec<Cells>, usize)| {
            while left == 0 {
                let Some(index) = groups.next().filter(|_| most > 0) else { return Ok(false) };
                left = self.rows_in(index, &leaves)?.min(most);
                most -= left;
                readers = guarded(|| {
                    let group = self.reader.get_row_group(index)?;
                    let wanted = leaves.iter().filter(|_| left > 0);
                    wanted.map(|&(leaf, _)| group.get_column_reader(leaf)).collect()
                })?;
            }
            let missing = leaves[cells.len()..].iter();
            cells.extend(missing.map(|&(leaf, meaning)| Cells::new(&schema.column(leaf), meaning)));
            *rows = left.min(BATCH);
            left -= *rows;
            let mut columns = cells.iter_mut().zip(&mut readers);
            guarded(|| columns.try_for_each(|(cells, reader)| cells.advance(reader, *rows)))
                .map(|()| true)
        };
        ahead::each(is_long && threads != 1, fill, |(cells, rows)| {
            lca_vicinity::interrupt::poll().map_err(crate::Error::from)?;
            visit(cells, *rows)
        })
    }

    fn rows_in(&self, group: usize, leaves: &[(usize, Meaning)]) -> Parsed<usize> {
        let metadata = self.reader.metadata().row_group(group);
        let is_placed = |&(leaf, _): &(usize, Meaning)| {
            metadata.columns().get(leaf).is_some_and(|chunk| {
                let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
                start >= 0 && chunk.compressed_size() >= 0
            })
        };
        match usize::try_from(metadata.num_rows()) {
            Ok(rows) if leaves.iter().all(is_placed) => Ok(rows),
            _ => refuse!(file: "the Parquet data is damaged (a count or a position is negative)"),
        }
    }

    /// Up to `most` rows as text, to guess from. A column that cannot be read is left empty, to fail
    /// only if it is chosen, and so is every column of text unless `with_text`.
    pub(super) fn sample(&self, most: usize, with_text: bool) -> Vec<Row> {
        let schema = self.reader.metadata().file_metadata().schema_descr();
        let column = |at: usize| {
            let (mut texts, mut buffer) = (Vec::new(), String::new());
            let (leaf, meaning) = self.leaf(at).ok()?;
            if with_text || schema.column(leaf).physical_type() != Type::BYTE_ARRAY {
                let keep = |cells: &[Cells], rows| {
                    (0..rows).try_for_each(|row| {
                        let text = cells[0].text(row, &mut buffer)?;
                        texts.push(
                            if meaning == Meaning::Time { "1970-01-01" } else { text }.to_owned(),
                        );
                        Ok(())
                    })
                };
                self.scan(&[at], (most, 1), keep).ok()?;
            }
            Some(texts)
        };
        let columns: Vec<_> = (0..self.names.len().min(SEARCHED_COLUMNS))
            .map(|at| column(at).unwrap_or_default())
            .collect();
        let rows = 0..columns.iter().map(Vec::len).max().unwrap_or(0);
        rows.map(|row| {
            Row::of(columns.iter().map(|texts| texts.get(row).map_or("", String::as_str)))
        })
        .collect()
    }
}

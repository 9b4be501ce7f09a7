//! A Parquet file of answers.
//!
//! A file has one schema, and the type of the ids may only be known after the last row. So rows are
//! held in a [`Table`] and written at the end. Only a table too large for that is written in parts,
//! with the types of its first.

use std::fs::File;
use std::sync::Arc;
use std::{io, thread};

use bytes::Bytes;
use lca_vicinity::rows::{Row, Schema, Sink};
use lca_vicinity::{CellType, Error, Graph};
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_column_writer};
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::{WriterProperties, WriterPropertiesPtr};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, Type};

use super::columns::{Column, ColumnType};
use super::file::FileFormat;
use super::ids::{DECIMAL_DIGITS, float_of};
use super::table::{ColumnBlock, Table};
use crate::IdType;

/// The most rows that are held before some are written.
const HELD_ROWS: usize = 1 << 24;
/// The blocks of a [`Table`] in one row group: about a million rows.
const GROUP_BLOCKS: usize = 16;
const WIDE_BYTES: i32 = 16;

pub(super) struct Parquet {
    file: File,
    table: Table,
    held_rows: usize,
    /// Once the first part has been written.
    started: Option<Started>,
}

struct Started {
    writer: SerializedFileWriter<File>,
    columns: Vec<(&'static str, ColumnType)>,
}

impl Parquet {
    pub(super) fn new(file: File, schema: Schema, ids: IdType) -> Self {
        Self { file, table: Table::new(schema, ids), held_rows: 0, started: None }
    }

    fn write_held_rows(&mut self) -> Result<&mut Started> {
        let started = match self.started.take() {
            Some(started) => started,
            None => Started::new(self.file.try_clone()?, self.table.columns())?,
        };
        let started = self.started.insert(started);
        started.require_fit(&self.table)?;
        let mut blocks = std::mem::take(&mut self.table.blocks).into_iter().peekable();
        while blocks.peek().is_some() {
            lca_vicinity::interrupt::poll()
                .map_err(|error| ParquetError::External(error.into()))?;
            started.write_group(blocks.by_ref().take(GROUP_BLOCKS))?;
        }
        self.held_rows = 0;
        Ok(started)
    }
}

impl Sink for Parquet {
    type Block = ColumnBlock;

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> std::result::Result<ColumnBlock, Error> {
        self.table.encode(graph, rows)
    }

    fn append(&mut self, block: ColumnBlock) -> io::Result<()> {
        self.held_rows += block.len();
        self.table.append(block)?;
        if self.held_rows >= HELD_ROWS {
            self.write_held_rows().map_err(io_error)?;
        }
        Ok(())
    }
}

impl FileFormat for Parquet {
    fn finish(&mut self) -> io::Result<Option<&'static str>> {
        self.write_held_rows().and_then(|started| started.writer.finish()).map_err(io_error)?;
        Ok(None)
    }
}

fn io_error(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => io::Error::other(cause),
        error => io::Error::other(error),
    }
}

impl Started {
    fn new(file: File, columns: Vec<(&'static str, ColumnType)>) -> Result<Self> {
        let fields = columns.iter().map(|&(name, column_type)| field(name, column_type));
        let schema = Type::group_type_builder("answers")
            .with_fields(fields.collect::<Result<_>>()?)
            .build()?;
        // Ids seldom repeat, so a dictionary would take long to build and save nothing.
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(false)
            .build();
        let writer = SerializedFileWriter::new(file, Arc::new(schema), Arc::new(properties))?;
        Ok(Self { writer, columns })
    }

    /// Refuses rows that do not fit the types that earlier rows fixed.
    fn require_fit(&self, table: &Table) -> Result<()> {
        let Some(block) = table.blocks.first() else { return Ok(()) };
        for (column, &(name, fixed)) in block.columns.iter().zip(&self.columns) {
            if let (CellType::Label | CellType::Integer, ColumnType::Id(ids)) =
                (column.holds, fixed)
                && table.type_of(column.holds, ids) != fixed
            {
                let refusal = format!(
                    "the type of `{name}` changes after {HELD_ROWS} rows; write .csv, .tsv or .jsonl"
                );
                return Err(ParquetError::External(refusal.into()));
            }
        }
        Ok(())
    }

    /// Compresses each column on a thread of its own, and then writes them in turn.
    fn write_group(&mut self, blocks: impl Iterator<Item = ColumnBlock>) -> Result<()> {
        let mut parts_by_column: Vec<Vec<Column>> =
            self.columns.iter().map(|_| Vec::new()).collect();
        for block in blocks {
            for (parts, part) in parts_by_column.iter_mut().zip(block.columns) {
                parts.push(part);
            }
        }
        let chunks = thread::scope(|scope| {
            let mut threads = Vec::new();
            for (at, parts) in parts_by_column.into_iter().enumerate() {
                let description = self.writer.schema_descr().column(at);
                let properties = self.writer.properties().clone();
                let work = move || compress(parts, description, properties);
                threads.push(thread::Builder::new().spawn_scoped(scope, work)?);
            }
            let join = |thread: thread::ScopedJoinHandle<_>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            threads.into_iter().map(join).collect::<Result<Vec<_>>>()
        })?;
        let mut group = self.writer.next_row_group()?;
        for (bytes, summary) in chunks {
            group.append_column(&bytes, summary)?;
        }
        group.close().map(drop)
    }
}

fn field(name: &str, column_type: ColumnType) -> Result<Arc<Type>> {
    let of =
        |physical, logical| Type::primitive_type_builder(name, physical).with_logical_type(logical);
    let integer = |bits: u8, signed| {
        Some(LogicalType::integer(bits.max(8).next_power_of_two().cast_signed(), signed))
    };
    let builder = match column_type {
        ColumnType::Flag => of(Physical::BOOLEAN, None),
        ColumnType::Real => of(Physical::DOUBLE, None),
        ColumnType::Id(ids) => match ids {
            IdType::Integer { bits: bits @ ..=32, signed } => {
                of(Physical::INT32, integer(bits, signed))
            }
            IdType::Integer { bits: bits @ ..=64, signed } => {
                of(Physical::INT64, integer(bits, signed))
            }
            IdType::Integer { .. } => {
                let decimal = LogicalType::decimal(0, DECIMAL_DIGITS.into());
                of(Physical::FIXED_LEN_BYTE_ARRAY, Some(decimal))
                    .with_length(WIDE_BYTES)
                    .with_precision(DECIMAL_DIGITS.into())
                    .with_scale(0)
            }
            IdType::Float { bits: 32 } => of(Physical::FLOAT, None),
            IdType::Float { .. } => of(Physical::DOUBLE, None),
            IdType::Date => of(Physical::INT32, Some(LogicalType::Date)),
            IdType::Uuid => {
                of(Physical::FIXED_LEN_BYTE_ARRAY, Some(LogicalType::Uuid)).with_length(WIDE_BYTES)
            }
            IdType::Text | IdType::Mixed => of(Physical::BYTE_ARRAY, Some(LogicalType::String)),
        },
    };
    builder.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
}

/// The pages of one column of a row group, and what the file's footer says of them.
fn compress(
    parts: Vec<Column>,
    description: ColumnDescPtr,
    properties: WriterPropertiesPtr,
) -> Result<(Bytes, ColumnCloseResult)> {
    let mut bytes = TrackedWrite::new(Vec::new());
    let pages = Box::new(SerializedPageWriter::new(&mut bytes));
    let mut writer = get_column_writer(description, properties, pages);
    for part in parts {
        write_part(&mut writer, part)?;
    }
    let summary = writer.close()?;
    Ok((bytes.into_inner()?.into(), summary))
}

/// The numbers are known to fit the column. Parquet keeps an unsigned one in the bits of a signed.
fn write_part(writer: &mut ColumnWriter, part: Column) -> Result<usize> {
    let Column { holds, is_present, flags, reals, numbers, text, offsets } = part;
    // A level says whether its row has a value. Only the rows that do are among the values.
    let levels: Vec<i16> = is_present.iter().map(|&is_present| is_present.into()).collect();
    let levels = Some(&levels[..]);
    let numbers = numbers.into_iter();
    match writer {
        ColumnWriter::BoolColumnWriter(writer) => {
            writer.write_batch(&present(flags, &is_present), levels, None)
        }
        ColumnWriter::DoubleColumnWriter(writer) if holds == CellType::Real => {
            writer.write_batch(&present(reals, &is_present), levels, None)
        }
        ColumnWriter::DoubleColumnWriter(writer) => {
            writer.write_batch(&present(numbers.map(float_of), &is_present), levels, None)
        }
        ColumnWriter::FloatColumnWriter(writer) => {
            let floats = numbers.map(|id| float_of(id) as f32);
            writer.write_batch(&present(floats, &is_present), levels, None)
        }
        ColumnWriter::Int32ColumnWriter(writer) => {
            writer.write_batch(&present(numbers.map(|id| id as i32), &is_present), levels, None)
        }
        ColumnWriter::Int64ColumnWriter(writer) => {
            writer.write_batch(&present(numbers.map(|id| id as i64), &is_present), levels, None)
        }
        ColumnWriter::FixedLenByteArrayColumnWriter(writer) => {
            let wide = numbers.map(|id| id.to_be_bytes().to_vec().into());
            writer.write_batch(&present(wide, &is_present), levels, None)
        }
        ColumnWriter::ByteArrayColumnWriter(writer) => {
            let text = Bytes::from(text);
            let label =
                |ends: &[i32]| ByteArray::from(text.slice(ends[0] as usize..ends[1] as usize));
            writer.write_batch(&present(offsets.windows(2).map(label), &is_present), levels, None)
        }
        ColumnWriter::Int96ColumnWriter(_) => {
            Err(ParquetError::General("no column has 96 bits".into()))
        }
    }
}

fn present<T>(values: impl IntoIterator<Item = T>, is_present: &[bool]) -> Vec<T> {
    let rows = values.into_iter().zip(is_present);
    rows.filter(|(_, is_present)| **is_present).map(|(value, _)| value).collect()
}

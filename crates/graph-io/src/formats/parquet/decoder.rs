//! Decodes one column of a row group into the columns of batches.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::schema::types::ColumnDescPtr;

use super::guard::guarded;
use super::pages::Pages;
use crate::formats::fault::{Parsed, refuse};
use crate::formats::table::{Column, ColumnType};

pub(super) struct Decoder {
    reader: ColumnReader,
    levels: Levels,
}

/// Parquet stores no nulls. Instead it gives each value, null and empty list two levels.
struct Levels {
    /// Where this is `present` there is a value; anything lower is a null or an empty list.
    definition: Vec<i16>,
    present: i16,
    /// 0 at the start of a row, and 1 further into its list.
    repetition: Vec<i16>,
    is_list: bool,
}

impl Decoder {
    pub(super) fn new(leaf: ColumnDescPtr, pages: Pages) -> Self {
        let levels = Levels {
            definition: Vec::new(),
            present: leaf.max_def_level(),
            repetition: Vec::new(),
            is_list: leaf.max_rep_level() > 0,
        };
        Self { reader: get_column_reader(leaf, Box::new(pages)), levels }
    }

    /// Adds the next `rows` rows, which must be there, to an empty column.
    pub(super) fn read(&mut self, rows: usize, column: &mut Column) -> Parsed {
        let levels = &mut self.levels;
        let is_unsigned = matches!(column.column_type(), ColumnType::Integer { signed: false, .. });
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                levels.read(reader, rows, column, |column, &flag| {
                    column.push_integer(flag.into());
                    Ok(())
                })
            }
            ColumnReader::Int32ColumnReader(reader) => {
                levels.read(reader, rows, column, |column, &bits| {
                    column.push_integer(if is_unsigned {
                        (bits as u32).into()
                    } else {
                        bits.into()
                    });
                    Ok(())
                })
            }
            ColumnReader::Int64ColumnReader(reader) => {
                levels.read(reader, rows, column, |column, &bits| {
                    column.push_integer(bits);
                    Ok(())
                })
            }
            ColumnReader::FloatColumnReader(reader) => {
                levels.read(reader, rows, column, |column, &number| {
                    column.push_real(number.into());
                    Ok(())
                })
            }
            ColumnReader::DoubleColumnReader(reader) => {
                levels.read(reader, rows, column, |column, &number| {
                    column.push_real(number);
                    Ok(())
                })
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                levels.read(reader, rows, column, |column, value| push_bytes(column, value.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                levels.read(reader, rows, column, |column, value| push_bytes(column, value.data()))
            }
            ColumnReader::Int96ColumnReader(_) => refuse!(file: "the type INT96 cannot be read"),
        }
    }
}

impl Levels {
    fn read<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        rows: usize,
        column: &mut Column,
        push: impl Fn(&mut Column, &T::T) -> Parsed,
    ) -> Parsed {
        self.definition.clear();
        self.repetition.clear();
        let mut values = Vec::new();
        guarded(|| {
            let definition = Some(&mut self.definition);
            let repetition = Some(&mut self.repetition);
            let (rows_read, ..) = reader.read_records(rows, definition, repetition, &mut values)?;
            if rows_read != rows || !self.agree_with(rows, values.len()) {
                return Err(ParquetError::General("a column lacks values for some rows".into()));
            }
            Ok(())
        })?;

        if !self.is_list && values.len() == rows {
            return values.iter().try_for_each(|value| push(column, value));
        }
        let mut values = values.iter();
        for (at, &level) in self.definition.iter().enumerate() {
            let value = if level == self.present { values.next() } else { None };
            match value {
                Some(value) => push(column, value)?,
                None if self.is_list => {}
                None => column.push_null(),
            }
            if self.is_list && self.repetition.get(at + 1).is_none_or(|&level| level == 0) {
                column.end_list();
            }
        }
        Ok(())
    }

    fn agree_with(&self, rows: usize, values: usize) -> bool {
        let count = |levels: &[i16], wanted| levels.iter().filter(|&&it| it == wanted).count();
        if self.present == 0 {
            return values == rows;
        }
        let has_all_rows = match self.is_list {
            true => {
                self.repetition.first() == Some(&0)
                    && self.repetition.len() == self.definition.len()
                    && count(&self.repetition, 0) == rows
            }
            false => self.definition.len() == rows,
        };
        has_all_rows && count(&self.definition, self.present) == values
    }
}

#[inline]
fn push_bytes(column: &mut Column, bytes: &[u8]) -> Parsed {
    match column.column_type() {
        ColumnType::Decimal { .. } => {
            // Big-endian, in two's complement.
            let is_negative = bytes.first().is_some_and(|&byte| byte >= 0x80);
            let sign = if is_negative { -1 } else { 0 };
            let append = |sum: i128, &byte: &u8| Some(sum.checked_mul(256)? | i128::from(byte));
            match bytes.iter().try_fold(sign, append) {
                Some(unscaled) => column.push_wide_integer(unscaled),
                None => refuse!(file: "a decimal has more than 38 digits"),
            }
        }
        ColumnType::Integer128 => match bytes.try_into().map(i128::from_le_bytes) {
            Ok(number) if number >= 0 => column.push_wide_integer(number),
            _ => refuse!(file:
                "a 128-bit integer is negative or above 2^127, and Parquet does not say which; \
                 cast the column to text"
            ),
        },
        _ => column.push_bytes(bytes)?,
    }
    Ok(())
}

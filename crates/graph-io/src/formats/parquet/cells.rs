//! One column of a Parquet file, a batch of rows at a time, as labels or as numbers.

use std::fmt::Write;

use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType, FixedLenByteArray};
use parquet::errors::ParquetError;
use parquet::schema::types::ColumnDescriptor;

use crate::formats::fault::{Parsed, refuse};
use crate::formats::text::trim;
use crate::widen;

/// What an annotation makes of the stored type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: i32 },
    Uuid,
    Time,
}

impl Meaning {
    /// `None` for a column that can be neither a label nor a weight.
    pub(super) fn of(column: &ColumnDescriptor) -> Option<Self> {
        use ConvertedType::*;
        Some(match (column.logical_type_ref(), column.converted_type()) {
            _ if column.physical_type() == Type::INT96 => return None,
            (Some(LogicalType::Float16), _) | (_, INTERVAL) => return None,
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Self::Unsigned,
            (_, DECIMAL) => Self::Decimal { scale: column.type_scale() },
            (Some(LogicalType::Timestamp(_) | LogicalType::Time(_)), _)
            | (_, DATE | TIME_MILLIS | TIME_MICROS | TIMESTAMP_MILLIS | TIMESTAMP_MICROS) => {
                Self::Time
            }
            _ => Self::Plain,
        })
    }
}

/// The values of a batch, without its nulls.
#[derive(Default)]
struct Values {
    flags: Vec<bool>,
    narrow: Vec<i32>,
    wide: Vec<i64>,
    singles: Vec<f32>,
    doubles: Vec<f64>,
    bytes: Vec<ByteArray>,
    fixed: Vec<FixedLenByteArray>,
}

enum Cell<'a> {
    Null,
    Integer(i128),
    Real(f64),
    Bytes(&'a [u8]),
}

pub(super) struct Cells {
    stored: Type,
    meaning: Meaning,
    /// The level of a row that is not null.
    defined: i16,
    levels: Vec<i16>,
    /// Where the value of each row is, if some row is null.
    places: Vec<Option<u32>>,
    values: Values,
}

impl Cells {
    pub(super) fn new(column: &ColumnDescriptor, meaning: Meaning) -> Self {
        let (levels, places, values) = Default::default();
        Self {
            stored: column.physical_type(),
            meaning,
            defined: column.max_def_level(),
            levels,
            places,
            values,
        }
    }

    /// Replaces the batch by the next `rows` rows, which must be there.
    pub(super) fn advance(
        &mut self,
        reader: &mut ColumnReader,
        rows: usize,
    ) -> Result<(), ParquetError> {
        fn read<T: DataType>(
            reader: &mut ColumnReaderImpl<T>,
            rows: usize,
            levels: &mut Vec<i16>,
            values: &mut Vec<T::T>,
        ) -> Result<[usize; 2], ParquetError> {
            levels.clear();
            values.clear();
            Ok([reader.read_records(rows, Some(levels), None, values)?.0, values.len()])
        }
        let Self { levels, values, .. } = self;
        let [found, filled] = match reader {
            ColumnReader::BoolColumnReader(reader) => read(reader, rows, levels, &mut values.flags),
            ColumnReader::Int32ColumnReader(reader) => {
                read(reader, rows, levels, &mut values.narrow)
            }
            ColumnReader::Int64ColumnReader(reader) => read(reader, rows, levels, &mut values.wide),
            ColumnReader::FloatColumnReader(reader) => {
                read(reader, rows, levels, &mut values.singles)
            }
            ColumnReader::DoubleColumnReader(reader) => {
                read(reader, rows, levels, &mut values.doubles)
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                read(reader, rows, levels, &mut values.bytes)
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                read(reader, rows, levels, &mut values.fixed)
            }
            ColumnReader::Int96ColumnReader(reader) => read(reader, rows, levels, &mut Vec::new()),
        }?;
        self.places.clear();
        let mut next = filled as u32;
        if filled < rows {
            next = 0;
            self.places.extend(self.levels.iter().map(|&level| {
                next += u32::from(level == self.defined);
                (level == self.defined).then(|| next - 1)
            }));
        }
        if found != rows || next as usize != filled || filled < rows && self.places.len() != rows {
            return Err(ParquetError::General(
                "a column has fewer values than there are rows".into(),
            ));
        }
        Ok(())
    }

    #[inline]
    fn cell(&self, row: usize) -> Cell<'_> {
        let at = match self.places.get(row) {
            None => row,
            Some(&Some(at)) => at as usize,
            Some(None) => return Cell::Null,
        };
        let (values, is_unsigned) = (&self.values, self.meaning == Meaning::Unsigned);
        match self.stored {
            Type::BOOLEAN => Cell::Integer(values.flags[at].into()),
            Type::INT32 if is_unsigned => Cell::Integer((values.narrow[at] as u32).into()),
            Type::INT32 => Cell::Integer(values.narrow[at].into()),
            Type::INT64 if is_unsigned => Cell::Integer((values.wide[at] as u64).into()),
            Type::INT64 => Cell::Integer(values.wide[at].into()),
            Type::FLOAT => Cell::Real(widen(values.singles[at])),
            Type::DOUBLE => Cell::Real(values.doubles[at]),
            Type::BYTE_ARRAY => Cell::Bytes(values.bytes[at].data()),
            Type::FIXED_LEN_BYTE_ARRAY => Cell::Bytes(values.fixed[at].data()),
            Type::INT96 => Cell::Null,
        }
    }

    /// The value, if it is stored as an integer that can be a label as it is.
    #[inline]
    pub(super) fn integer(&self, row: usize) -> Option<u64> {
        match (self.meaning, self.stored) {
            (Meaning::Decimal { .. }, _) | (_, Type::BYTE_ARRAY) => None,
            _ if let Cell::Integer(number) = self.cell(row) => number.try_into().ok(),
            _ => None,
        }
    }

    /// The value, if it is stored as a floating-point number.
    #[inline]
    pub(super) fn real(&self, row: usize) -> Option<f64> {
        if let Cell::Real(number) = self.cell(row) { Some(number) } else { None }
    }

    /// The value as a text file would have it. A null is empty, and so is NaN, which pandas writes
    /// for a null among numbers.
    #[inline]
    pub(super) fn text<'a>(&'a self, row: usize, buffer: &'a mut String) -> Parsed<&'a str> {
        buffer.clear();
        // Writing to a string cannot fail.
        let _ = match (self.cell(row), self.meaning) {
            (Cell::Null, _) => Ok(()),
            (Cell::Real(number), _) if number.is_nan() => Ok(()),
            (Cell::Real(number), _) => write!(buffer, "{number}"),
            (Cell::Integer(number), Meaning::Decimal { scale }) => decimal(number, scale, buffer),
            (Cell::Integer(number), _) => write!(buffer, "{number}"),
            (Cell::Bytes(bytes @ [first, ..]), Meaning::Decimal { scale }) => {
                let start = i128::from(*first as i8 >> 7);
                let append = |sum: i128, &byte: &u8| Some(sum.checked_mul(256)? | i128::from(byte));
                let Some(number) = bytes.iter().try_fold(start, append) else {
                    refuse!("a decimal has more than 38 digits")
                };
                decimal(number, scale, buffer)
            }
            (Cell::Bytes(bytes), Meaning::Uuid) => {
                bytes.iter().enumerate().try_for_each(|(at, byte)| {
                    write!(
                        buffer,
                        "{}{byte:02x}",
                        if [4, 6, 8, 10].contains(&at) { "-" } else { "" }
                    )
                })
            }
            (Cell::Bytes(bytes), _) if bytes.is_ascii() => {
                // SAFETY: ASCII is UTF-8. For a short label, this check is far the faster.
                return Ok(trim(unsafe { str::from_utf8_unchecked(bytes) }));
            }
            (Cell::Bytes(bytes), _) => match str::from_utf8(bytes) {
                Ok(text) => return Ok(trim(text)),
                Err(_) => refuse!("a value is binary data, and not UTF-8 text"),
            },
        };
        Ok(buffer)
    }
}

fn decimal(unscaled: i128, scale: i32, out: &mut String) -> std::fmt::Result {
    let scale = scale.clamp(0, 100) as usize;
    let sign = if unscaled < 0 { "-" } else { "" };
    write!(out, "{sign}{:0width$}", unscaled.unsigned_abs(), width = scale + 1)?;
    if scale > 0 {
        out.insert(out.len() - scale, '.');
    }
    Ok(())
}

//! Copies Arrow's many kinds of array into the few kinds of column that a batch has.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, downcast_dictionary_array};
use arrow_schema::{DataType, TimeUnit};

use crate::formats::fault::{Parsed, refuse};
use crate::formats::table::{Column, ColumnType, Field};

const MILLISECONDS_PER_DAY: i64 = 24 * 60 * 60 * 1000;

pub(super) fn field(field: &arrow_schema::Field) -> Field {
    match field.data_type() {
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            Field { is_list: true, ..Field::new(field.name(), column_type(item, item.data_type())) }
        }
        flat => Field::new(field.name(), column_type(field, flat)),
    }
}

fn column_type(field: &arrow_schema::Field, data_type: &DataType) -> ColumnType {
    use DataType::*;
    let bits = || 8 * data_type.primitive_width().unwrap_or(0) as u8;
    match data_type {
        Null | Utf8 | LargeUtf8 | Utf8View => ColumnType::Text,
        FixedSizeBinary(16) if field.extension_type_name() == Some("arrow.uuid") => {
            ColumnType::Uuid
        }
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => ColumnType::Binary,
        Boolean => ColumnType::Boolean,
        Int8 | Int16 | Int32 | Int64 => ColumnType::Integer { bits: bits(), signed: true },
        UInt8 | UInt16 | UInt32 | UInt64 => ColumnType::Integer { bits: bits(), signed: false },
        Float32 | Float64 => ColumnType::Float { bits: bits() },
        Decimal32(_, scale) | Decimal64(_, scale) | Decimal128(_, scale) if *scale >= 0 => {
            ColumnType::Decimal { scale: scale.unsigned_abs() }
        }
        Date32 | Date64 => ColumnType::Date,
        Timestamp(unit, _) => ColumnType::Timestamp { decimals: decimals(*unit) },
        Time32(unit) | Time64(unit) => ColumnType::Time { decimals: decimals(*unit) },
        Dictionary(_, values) => column_type(field, values),
        nested if nested.is_nested() => ColumnType::Nested,
        _ => ColumnType::Unreadable,
    }
}

/// The decimal places of a second that a unit stands for.
fn decimals(unit: TimeUnit) -> u8 {
    match unit {
        TimeUnit::Second => 0,
        TimeUnit::Millisecond => 3,
        TimeUnit::Microsecond => 6,
        TimeUnit::Nanosecond => 9,
    }
}

/// Adds some rows of `array` to a column that has the type which [`field`] gives.
pub(super) fn copy(array: &dyn Array, rows: Range<usize>, column: &mut Column) -> Parsed {
    let list = |row| match array.data_type() {
        DataType::List(_) => array.as_list::<i32>().value(row),
        DataType::LargeList(_) => array.as_list::<i64>().value(row),
        _ => array.as_fixed_size_list().value(row),
    };
    if !array.data_type().is_nested() {
        return copy_items(array, &Vec::from_iter(rows.map(Some)), column);
    }
    let mut picks = Vec::new();
    for row in rows {
        if array.is_valid(row) {
            let items = list(row);
            picks.clear();
            picks.extend((0..items.len()).map(Some));
            copy_items(&items, &picks, column)?;
        }
        column.end_list();
    }
    Ok(())
}

/// Adds the item of `array` at each of `picks`, or a null for `None`.
fn copy_items(array: &dyn Array, picks: &[Option<usize>], column: &mut Column) -> Parsed {
    let nulls = array.nulls();
    let present = |pick: &Option<usize>| pick.filter(|&at| nulls.is_none_or(|it| it.is_valid(at)));
    // `each!(typed_array, |value| push)` adds the values, with one loop for each type.
    macro_rules! each {
        ($typed:expr, |$value:ident| $push:expr) => {{
            let typed = $typed;
            for pick in picks {
                match present(pick).map(|at| typed.value(at)) {
                    Some($value) => $push,
                    None => column.push_null(),
                }
            }
        }};
    }
    macro_rules! integers {
        ($type:ty) => {
            each!(array.as_primitive::<$type>(), |number| column.push_wide_integer(number.into()))
        };
    }
    match array.data_type() {
        DataType::Null => picks.iter().for_each(|_| column.push_null()),
        DataType::Utf8 => each!(array.as_string::<i32>(), |text| column.push_text(text)),
        DataType::LargeUtf8 => each!(array.as_string::<i64>(), |text| column.push_text(text)),
        DataType::Utf8View => each!(array.as_string_view(), |text| column.push_text(text)),
        DataType::Binary => each!(array.as_binary::<i32>(), |bytes| column.push_bytes(bytes)?),
        DataType::LargeBinary => {
            each!(array.as_binary::<i64>(), |bytes| column.push_bytes(bytes)?)
        }
        DataType::BinaryView => each!(array.as_binary_view(), |bytes| column.push_bytes(bytes)?),
        DataType::FixedSizeBinary(_) => {
            each!(array.as_fixed_size_binary(), |bytes| column.push_bytes(bytes)?)
        }
        DataType::Boolean => each!(array.as_boolean(), |flag| column.push_integer(flag.into())),
        DataType::Float32 => {
            each!(array.as_primitive::<Float32Type>(), |number| column.push_real(number.into()))
        }
        DataType::Float64 => {
            each!(array.as_primitive::<Float64Type>(), |number| column.push_real(number))
        }
        DataType::Int8 => integers!(Int8Type),
        DataType::Int16 => integers!(Int16Type),
        DataType::Int32 => integers!(Int32Type),
        DataType::Int64 => integers!(Int64Type),
        DataType::UInt8 => integers!(UInt8Type),
        DataType::UInt16 => integers!(UInt16Type),
        DataType::UInt32 => integers!(UInt32Type),
        DataType::UInt64 => integers!(UInt64Type),
        DataType::Decimal32(..) => integers!(Decimal32Type),
        DataType::Decimal64(..) => integers!(Decimal64Type),
        DataType::Decimal128(..) => integers!(Decimal128Type),
        DataType::Date32 => integers!(Date32Type),
        DataType::Date64 => each!(array.as_primitive::<Date64Type>(), |milliseconds| {
            column.push_integer(milliseconds.div_euclid(MILLISECONDS_PER_DAY))
        }),
        DataType::Timestamp(TimeUnit::Second, _) => integers!(TimestampSecondType),
        DataType::Timestamp(TimeUnit::Millisecond, _) => integers!(TimestampMillisecondType),
        DataType::Timestamp(TimeUnit::Microsecond, _) => integers!(TimestampMicrosecondType),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => integers!(TimestampNanosecondType),
        DataType::Time32(TimeUnit::Second) => integers!(Time32SecondType),
        DataType::Time32(TimeUnit::Millisecond) => integers!(Time32MillisecondType),
        DataType::Time64(TimeUnit::Microsecond) => integers!(Time64MicrosecondType),
        DataType::Time64(TimeUnit::Nanosecond) => integers!(Time64NanosecondType),
        other => downcast_dictionary_array!(
            array => {
                let keys = picks.iter().map(|pick| array.key((*pick)?));
                copy_items(array.values(), &Vec::from_iter(keys), column)?
            }
            _ => refuse!(file: "a column of the type {other} cannot be read; cast it to text")
        ),
    }
    Ok(())
}

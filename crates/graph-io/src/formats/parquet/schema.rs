//! What each column of a Parquet file holds.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::ColumnDescriptor;

use crate::formats::table::{ColumnType, Field};

/// What pandas calls the levels of an index that has no name.
const UNNAMED_INDEX: &str = "__index_level_";

/// The columns at the top of the schema. With each comes its first leaf: a leaf is a column as it
/// is stored, and a struct has one for each of its members.
pub(super) fn fields(metadata: &FileMetaData) -> (Vec<Field>, Vec<usize>) {
    let schema = metadata.schema_descr();
    let is_from_polars = metadata.created_by().is_some_and(|writer| writer.starts_with("Polars"));
    let tops = schema.root_schema().get_fields();
    let mut leaves = vec![Vec::new(); tops.len()];
    for leaf in 0..schema.num_columns() {
        leaves[schema.get_column_root_idx(leaf)].push(leaf);
    }
    let mut fields = Vec::new();
    for (top, leaves) in tops.iter().zip(&leaves) {
        let name = if top.name().starts_with(UNNAMED_INDEX) { "" } else { top.name() };
        let mut field = Field::new(name, ColumnType::Nested);
        if let [leaf] = leaves[..] {
            let column = schema.column(leaf);
            field.is_list = column.max_rep_level() == 1;
            if field.is_list || top.is_primitive() {
                field.column_type = column_type(&column, is_from_polars);
            }
        }
        fields.push(field);
    }
    (fields, leaves.iter().map(|leaves| leaves.first().copied().unwrap_or(0)).collect())
}

fn column_type(column: &ColumnDescriptor, is_from_polars: bool) -> ColumnType {
    use ConvertedType::*;
    let integer = |bits, signed| ColumnType::Integer { bits, signed };
    let logical = column.logical_type_ref();
    match column.physical_type() {
        Type::BOOLEAN => ColumnType::Boolean,
        Type::FLOAT => ColumnType::Float { bits: 32 },
        Type::DOUBLE => ColumnType::Float { bits: 64 },
        Type::INT96 => ColumnType::Unreadable,
        _ if column.converted_type() == DECIMAL => match u8::try_from(column.type_scale()) {
            Ok(scale) => ColumnType::Decimal { scale },
            Err(_) => ColumnType::Unreadable,
        },
        stored @ (Type::INT32 | Type::INT64) => match (logical, column.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) => {
                ColumnType::Timestamp { decimals: decimals(&time.unit) }
            }
            (Some(LogicalType::Time(time)), _) => {
                ColumnType::Time { decimals: decimals(&time.unit) }
            }
            (_, TIMESTAMP_MILLIS) => ColumnType::Timestamp { decimals: 3 },
            (_, TIMESTAMP_MICROS) => ColumnType::Timestamp { decimals: 6 },
            (_, TIME_MILLIS) => ColumnType::Time { decimals: 3 },
            (_, TIME_MICROS) => ColumnType::Time { decimals: 6 },
            (_, DATE) => ColumnType::Date,
            (_, INT_8) => integer(8, true),
            (_, INT_16) => integer(16, true),
            (_, UINT_8) => integer(8, false),
            (_, UINT_16) => integer(16, false),
            (_, UINT_32) => integer(32, false),
            (_, UINT_64) => integer(64, false),
            _ => integer(if stored == Type::INT32 { 32 } else { 64 }, true),
        },
        stored => match (logical, column.converted_type()) {
            (Some(LogicalType::Float16), _) | (_, INTERVAL) => ColumnType::Unreadable,
            (Some(LogicalType::Uuid), _) => ColumnType::Uuid,
            (_, UTF8 | ENUM | JSON) => ColumnType::Text,
            // Parquet has no integers so wide, and Polars has no other type of this shape.
            _ if is_from_polars && stored != Type::BYTE_ARRAY && column.type_length() == 16 => {
                ColumnType::Integer128
            }
            _ => ColumnType::Binary,
        },
    }
}

/// The decimal places of a second that a unit stands for.
fn decimals(unit: &TimeUnit) -> u8 {
    match unit {
        TimeUnit::MILLIS => 3,
        TimeUnit::MICROS => 6,
        TimeUnit::NANOS => 9,
    }
}

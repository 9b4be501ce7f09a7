//! A [`Table`] as Arrow batches.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::types::{
    Date32Type, Decimal128Type, Float32Type, Float64Type, Int8Type, Int16Type, Int32Type,
    Int64Type, UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BooleanArray, FixedSizeBinaryArray, Float64Array, PrimitiveArray,
    RecordBatch, StringArray,
};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::{ArrowError, Field, Schema};
use lca_vicinity::CellType;

use super::columns::{Column, ColumnType};
use super::ids::{DECIMAL_DIGITS, float_of};
use super::table::Table;
use crate::IdType;

const UUID_BYTES: i32 = 16;

impl Table {
    /// The rows, in order. There is at least one batch, which may be empty, so the first one always
    /// gives the schema.
    ///
    /// # Errors
    ///
    /// If Arrow refuses the columns, which no rows are known to cause.
    pub fn into_batches(self) -> Result<Vec<RecordBatch>, ArrowError> {
        let columns = self.columns();
        let mut fields = Vec::new();
        for &(name, column_type) in &columns {
            let empty = array(Column::new(CellType::Label), column_type)?;
            let mut field = Field::new(name, empty.data_type().clone(), true);
            if column_type == ColumnType::Id(IdType::Uuid) {
                let extension = ("ARROW:extension:name".to_owned(), "arrow.uuid".to_owned());
                field.set_metadata(HashMap::from([extension]));
            }
            fields.push(field);
        }
        let schema = Arc::new(Schema::new(fields));
        if self.is_empty() {
            return Ok(vec![RecordBatch::new_empty(schema)]);
        }
        let mut batches = Vec::new();
        for block in self.blocks {
            let typed = block.columns.into_iter().zip(&columns);
            let arrays = typed.map(|(column, &(_, column_type))| array(column, column_type));
            batches.push(RecordBatch::try_new(schema.clone(), arrays.collect::<Result<_, _>>()?)?);
        }
        Ok(batches)
    }
}

fn array(column: Column, column_type: ColumnType) -> Result<ArrayRef, ArrowError> {
    let has_nulls = column.is_present.contains(&false);
    let nulls = has_nulls.then(|| NullBuffer::from(&column.is_present[..]));
    match column_type {
        ColumnType::Flag => Ok(Arc::new(BooleanArray::new(column.flags.into(), nulls))),
        ColumnType::Real => Ok(Arc::new(Float64Array::try_new(column.reals.into(), nulls)?)),
        ColumnType::Id(ids) => id_array(column, ids, nulls),
    }
}

/// The numbers are known to fit the type, so the casts lose nothing.
fn id_array(
    column: Column,
    ids: IdType,
    nulls: Option<NullBuffer>,
) -> Result<ArrayRef, ArrowError> {
    let numbers = &column.numbers;
    Ok(match ids {
        IdType::Integer { bits, signed } => match (bits, signed) {
            (..=8, true) => cast::<Int8Type>(numbers, nulls, |id| id as i8),
            (..=8, false) => cast::<UInt8Type>(numbers, nulls, |id| id as u8),
            (9..=16, true) => cast::<Int16Type>(numbers, nulls, |id| id as i16),
            (9..=16, false) => cast::<UInt16Type>(numbers, nulls, |id| id as u16),
            (17..=32, true) => cast::<Int32Type>(numbers, nulls, |id| id as i32),
            (17..=32, false) => cast::<UInt32Type>(numbers, nulls, |id| id as u32),
            (33..=64, true) => cast::<Int64Type>(numbers, nulls, |id| id as i64),
            (33..=64, false) => cast::<UInt64Type>(numbers, nulls, |id| id as u64),
            (65.., _) => {
                let decimals = PrimitiveArray::<Decimal128Type>::new(column.numbers.into(), nulls);
                Arc::new(decimals.with_precision_and_scale(DECIMAL_DIGITS, 0)?)
            }
        },
        IdType::Float { bits: 32 } => cast::<Float32Type>(numbers, nulls, |id| float_of(id) as f32),
        IdType::Float { .. } => cast::<Float64Type>(numbers, nulls, float_of),
        IdType::Date => cast::<Date32Type>(numbers, nulls, |days| days as i32),
        IdType::Uuid => {
            let bytes: Vec<u8> = numbers.iter().flat_map(|id| id.to_be_bytes()).collect();
            Arc::new(FixedSizeBinaryArray::try_new(UUID_BYTES, bytes.into(), nulls)?)
        }
        IdType::Text | IdType::Mixed => {
            let offsets = OffsetBuffer::new(column.offsets.into());
            Arc::new(StringArray::try_new(offsets, column.text.into_bytes().into(), nulls)?)
        }
    })
}

fn cast<T: ArrowPrimitiveType>(
    numbers: &[i128],
    nulls: Option<NullBuffer>,
    narrow: impl Fn(i128) -> T::Native,
) -> ArrayRef {
    Arc::new(PrimitiveArray::<T>::new(numbers.iter().copied().map(narrow).collect(), nulls))
}

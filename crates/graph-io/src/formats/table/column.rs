//! One column of a batch, as a reader fills it.
#![cfg_attr(not(feature = "parquet"), allow(dead_code))]

use std::ops::Range;

use super::ColumnType;
use crate::formats::fault::{Parsed, refuse};
use crate::formats::limits;

/// The values of a column are its *items*: one for each row, or in a column of lists, any number.
/// Its type says which of the arrays holds them. A null takes a place there too.
#[derive(Debug, Default)]
pub(crate) struct Column {
    column_type: ColumnType,
    text: String,
    bytes: Vec<u8>,
    /// Where each item ends in `text` or in `bytes`.
    ends: Vec<usize>,
    integers: Vec<i128>,
    reals: Vec<f64>,
    /// Whether each item is null, as far as the last one that is.
    nulls: Vec<bool>,
    /// The number of items up to the end of each row. Empty unless the column holds lists.
    list_ends: Vec<usize>,
    /// Whether other cells of this column of text show that a comma is a decimal point.
    pub(in crate::formats) has_decimal_commas: bool,
}

/// One item, as it is held.
pub(super) enum Value<'a> {
    Null,
    Text(&'a str),
    Bytes(&'a [u8]),
    Integer(i128),
    Real(f64),
}

impl Column {
    /// Empties the column, and keeps its memory.
    pub(in crate::formats) fn reset(&mut self, column_type: ColumnType) {
        self.column_type = column_type;
        self.text.clear();
        self.bytes.clear();
        self.ends.clear();
        self.integers.clear();
        self.reals.clear();
        self.nulls.clear();
        self.list_ends.clear();
    }

    #[inline]
    pub(in crate::formats) fn column_type(&self) -> ColumnType {
        self.column_type
    }

    #[inline]
    pub(in crate::formats) fn push_text(&mut self, text: &str) {
        self.text.push_str(text);
        self.ends.push(self.text.len());
    }

    /// Adds text that has not been checked, binary data or a UUID.
    #[inline]
    pub(in crate::formats) fn push_bytes(&mut self, bytes: &[u8]) -> Parsed {
        if bytes.len() > limits::LABEL {
            refuse!(file: "a value is longer than the limit of {} bytes", limits::LABEL);
        }
        if self.column_type != ColumnType::Text {
            self.bytes.extend_from_slice(bytes);
            self.ends.push(self.bytes.len());
        } else if bytes.is_ascii() {
            // SAFETY: ASCII is UTF-8. For a short label, this check is far the faster.
            self.push_text(unsafe { str::from_utf8_unchecked(bytes) });
        } else {
            match str::from_utf8(bytes) {
                Ok(text) => self.push_text(text),
                Err(_) => refuse!(file: "a value is binary data, and not UTF-8 text"),
            }
        }
        Ok(())
    }

    /// In a column of unsigned integers, `bits` is read as one.
    #[inline]
    pub(in crate::formats) fn push_integer(&mut self, bits: i64) {
        self.integers.push(match self.column_type {
            ColumnType::Integer { signed: false, .. } => (bits as u64).into(),
            _ => bits.into(),
        });
    }

    pub(in crate::formats) fn push_wide_integer(&mut self, number: i128) {
        self.integers.push(number);
    }

    #[inline]
    pub(in crate::formats) fn push_real(&mut self, number: f64) {
        self.reals.push(number);
    }

    pub(in crate::formats) fn push_null(&mut self) {
        self.nulls.resize(self.item_count(), false);
        self.nulls.push(true);
        match self.column_type {
            ColumnType::Written | ColumnType::Text => self.ends.push(self.text.len()),
            ColumnType::Binary | ColumnType::Uuid => self.ends.push(self.bytes.len()),
            ColumnType::Float { .. } => self.reals.push(0.0),
            _ => self.integers.push(0),
        }
    }

    /// Makes the items since the last call one row's list.
    pub(in crate::formats) fn end_list(&mut self) {
        self.list_ends.push(self.item_count());
    }

    fn item_count(&self) -> usize {
        self.ends.len() + self.integers.len() + self.reals.len()
    }

    #[inline]
    pub(super) fn items(&self, row: usize) -> Range<usize> {
        if self.list_ends.is_empty() { row..row + 1 } else { span(&self.list_ends, row) }
    }

    #[inline(always)]
    pub(super) fn value(&self, item: usize) -> Value<'_> {
        if self.nulls.get(item) == Some(&true) {
            return Value::Null;
        }
        match self.column_type {
            ColumnType::Written | ColumnType::Text => {
                Value::Text(&self.text[span(&self.ends, item)])
            }
            ColumnType::Binary | ColumnType::Uuid => {
                Value::Bytes(&self.bytes[span(&self.ends, item)])
            }
            ColumnType::Float { .. } => Value::Real(self.reals[item]),
            _ => Value::Integer(self.integers[item]),
        }
    }
}

#[inline(always)]
fn span(ends: &[usize], at: usize) -> Range<usize> {
    let start = if at == 0 { 0 } else { ends[at - 1] };
    start..ends[at]
}

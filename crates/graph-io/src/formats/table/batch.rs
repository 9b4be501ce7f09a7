//! Some consecutive rows of a table, and their cells as text or as numbers.

use std::fmt::Write;
use std::ops::Range;

use super::column::{Column, Value};
use super::types::{self, ColumnType};
use crate::formats::fault::{Fault, shown};
use crate::formats::spelling::check_grouping;
use crate::formats::text::{parse_number, trim};
use crate::{Error, widen};

/// How the rows of a table are counted in messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(all(feature = "parquet", feature = "arrow")), allow(dead_code))]
pub(crate) enum Counting {
    /// By the lines of a text, from 1.
    #[default]
    Lines,
    /// By the rows of a file, from 1.
    Rows,
    /// By the rows of a data frame, from 0.
    FrameRows,
}

/// The chosen columns of some consecutive rows.
#[derive(Debug, Default)]
pub(crate) struct Batch {
    pub(in crate::formats) columns: Vec<Column>,
    rows: usize,
    file: String,
    counting: Counting,
    /// The number of the first row's line or row.
    first: u64,
    /// The size of the parts that have been started, if the table has parts.
    pub(in crate::formats) bytes_read: u64,
}

impl Batch {
    /// The most rows in a batch: few enough that it stays in the cache.
    pub(in crate::formats) const ROWS: usize = 2048;

    /// Prepares for `width` columns, each of which must then be reset and filled.
    pub(in crate::formats) fn start(
        &mut self,
        file: &str,
        counting: Counting,
        first: u64,
        width: usize,
    ) {
        if self.file != file {
            file.clone_into(&mut self.file);
        }
        self.counting = counting;
        self.first = first;
        self.rows = 0;
        self.columns.resize_with(width, Column::default);
    }

    pub(in crate::formats) fn finish(&mut self, rows: usize) {
        self.rows = rows;
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// The column at `place` among those that were chosen.
    #[inline]
    pub(crate) fn cells(&self, place: usize) -> Cells<'_> {
        Cells { batch: self, column: &self.columns[place] }
    }

    /// The number by which a message calls a row of this batch.
    pub(crate) fn position(&self, row: usize) -> u64 {
        self.first + row as u64
    }

    pub(crate) fn is_from_frame(&self) -> bool {
        self.counting == Counting::FrameRows
    }

    /// An error about one row, with its file and its line or number.
    #[cold]
    pub(crate) fn refusal(&self, row: usize, message: impl std::fmt::Display) -> Error {
        let position = self.position(row);
        let fault = match self.counting {
            Counting::Lines => Fault::At(position, message.to_string()),
            Counting::Rows | Counting::FrameRows => {
                Fault::File(format!("row {position}: {message}"))
            }
        };
        fault.locate(&self.file, 0)
    }

    #[cold]
    pub(in crate::formats) fn locate(&self, row: usize, fault: Fault) -> Error {
        match fault {
            Fault::Here(message) => self.refusal(row, message),
            other => other.locate(&self.file, 0),
        }
    }
}

/// One column of a batch. Its values are numbered as *items*. Unless it holds lists, the item of a
/// row has the row's own number.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    batch: &'a Batch,
    column: &'a Column,
}

impl<'a> Cells<'a> {
    pub(crate) fn column_type(self) -> ColumnType {
        self.column.column_type()
    }

    /// The items of a row's list, or its one item.
    #[inline]
    pub(crate) fn items(self, row: usize) -> Range<usize> {
        self.column.items(row)
    }

    /// Whether the item is a null, or the NaN that pandas has for one. Empty text is neither.
    pub(crate) fn is_null(self, item: usize) -> bool {
        match self.column.value(item) {
            Value::Null => true,
            Value::Real(number) => number.is_nan(),
            _ => false,
        }
    }

    /// The item, if the column holds integers and it is not null.
    #[inline]
    pub(crate) fn integer(self, item: usize) -> Option<i128> {
        match (self.column_type(), self.column.value(item)) {
            (ColumnType::Integer { .. } | ColumnType::Integer128, Value::Integer(number)) => {
                Some(number)
            }
            _ => None,
        }
    }

    /// The item as a label: what a text file would have, and empty for a null. Text from a file
    /// loses the blanks around it. Fails for binary data, and for a float that is not exact.
    #[inline(always)]
    pub(crate) fn text<'b>(self, item: usize, buffer: &'b mut String) -> Result<&'b str, Error>
    where
        'a: 'b,
    {
        match self.column.value(item) {
            Value::Text(text) if self.batch.is_from_frame() => Ok(text),
            Value::Text(text) => Ok(trim(text)),
            _ => self.text_of_other_type(item, buffer),
        }
    }

    fn text_of_other_type<'b>(self, item: usize, buffer: &'b mut String) -> Result<&'b str, Error>
    where
        'a: 'b,
    {
        match (self.column.value(item), self.column_type()) {
            (Value::Bytes(bytes), ColumnType::Binary) => {
                return as_text(bytes).ok_or_else(|| {
                    let advice = "cast the column to text, for instance as hexadecimal digits";
                    self.refusal(
                        item,
                        format!("a value is binary data, and not UTF-8 text; {advice}"),
                    )
                });
            }
            (Value::Real(number), ColumnType::Float { bits }) => {
                let digits = if bits == 32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
                if number.abs() >= (1u64 << digits) as f64 {
                    return Err(self.refusal(
                        item,
                        format!(
                            "the id {number} is not an exact integer: it is a float so large that \
                             it may have been rounded, and then several ids are one; write the \
                             column as integers or as text"
                        ),
                    ));
                }
            }
            _ => {}
        }
        Ok(self.write(item, buffer))
    }

    /// Like [`text`](Self::text), for a value that need only be compared with others: binary data
    /// is given in hexadecimal digits.
    pub(crate) fn key<'b>(self, item: usize, buffer: &'b mut String) -> Result<&'b str, Error>
    where
        'a: 'b,
    {
        match self.column_type() {
            ColumnType::Binary => Ok(self.write(item, buffer)),
            _ => self.text(item, buffer),
        }
    }

    /// The item as it is shown to the guesses and in messages.
    pub(in crate::formats) fn sample_text(self, item: usize) -> String {
        match (self.column.value(item), self.column_type()) {
            (Value::Bytes(bytes), ColumnType::Binary) if let Some(text) = as_text(bytes) => {
                text.into()
            }
            // The guesses know a date when they see one, and rule out times with it.
            (Value::Integer(_), ColumnType::Time { .. }) => "1970-01-01".into(),
            _ => self.write(item, &mut String::new()).into(),
        }
    }

    fn write(self, item: usize, buffer: &mut String) -> &str {
        buffer.clear();
        // Writing to a string cannot fail.
        let _ = match (self.column.value(item), self.column_type()) {
            (Value::Null, _) => Ok(()),
            (Value::Text(text), _) => buffer.write_str(text),
            (Value::Bytes(bytes), ColumnType::Uuid) => types::write_uuid(bytes, buffer),
            (Value::Bytes(bytes), _) => types::write_hex(bytes, buffer),
            (Value::Integer(number), column_type) => column_type.write_integer(number, buffer),
            (Value::Real(number), _) if number.is_nan() => Ok(()),
            (Value::Real(number), _) => write!(buffer, "{}", self.widened(number) + 0.0),
        };
        buffer
    }

    #[inline]
    fn widened(self, number: f64) -> f64 {
        match self.column_type() {
            ColumnType::Float { bits: 32 } => widen(number as f32),
            _ => number,
        }
    }

    /// The item as a number, which may not be finite, or `None` for a null or an empty cell.
    /// Fails for text that is no number, or that could be either of two.
    #[inline]
    pub(crate) fn number(self, item: usize) -> Result<Option<f64>, Error> {
        match (self.column.value(item), self.column_type()) {
            (Value::Null, _) => Ok(None),
            (Value::Real(number), _) => Ok(Some(self.widened(number))),
            (Value::Text(text), _) => self.parse(item, text),
            (Value::Bytes(_), _) | (_, ColumnType::Decimal { .. }) => {
                self.parse(item, &self.sample_text(item))
            }
            (Value::Integer(number), _) => Ok(Some(number as f64)),
        }
    }

    #[inline]
    fn parse(self, item: usize, text: &str) -> Result<Option<f64>, Error> {
        let has_decimal_commas = self.column.has_decimal_commas;
        if !has_decimal_commas && let Ok(number) = text.parse() {
            return Ok(Some(number));
        }
        let text = trim(text);
        check_grouping(text, has_decimal_commas).map_err(|cause| self.refusal(item, cause))?;
        match parse_number(text) {
            None if !text.is_empty() => {
                Err(self.refusal(item, format!("expected a number, but found {}", shown(text))))
            }
            number => Ok(number),
        }
    }

    #[cold]
    fn refusal(self, item: usize, message: String) -> Error {
        let row = (0..self.batch.rows).find(|&row| self.items(row).contains(&item));
        self.batch.refusal(row.unwrap_or(0), message)
    }
}

/// Numbers that are stored as bytes are often valid UTF-8 too, but then they have control codes.
fn as_text(bytes: &[u8]) -> Option<&str> {
    let is_code = |c: char| c.is_ascii_control() && !c.is_ascii_whitespace();
    str::from_utf8(bytes).ok().filter(|text| !text.contains(is_code)).map(trim)
}

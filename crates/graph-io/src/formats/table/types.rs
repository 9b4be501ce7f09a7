//! The types of columns, and how their values are written as text.
#![cfg_attr(not(feature = "parquet"), allow(dead_code))]

use std::fmt::{self, Write};

use crate::formats::IdType;
use crate::formats::fault::{Parsed, refuse, shown};

/// What a column holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ColumnType {
    /// Cells of a text file, or the names of folders, which may spell anything.
    #[default]
    Written,
    Text,
    /// Bytes, which older writers use for text too.
    Binary,
    Boolean,
    Integer {
        bits: u8,
        signed: bool,
    },
    Integer128,
    Float {
        bits: u8,
    },
    /// An integer, of whose digits `scale` come after the point.
    Decimal {
        scale: u8,
    },
    Uuid,
    /// Days since 1970.
    Date,
    /// Time since 1970, in seconds with so many decimal places.
    Timestamp {
        decimals: u8,
    },
    /// Time since midnight, likewise.
    Time {
        decimals: u8,
    },
    /// A struct, a map, or lists within lists.
    Nested,
    Unreadable,
}

/// The name and type of a column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) name: String,
    /// For a column of lists, the type of their items.
    pub(crate) column_type: ColumnType,
    pub(crate) is_list: bool,
}

impl Field {
    pub(crate) fn new(name: &str, column_type: ColumnType) -> Self {
        Self { name: name.into(), column_type, is_list: false }
    }

    /// Whether each row has one value that can be read, or a null.
    pub(crate) fn is_flat(&self) -> bool {
        !self.is_list && !matches!(self.column_type, ColumnType::Nested | ColumnType::Unreadable)
    }

    pub(in crate::formats) fn check_readable(&self) -> Parsed {
        match self.column_type {
            ColumnType::Nested | ColumnType::Unreadable => self.check_flat(),
            _ => Ok(()),
        }
    }

    pub(in crate::formats) fn check_flat(&self) -> Parsed {
        let name = shown(&self.name);
        if self.column_type == ColumnType::Unreadable {
            refuse!(file: "the column {name} has a type that cannot be read; cast it to text or a double");
        }
        if !self.is_flat() {
            refuse!(file:
                "the column {name} is nested (a list, a map or a struct); flatten it to one value \
                 a row, or choose other columns"
            );
        }
        Ok(())
    }
}

impl ColumnType {
    pub(crate) fn id_type(self) -> Option<IdType> {
        Some(match self {
            Self::Written => return None,
            Self::Integer { bits, signed } => IdType::Integer { bits, signed },
            Self::Integer128 | Self::Decimal { scale: 0 } => {
                IdType::Integer { bits: 128, signed: true }
            }
            Self::Boolean => IdType::Integer { bits: 8, signed: false },
            Self::Float { bits } => IdType::Float { bits },
            Self::Date => IdType::Date,
            Self::Uuid => IdType::Uuid,
            _ => IdType::Text,
        })
    }

    /// Writes a value of one of the types that are held as integers.
    pub(super) fn write_integer(self, value: i128, out: &mut String) -> fmt::Result {
        match self {
            Self::Decimal { scale } => write_decimal(value, scale.into(), out),
            Self::Date => write_date(value, out),
            Self::Time { decimals } => write_time(value, decimals, out),
            Self::Timestamp { decimals } => {
                let per_day = SECONDS_PER_DAY * 10i128.pow(decimals.into());
                write_date(value.div_euclid(per_day), out)?;
                out.push(' ');
                write_time(value.rem_euclid(per_day), decimals, out)
            }
            _ => out.write_str(itoa::Buffer::new().format(value)),
        }
    }
}

/// A type that holds the ids of both types. An unknown one is taken to be like the other.
pub(crate) fn common_id_type(a: Option<IdType>, b: Option<IdType>) -> Option<IdType> {
    use IdType::{Float, Integer};
    let (Some(a), Some(b)) = (a, b) else { return a.or(b) };
    Some(match (a, b) {
        _ if a == b => a,
        (Integer { bits, signed }, Integer { bits: other_bits, signed: other_signed }) => {
            match signed == other_signed {
                true => Integer { bits: bits.max(other_bits), signed },
                false => Integer { bits: bits.max(other_bits).max(64), signed: true },
            }
        }
        // pandas makes floats of the integers in a column that has a null.
        (Integer { .. }, Float { .. }) | (Float { .. }, Integer { .. }) => {
            Integer { bits: 64, signed: true }
        }
        (Float { .. }, Float { .. }) => Float { bits: 64 },
        _ => IdType::Mixed,
    })
}

const SECONDS_PER_DAY: i128 = 24 * 60 * 60;

fn write_decimal(unscaled: i128, scale: usize, out: &mut String) -> fmt::Result {
    let sign = if unscaled < 0 { "-" } else { "" };
    write!(out, "{sign}{:0digits$}", unscaled.unsigned_abs(), digits = scale + 1)?;
    if scale > 0 {
        out.insert(out.len() - scale, '.');
    }
    Ok(())
}

#[cfg(any(feature = "parquet", feature = "arrow"))]
fn write_date(days: i128, out: &mut String) -> fmt::Result {
    let date = i32::try_from(days).ok().and_then(chrono::NaiveDate::from_epoch_days);
    match date {
        Some(date) => write!(out, "{date}"),
        // Databases write the largest number there is for "infinity".
        None => write!(out, "day {days}"),
    }
}

/// Without Parquet or Arrow, no column holds dates.
#[cfg(not(any(feature = "parquet", feature = "arrow")))]
fn write_date(days: i128, out: &mut String) -> fmt::Result {
    write!(out, "day {days}")
}

/// Leaves out trailing zeros, so that the text does not depend on the unit.
fn write_time(time: i128, decimals: u8, out: &mut String) -> fmt::Result {
    let per_second = 10i128.pow(decimals.into());
    let seconds = time.div_euclid(per_second);
    write!(out, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    let fraction = time.rem_euclid(per_second);
    if fraction > 0 {
        write!(out, ".{fraction:0digits$}", digits = usize::from(decimals))?;
        out.truncate(out.trim_end_matches('0').len());
    }
    Ok(())
}

pub(super) fn write_hex(bytes: &[u8], out: &mut String) -> fmt::Result {
    bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))
}

pub(super) fn write_uuid(bytes: &[u8], out: &mut String) -> fmt::Result {
    const HYPHEN_BEFORE: [usize; 4] = [4, 6, 8, 10];
    for (at, byte) in bytes.iter().enumerate() {
        if HYPHEN_BEFORE.contains(&at) {
            out.push('-');
        }
        write!(out, "{byte:02x}")?;
    }
    Ok(())
}

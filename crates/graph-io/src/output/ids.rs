//! From labels, which are text, back to the type that the user's ids had.
//!
//! Every type but text is held as an `i128` until the table is written: an integer as itself, a
//! float as its bits, a date as its days since 1970, and a UUID as its 128 bits.

use chrono::NaiveDate;

use super::id_type::{INT64, integer};
use crate::IdType;

const UINT64: IdType = IdType::Integer { bits: 64, signed: false };
/// The digits of the decimal type that holds 128-bit integers in Arrow and Parquet.
pub(super) const DECIMAL_DIGITS: u8 = 38;

/// The id that has exactly this label, if there is one of this type.
#[inline]
pub(super) fn number_of(ids: IdType, label: &str) -> Option<i128> {
    match ids {
        IdType::Integer { .. } => integer(label),
        IdType::Float { .. } => {
            let number = label.parse::<f64>().ok().filter(|number| number.to_string() == label)?;
            Some(number.to_bits().into())
        }
        IdType::Date => {
            let date = label.parse::<NaiveDate>().ok().filter(|date| date.to_string() == label)?;
            Some(date.to_epoch_days().into())
        }
        IdType::Uuid => uuid(label),
        IdType::Text | IdType::Mixed => None,
    }
}

fn uuid(label: &str) -> Option<i128> {
    let has_groups = label.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    let is_lower_hex = label.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f' | b'-'));
    if !has_groups || !is_lower_hex {
        return None;
    }
    u128::from_str_radix(&label.replace('-', ""), 16).ok().map(u128::cast_signed)
}

/// The float whose bits [`number_of`] gave.
pub(super) fn float_of(number: i128) -> f64 {
    f64::from_bits(number as u64)
}

/// `wanted` if it holds all these ids; or else a wider type that does, in the last resort text.
pub(super) fn fitting(wanted: IdType, numbers: impl Iterator<Item = i128> + Clone) -> IdType {
    let candidates = match wanted {
        IdType::Integer { .. } => &[wanted, INT64, UINT64][..],
        IdType::Float { .. } => &[wanted, IdType::Float { bits: 64 }],
        _ => return wanted,
    };
    let holds_all = |ids: &IdType| numbers.clone().all(|number| holds(*ids, number));
    candidates.iter().copied().find(holds_all).unwrap_or(IdType::Text)
}

#[inline]
fn holds(ids: IdType, number: i128) -> bool {
    match ids {
        IdType::Integer { bits: 65.., .. } => {
            number.unsigned_abs() < 10u128.pow(DECIMAL_DIGITS.into())
        }
        IdType::Integer { bits, signed: false } => number >> bits == 0,
        IdType::Integer { bits, signed: true } => matches!(number >> (bits.max(1) - 1), 0 | -1),
        IdType::Float { bits: 32 } => crate::widen(float_of(number) as f32) == float_of(number),
        _ => true,
    }
}

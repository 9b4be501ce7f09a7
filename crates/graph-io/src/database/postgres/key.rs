//! The types of column that can hold labels.

use std::ops::RangeInclusive;

/// A label is the text of a value, so `007` is no value of an integer column.
#[derive(Clone, Debug)]
pub(super) enum Key {
    Integer(RangeInclusive<i64>),
    Numeric,
    Uuid,
    Text,
}

impl Key {
    /// Goes by the name and the category that `pg_type` gives.
    pub(super) fn of(name: &str, category: &str) -> Option<Self> {
        Some(match (name, category) {
            ("int2", _) => Self::Integer(i16::MIN.into()..=i16::MAX.into()),
            ("int4", _) => Self::Integer(i32::MIN.into()..=i32::MAX.into()),
            ("int8", _) => Self::Integer(i64::MIN..=i64::MAX),
            ("numeric", _) => Self::Numeric,
            ("uuid", _) => Self::Uuid,
            (_, "S") => Self::Text,
            _ => return None,
        })
    }

    /// The SQL for the label of a value, which compares bytewise. Empty text is no label.
    pub(super) fn label(&self, value: &str) -> String {
        let function = if matches!(self, Self::Numeric) { "trim_scale" } else { "" };
        format!("NULLIF({function}({value})::text COLLATE \"C\", '')")
    }

    /// Whether the server can take this label as a value. Any other would fail the whole request.
    pub(super) fn admits(&self, label: &str) -> bool {
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        match self {
            Self::Integer(range) => label.parse().is_ok_and(|number| range.contains(&number)),
            Self::Numeric => {
                let unsigned = label.strip_prefix('-').unwrap_or(label);
                let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
                is_digits(whole)
                    && is_digits(fraction)
                    && whole.len() <= 131_072
                    && fraction.len() <= 16_383
                    || ["NaN", "Infinity", "-Infinity"].contains(&label)
            }
            Self::Uuid => {
                label.split('-').map(str::len).eq([8, 4, 4, 4, 12])
                    && label.bytes().all(|b| b == b'-' || b.is_ascii_hexdigit())
            }
            Self::Text => !label.contains('\0'),
        }
    }
}

//! A *key* is what one end of a row holds. With its end's prefix, if any, it is a label.

use super::driver::Value;
use crate::formats::sink::Label;

/// From here on, a real number no longer tells one integer from the next.
const FIRST_INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Each label has one key: `Text` is never how an `i64` is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Key<'a> {
    Integer(i64),
    Text(&'a str),
}

impl<'a> Key<'a> {
    /// Empty text is no label.
    #[inline]
    pub(super) fn of_text(text: &'a str) -> Option<Self> {
        let number = match text.as_bytes() {
            [] => return None,
            // Not `007`, `+7` or `-0`, which are other labels.
            b"0" | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => text.parse().ok(),
            _ => None,
        };
        Some(number.map_or(Self::Text(text), Self::Integer))
    }

    /// The error says what the value is instead.
    #[inline]
    pub(super) fn of_value(value: Value<'a>) -> Result<Option<Self>, String> {
        match value {
            Value::Null => Ok(None),
            Value::Integer(number) => Ok(Some(Self::Integer(number))),
            Value::Text(bytes) => {
                str::from_utf8(bytes).map(Self::of_text).map_err(|_| "invalid UTF-8".into())
            }
            // Data frames write an integer column that has gaps as REAL.
            Value::Real(real) if real.fract() == 0.0 && real.abs() < FIRST_INEXACT => {
                Ok(Some(Self::Integer(real as i64)))
            }
            Value::Real(real) => Err(format!("the real number {real}")),
            Value::Blob(_) => Err("a blob".into()),
        }
    }

    pub(super) fn value(self) -> Value<'a> {
        match self {
            Self::Integer(number) => Value::Integer(number),
            Self::Text(text) => Value::Text(text.as_bytes()),
        }
    }

    /// The label, after `prefix`. It is written to `buffer` if it must be.
    #[inline]
    pub(super) fn label<'s>(self, prefix: &str, buffer: &'s mut String) -> Label<'s>
    where
        'a: 's,
    {
        match self {
            Self::Integer(number @ 0..) if prefix.is_empty() => (number as u64).into(),
            Self::Text(text) if prefix.is_empty() => text.into(),
            _ => {
                buffer.clear();
                buffer.push_str(prefix);
                match self {
                    Self::Integer(number) => buffer.push_str(itoa::Buffer::new().format(number)),
                    Self::Text(text) => buffer.push_str(text),
                }
                buffer.as_str().into()
            }
        }
    }
}

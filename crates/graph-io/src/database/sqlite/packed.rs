//! Many rows as one. SQLite joins each column into a text, so that a driver in another language
//! makes no object, and takes no lock, for each row.

use super::driver::Value;
use super::key::Key;

const SEPARATOR: char = '\x1f';

/// The result columns for rows of a `key` that was searched for, and an `other` end.
pub(super) fn columns(key: &str, other: &str) -> String {
    format!(
        "count(*), max({other} >= x''), \
         group_concat({key}, '{SEPARATOR}'), group_concat(ifnull({other}, ''), '{SEPARATOR}')"
    )
}

/// Both ends of each row. `None` if the texts hide what a row held: a blob, a real number, or the
/// separator.
pub(super) fn rows<'a>(packed: &[Value<'a>]) -> Option<[Vec<Option<Key<'a>>>; 2]> {
    match *packed {
        [Value::Integer(0), ..] => Some(Default::default()),
        [Value::Integer(count), Value::Null | Value::Integer(0), keys, others] => {
            let count = usize::try_from(count).ok()?;
            Some([split(keys, count)?, split(others, count)?])
        }
        _ => None,
    }
}

fn split(joined: Value<'_>, count: usize) -> Option<Vec<Option<Key<'_>>>> {
    let Value::Text(bytes) = joined else { return None };
    let (text, mut keys, mut start) = (str::from_utf8(bytes).ok()?, Vec::with_capacity(count), 0);
    for end in memchr::memchr_iter(SEPARATOR as u8, bytes).chain([bytes.len()]) {
        match Key::of_text(&text[start..end]) {
            Some(Key::Text(text)) if may_be_real(text) => return None,
            key => keys.push(key),
        }
        start = end + 1;
    }
    (keys.len() == count).then_some(keys)
}

fn may_be_real(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let is_numeric = |byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'+' | b'-');
    unsigned == "Inf" || unsigned.bytes().all(is_numeric) && unsigned.matches('.').count() == 1
}

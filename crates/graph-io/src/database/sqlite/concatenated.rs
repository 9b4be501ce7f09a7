//! Many rows as one. SQLite joins each column into one text, so that a driver in another language
//! makes no object, and takes no lock, for each row.
//!
//! The text hides the type of each value. Where that could matter, the rows are read again one by one.

use super::driver::Value;
use super::key::Key;

/// ASCII's unit separator, which labels hardly ever hold.
const SEPARATOR: char = '\x1f';

/// The result columns for rows of a `key` that was searched for, and an `other` end: the number of
/// rows, whether any other end is a blob (blobs sort after all else), and the two texts.
pub(super) fn columns(key: &str, other: &str) -> String {
    format!(
        "count(*), max({other} >= x''), \
         group_concat({key}, '{SEPARATOR}'), group_concat(ifnull({other}, ''), '{SEPARATOR}')"
    )
}

/// The keys, and the other ends, in a row of those columns. `None` if the texts hide what a row held:
/// a blob, a real number, or the separator.
pub(super) fn split_row<'a>(row: &[Value<'a>]) -> Option<[Vec<Option<Key<'a>>>; 2]> {
    let &[Value::Integer(count), has_blob, keys, others] = row else { return None };
    if count == 0 {
        return Some([Vec::new(), Vec::new()]);
    }
    if !matches!(has_blob, Value::Null | Value::Integer(0)) {
        return None;
    }
    let count = usize::try_from(count).ok()?;
    Some([split(keys, count)?, split(others, count)?])
}

fn split(joined: Value<'_>, count: usize) -> Option<Vec<Option<Key<'_>>>> {
    let Value::Text(bytes) = joined else { return None };
    let text = str::from_utf8(bytes).ok()?;
    let mut keys = Vec::with_capacity(count);
    let mut start = 0;
    for end in memchr::memchr_iter(SEPARATOR as u8, bytes).chain([bytes.len()]) {
        match Key::of_text(&text[start..end]) {
            Some(Key::Text(text)) if may_be_real(text) => return None,
            key => keys.push(key),
        }
        start = end + 1;
    }
    (keys.len() == count).then_some(keys)
}

/// Whether SQLite might have written a real number so, as in `7.0` or `-1.0e+20`.
fn may_be_real(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let is_numeric = |byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'+' | b'-');
    unsigned == "Inf" || (unsigned.bytes().all(is_numeric) && unsigned.matches('.').count() == 1)
}

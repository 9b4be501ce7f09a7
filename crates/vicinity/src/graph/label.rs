//! Labels are text; this module fixes the key and the order of each. Answers depend on both.

use std::cmp::Ordering;

use crate::{Graph, GraphError, Query, Vertex};

/// The value of a plain decimal label below 2^64: digits only, with no leading zero.
///
/// ```
/// use lca_vicinity::label::decimal;
/// assert_eq!((decimal("7"), decimal("007"), decimal("+7")), (Some(7), None, None));
/// ```
#[inline]
pub fn decimal(label: &str) -> Option<u64> {
    match label.as_bytes() {
        b"0" => Some(0),
        [b'1'..=b'9', ..] => label.parse().ok(),
        _ => None,
    }
}

/// The key of a label: its [`decimal`] value, or else the XXH3-64 of its UTF-8 bytes.
#[inline]
pub fn key(label: &str) -> u64 {
    decimal(label).unwrap_or_else(|| xxhash_rust::xxh3::xxh3_64(label.as_bytes()))
}

/// The label of `v` as a new string.
///
/// # Errors
///
/// If `v` names no vertex, or the back end fails.
pub fn of(graph: &(impl Graph + ?Sized), v: Vertex) -> Result<String, GraphError> {
    let mut text = String::new();
    graph.label(v, &mut text)?;
    Ok(text)
}

/// The label of a query's vertex, or the two of its edge.
///
/// # Errors
///
/// If the graph cannot give one.
pub fn of_query(graph: &dyn Graph, query: Query) -> Result<Vec<String>, GraphError> {
    Ok(match query {
        Query::Vertex(v) => vec![of(graph, v)?],
        Query::Edge(u, v) => vec![of(graph, u)?, of(graph, v)?],
    })
}

/// Orders labels bytewise, but runs of digits by value: `c9` comes before `c10`.
///
/// Labels that differ only in leading zeros are ordered bytewise, so only equal labels tie.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    let mut left = a.as_bytes();
    let mut right = b.as_bytes();
    while let (Some(x), Some(y)) = (left.first(), right.first()) {
        let order = if x.is_ascii_digit() && y.is_ascii_digit() {
            let left_digits = take_number(&mut left);
            let right_digits = take_number(&mut right);
            // With no leading zeros, the longer number is the larger.
            left_digits.len().cmp(&right_digits.len()).then_with(|| left_digits.cmp(right_digits))
        } else {
            left = &left[1..];
            right = &right[1..];
            x.cmp(y)
        };
        if order.is_ne() {
            return order;
        }
    }
    left.len().cmp(&right.len()).then_with(|| a.cmp(b))
}

/// Takes the leading run of digits, and returns it without leading zeros.
fn take_number<'a>(text: &mut &'a [u8]) -> &'a [u8] {
    let (digits, rest) = text.split_at(text.iter().take_while(|b| b.is_ascii_digit()).count());
    *text = rest;
    &digits[digits.iter().take_while(|&&b| b == b'0').count()..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn natural_order_is_total_and_numeric() {
        let sorted = ["", "+7", "0", "007", "7", "7a", "10", "c", "c09", "c9", "c9x", "c10", "é"];
        for (i, a) in sorted.iter().enumerate() {
            for (j, b) in sorted.iter().enumerate() {
                assert_eq!(natural_order(a, b), i.cmp(&j), "{a:?} against {b:?}");
            }
        }
    }

    #[test]
    fn keys_are_pinned() {
        assert_eq!(key("18446744073709551615"), u64::MAX);
        assert_eq!(decimal("18446744073709551616"), None);
        assert_eq!(key("abc"), 0x78af_5f94_892f_3950);
    }
}

//! Sorts labels into natural order, in which `c9` comes before `c10`.
//!
//! Comparing two labels means loading both from anywhere in memory. So each gets a short *key*,
//! such that labels whose keys differ are in the order of their keys, and the keys are sorted as
//! numbers. A key starts after the prefix that all the labels share. Labels with equal keys are
//! sorted again in the same way, and share a longer prefix then.

use lca_vicinity::label::natural_order;

use super::dictionary::{Entries, Place};
use super::{pages, threads};

/// With the label's place after it, a key fills a `u128`.
const KEY_BYTES: usize = 12;
/// No more labels than this are compared directly.
const FEW: usize = 8;
/// Labels that still tie after so many keys are compared directly too.
const MOST_ROUNDS: usize = 8;

pub(super) fn sort(entries: &Entries, places: &mut [Place], threads: usize) {
    sort_in_rounds(entries, places, threads, MOST_ROUNDS);
}

fn sort_in_rounds(entries: &Entries, places: &mut [Place], threads: usize, rounds: usize) {
    let label = |place: Place| entries.get(place).1;
    if places.len() <= FEW || rounds == 0 {
        let text = |place| str::from_utf8(label(place)).unwrap_or_default();
        places.sort_unstable_by(|&a, &b| natural_order(text(a), text(b)));
        return;
    }
    let shared = shared_prefix(places.iter().map(|&place| label(place)));
    let in_parallel = threads::is_worth_two(places.len(), threads);
    let middle = places.len() / 2;

    let mut keyed: Vec<u128> = pages::zeros(places.len());
    let (low, high) = keyed.split_at_mut(middle);
    let halves = [(low, &places[..middle]), (high, &places[middle..])];
    threads::both(in_parallel, halves, |(keyed, places)| {
        for (keyed, &place) in keyed.iter_mut().zip(places) {
            *keyed = key(&label(place)[shared..]) | u128::from(place);
        }
    });
    if in_parallel {
        keyed.select_nth_unstable(middle);
        threads::both(true, keyed.split_at_mut(middle).into(), <[u128]>::sort_unstable);
    } else {
        keyed.sort_unstable();
    }

    let mut start = 0;
    for tied in keyed.chunk_by(|a, b| a >> Place::BITS == b >> Place::BITS) {
        let places = &mut places[start..start + tied.len()];
        for (place, &keyed) in places.iter_mut().zip(tied) {
            *place = keyed as Place;
        }
        if tied.len() > 1 {
            sort_in_rounds(entries, places, threads, rounds - 1);
        }
        start += tied.len();
    }
}

/// The length of the longest prefix that all the labels have, and that does not end in a digit.
fn shared_prefix<'a>(mut labels: impl Iterator<Item = &'a [u8]>) -> usize {
    let mut prefix = labels.next().unwrap_or_default();
    for label in labels {
        if prefix.is_empty() {
            break;
        }
        let length = prefix.iter().zip(label).take_while(|(a, b)| a == b).count();
        prefix = &prefix[..length];
    }
    prefix.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1)
}

/// The key of a label, in the high bytes.
///
/// It spells the label with each number as its length and then its digits, so that a longer number
/// is greater. A length starts with a digit, so that it compares with other bytes as a digit does.
fn key(mut rest: &[u8]) -> u128 {
    /// A number of so many digits or more has this, and then its length in the next byte.
    const LONG: u8 = 9;
    let mut key = [0; size_of::<u128>()];
    let mut length = 0;
    while length < KEY_BYTES
        && let Some(&first) = rest.first()
    {
        let run = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if run == 0 {
            key[length] = first;
            length += 1;
            rest = &rest[1..];
            continue;
        }
        let zeros = rest[..run].iter().take_while(|&&digit| digit == b'0').count();
        let digits = &rest[zeros..run];
        let digit_count = u8::try_from(digits.len()).unwrap_or(u8::MAX);
        key[length] = b'0' + digit_count.min(LONG);
        length += 1;
        if digit_count >= LONG {
            key[length] = digit_count;
            length += 1;
        }
        // Numbers that are longer still tie, whatever their digits.
        if digit_count == u8::MAX {
            break;
        }
        for &digit in digits.iter().take(KEY_BYTES.saturating_sub(length)) {
            key[length] = digit;
            length += 1;
        }
        rest = &rest[run..];
    }
    u128::from_be_bytes(key) >> Place::BITS << Place::BITS
}

#[test]
fn labels_come_out_in_natural_order() {
    let long = [8, 9, 10, 254, 255, 256].map(|length| ["1", "9"].map(|digit| digit.repeat(length)));
    let mut pieces =
        vec!["", "\0", "0", "00", "7", "07", "10", "/", ":", "é", "è", "abcdefghijklm"];
    pieces.extend(long.iter().flatten().map(String::as_str));
    let mut labels = vec![String::from("x1")];
    for _ in 0..3 {
        let longer = |start| pieces.iter().map(move |end| format!("{start}{end}"));
        labels = labels.into_iter().flat_map(longer).collect();
    }
    let mut entries = Entries::default();
    let mut places: Vec<_> =
        labels.iter().map(|it| entries.push(0, it.as_bytes()).unwrap()).collect();
    sort(&entries, &mut places, 0);
    labels.sort_by(|a, b| natural_order(a, b));
    assert!(places.iter().map(|&at| entries.get(at).1).eq(labels.iter().map(String::as_bytes)));
}

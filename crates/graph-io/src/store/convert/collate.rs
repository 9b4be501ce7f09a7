//! Short cuts to [`label::natural_order`], for sorting many labels.

use std::cmp::Ordering;

use lca_vicinity::label;

use crate::memory::intern::Interner;

/// The numbers of the labels, in the order of their texts.
pub(crate) fn in_natural_order(labels: &Interner) -> Vec<u32> {
    let ids = 0..labels.len() as u32;
    // What all labels start with would fill their prefixes, and tell none apart.
    let stem = ids.clone().map(|id| labels.get(id)).reduce(|a, b| &a[..shared_stem(a, b)]);
    let stem = stem.map_or(0, str::len);
    let mut order: Vec<_> = ids.map(|id| (sort_prefix(&labels.get(id)[stem..]), id)).collect();
    order.sort_unstable_by(|(p, a), (q, b)| {
        p.cmp(q).then_with(|| compare(labels.get(*a), labels.get(*b)))
    });
    order.into_iter().map(|(_, id)| id).collect()
}

/// The natural order, quickly for labels that start alike, as URLs do.
pub(super) fn compare(a: &str, b: &str) -> Ordering {
    let stem = shared_stem(a, b);
    label::natural_order(&a[stem..], &b[stem..])
}

/// The length of a common start that has no bearing on the order: one that cuts no number in two.
fn shared_stem(a: &str, b: &str) -> usize {
    let left = a.as_bytes();
    let right = b.as_bytes();
    // Eight bytes at a time, and then one at a time.
    let words = left.as_chunks::<8>().0.iter().zip(right.as_chunks::<8>().0);
    let mut length = 8 * words.take_while(|(x, y)| x == y).count();
    length += left[length..].iter().zip(&right[length..]).take_while(|(x, y)| x == y).count();
    a[..a.floor_char_boundary(length)].trim_end_matches(|c: char| c.is_ascii_digit()).len()
}

/// A value that orders labels as [`label::natural_order`] does, wherever two values differ.
///
/// It is the first bytes of the label, with each run of digits rewritten as `0`, the number of its
/// significant digits, and those digits. Comparing it saves a cache miss for each label.
pub(super) fn sort_prefix(text: &str) -> [u64; 2] {
    const BYTES: usize = 16;
    /// The most digits that one byte can count. Longer numbers are left to the full comparison.
    const MOST_DIGITS: usize = u8::MAX as usize;
    let mut prefix = [0; BYTES];
    let mut slots = prefix.iter_mut();
    let mut put = |bytes: &[u8]| bytes.iter().zip(&mut slots).for_each(|(&b, slot)| *slot = b);
    for run in text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).take(BYTES)
    {
        if !run[0].is_ascii_digit() {
            put(run);
            continue;
        }
        let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
        put(&[b'0', digits.len().min(MOST_DIGITS) as u8]);
        if digits.len() >= MOST_DIGITS {
            break;
        }
        put(digits);
    }
    let prefix = u128::from_be_bytes(prefix);
    [(prefix >> 64) as u64, prefix as u64]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_cuts_never_contradict_natural_order() {
        let (long, longer) = ("9".repeat(255), "1".repeat(300));
        let pieces =
            ["", "0", "00", "7", "10", "a", "/", ":", "\0", "é", "è", "abcdefg", &long, &longer];
        let pairs = pieces.map(|a| pieces.map(|b| format!("{a}{b}"))).concat();
        let mut labels: Vec<_> = pairs.iter().flat_map(|a| pieces.map(|b| a.clone() + b)).collect();
        labels.sort_by(|a, b| label::natural_order(a, b));
        for pair in labels.windows(2) {
            assert!(sort_prefix(&pair[0]) <= sort_prefix(&pair[1]), "{pair:?}");
            assert_eq!(compare(&pair[0], &pair[1]), label::natural_order(&pair[0], &pair[1]));
        }
        assert!(sort_prefix("user9") < sort_prefix("user10"));
    }
}

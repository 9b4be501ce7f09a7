//! A number that settles most comparisons of labels in natural order.

/// If the keys of two labels differ, the labels are in the same order.
///
/// It spells the label with each run of digits as a digit, the run's length, and then the run.
pub(super) fn sort_key(label: &str) -> u128 {
    let (mut key, mut len, mut rest) = ([0; 16], 0, label.as_bytes());
    while len < key.len()
        && let Some(&first) = rest.first()
    {
        let mut put = |byte| {
            key.get_mut(len).into_iter().for_each(|slot| *slot = byte);
            len += 1;
        };
        let run = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if run == 0 {
            put(first);
        } else {
            let digits = &rest[rest[..run].iter().take_while(|&&digit| digit == b'0').count()..run];
            put(b'0');
            let Ok(length @ ..=254) = u8::try_from(digits.len()) else {
                put(u8::MAX);
                break;
            };
            put(length);
            digits.iter().copied().for_each(put);
        }
        rest = &rest[run.max(1)..];
    }
    u128::from_be_bytes(key)
}

#[test]
fn keys_never_contradict_the_natural_order() {
    let long = [254, 255, 256, 300].map(|length| ["1", "9"].map(|digit| digit.repeat(length)));
    let mut pieces = vec!["", "\0", "0", "00", "7", "07", "10", "/", ":", "é", "abcdefghijklm"];
    pieces.extend(long.iter().flatten().map(String::as_str));
    let mut labels = vec![String::new()];
    for _ in 0..3 {
        labels = labels
            .iter()
            .flat_map(|start| pieces.iter().map(move |end| format!("{start}{end}")))
            .collect();
    }
    labels.sort_by(|a, b| lca_vicinity::label::natural_order(a, b));
    assert!(labels.is_sorted_by_key(|label| sort_key(label)));
    assert!(sort_key("c9") < sort_key("c10"));
}

//! Spellings that would split one vertex in two, or join many in one.

use super::fault::shown;
use super::table::row::Row;
use super::text::{is_blank, is_digits, is_number};
use super::{ReadOptions, join_label};

/// What R, pandas, SQL and spreadsheets write for no value.
#[inline]
pub(super) fn looks_missing(text: &str) -> bool {
    matches!(
        text,
        "NA" | "N/A" | "n/a" | "#N/A" | "<NA>" | "NULL" | "null" | "None" | "NaN" | "nan" | r"\N"
    )
}

/// Writes `7.0`, `+7`, `007` or `0.7e1` as `7`. Returns false if `text` is no whole number.
/// It works on the digits, so that a long id keeps all of them.
pub(crate) fn as_integer(text: &str, out: &mut String) -> bool {
    const LONGEST: usize = 40;
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let is_number = is_digits(whole) && (fraction.is_empty() || is_digits(fraction));
    let length = exponent.parse().ok().and_then(|shift| whole.len().checked_add_signed(shift));
    let Some(length) = length.filter(|&length| is_number && length <= LONGEST) else {
        return false;
    };
    let digits = whole.chars().chain(fraction.chars());
    if digits.clone().skip(length).any(|digit| digit != '0') {
        return false;
    }
    out.clear();
    out.extend(digits.chain(std::iter::repeat('0')).take(length).skip_while(|&digit| digit == '0'));
    match out.is_empty() {
        true => out.push('0'),
        false if text.starts_with('-') => out.insert(0, '-'),
        false => {}
    }
    true
}

/// Whether `text` looks like a long id after a spreadsheet or a float has dropped its last digits,
/// as `1.29403E+18` and `9007199254740992.0` do.
#[inline]
pub(super) fn looks_rounded(text: &str) -> bool {
    /// A spreadsheet shows a number of so many digits with an exponent, and saves what it shows.
    const SHORTENED_FROM: f64 = 1e11;
    /// From here on, a double does not hold every integer.
    const INEXACT_FROM: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let has_the_shape = matches!(
        text.as_bytes(),
        [b'1'..=b'9', .., b'E' | b'e', b'+', _, _] | [b'1'..=b'9', .., b'.', b'0']
    );
    has_the_shape
        && text.parse::<f64>().is_ok_and(|number| {
            number >= INEXACT_FROM || number >= SHORTENED_FROM && text.contains('E')
        })
}

/// Whether `text` could be a whole number with `separator` before its thousands.
fn may_be_grouped(text: &str, separator: char) -> bool {
    text.trim_start_matches(['-', '+']).split_once(separator).is_some_and(|(high, low)| {
        is_digits(high)
            && high.len() <= 3
            && !high.starts_with('0')
            && low.len() == 3
            && is_digits(low)
    })
}

/// Whether `text` is a number whose comma can only be a decimal point.
pub(super) fn has_decimal_comma(text: &str) -> bool {
    text.contains(',') && is_number(text) && !may_be_grouped(text, ',')
}

/// Fails for `1,267`, or for `1.267` in a column that has decimal commas.
pub(super) fn check_grouping(text: &str, has_decimal_commas: bool) -> Result<(), String> {
    if may_be_grouped(text, if has_decimal_commas { '.' } else { ',' }) {
        return Err(format!(
            "{} could be thousands or a fraction; write it with no grouping",
            shown(text)
        ));
    }
    Ok(())
}

/// Applies `--missing` and `--integer-labels`.
pub(super) struct Speller<'a> {
    missing: &'a [String],
    integers: bool,
    spelled: [String; 2],
}

impl<'a> Speller<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self {
            missing: &options.missing,
            integers: options.integer_labels,
            spelled: Default::default(),
        }
    }

    /// The labels that `ends` stand for. A missing one is empty.
    #[inline]
    pub(super) fn spell<'s>(&'s mut self, mut ends: [&'s str; 2]) -> [&'s str; 2] {
        if self.missing.is_empty() && !self.integers {
            return ends;
        }
        for (end, spelled) in ends.iter_mut().zip(&mut self.spelled) {
            if self.missing.iter().any(|text| text == end) {
                *end = "";
            } else if self.integers && as_integer(end, spelled) {
                *end = spelled;
            }
        }
        ends
    }

    /// The label that these columns of a row give together, unless one of them is missing.
    pub(super) fn label_in(&mut self, row: &Row, columns: &[usize]) -> Option<String> {
        let mut parts = Vec::new();
        for &at in columns {
            let [part, _] = self.spell([row.get(at), ""]);
            if part.is_empty() {
                return None;
            }
            parts.push(part.to_owned());
        }
        if parts.len() == 1 { parts.pop() } else { Some(join_label(parts)) }
    }
}

/// Watches for labels that look like others, and differ.
#[derive(Default)]
pub(super) struct Twins {
    odd_blank: Option<String>,
    decomposed: Option<String>,
}

impl Twins {
    /// `label` is not ASCII.
    #[cold]
    pub(super) fn look_at(&mut self, label: &str) {
        // The ideographic space is an ordinary part of Japanese names.
        let is_odd = |c: char| !c.is_ascii() && is_blank(c) && c != '\u{3000}';
        if self.odd_blank.is_none() && label.contains(is_odd) {
            self.odd_blank = Some(format!(
                "the label {} has a no-break space or the like, so it is not the same vertex as \
                 one with a plain space",
                shown(label)
            ));
        }
        if self.decomposed.is_none() && !unicode_normalization::is_nfc(label) {
            self.decomposed = Some(format!(
                "the label {} has a decomposed accent, so it is not the same vertex as its \
                 composed spelling; normalise the file to Unicode NFC to join them",
                shown(label)
            ));
        }
    }

    pub(super) fn into_notes(self) -> impl Iterator<Item = String> {
        self.odd_blank.into_iter().chain(self.decomposed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_respelled_exactly() {
        let spell = |text| {
            let mut out = String::new();
            as_integer(text, &mut out).then_some(out)
        };
        for (text, integer) in [
            ("1e+05", "100000"),
            ("7.000e+00", "7"),
            ("-0.0", "0"),
            ("-012.", "-12"),
            ("120e-1", "12"),
            ("9007199254740993.0", "9007199254740993"),
        ] {
            assert_eq!(spell(text).as_deref(), Some(integer));
        }
        for text in ["", "1.5", "1e-1", "1e999", "e5", "1e", "1.0.0", "--1"] {
            assert_eq!(spell(text), None, "{text}");
        }
    }
}

//! Blanks, comments and numbers, as every reader understands them.

/// White space, and three invisible marks: the byte order mark that joining files leaves within
/// one, the zero-width space of web pages, and the end-of-file mark of DOS.
#[inline]
pub(in crate::formats) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// The text without blanks around it. Most text has none, which two bytes show.
#[inline]
pub(in crate::formats) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(is_blank),
    }
}

/// The runs of non-blank characters.
#[inline]
pub(in crate::formats) fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(is_blank).filter(|word| !word.is_empty())
}

#[inline]
pub(in crate::formats) fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches(is_blank);
    line.starts_with(['#', '%']) || line.starts_with("// ")
}

pub(in crate::formats) fn is_blank_or_comment(line: &str) -> bool {
    trim(line).is_empty() || is_comment(line)
}

pub(in crate::formats) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` is a number in digits, with a decimal point or a decimal comma.
pub(in crate::formats) fn is_number(text: &str) -> bool {
    is_digits(text)
        || text.bytes().any(|byte| byte.is_ascii_digit()) && parse_number(text).is_some()
}

/// Reads a decimal comma, a typeset minus and Fortran's `1.0D+00` too. It may not be finite.
#[inline]
pub(in crate::formats) fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let is_fortran = text.contains('.') && text.contains(['D', 'd']);
        if !is_fortran && !text.contains([',', '\u{2212}']) {
            return None;
        }
        let plain = text.replacen(',', ".", 1).replacen('\u{2212}', "-", 1);
        plain.replacen(['D', 'd'], "e", is_fortran.into()).parse().ok()
    })
}

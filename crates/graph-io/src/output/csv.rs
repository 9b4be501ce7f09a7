//! Comma-separated rows, quoted as RFC 4180 says, that are safe to open in a spreadsheet.

use std::sync::OnceLock;

use super::text::{Dialect, has_byte, push};
use super::text_file::FileDialect;

/// What starts a formula. Some spreadsheets take the full-width forms too.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

#[derive(Default)]
pub(super) struct Csv {
    /// Set once a label has been given an apostrophe.
    has_defused: OnceLock<()>,
}

impl Dialect for Csv {
    const EDGE: [&'static str; 3] = ["", ",", ""];

    #[inline]
    fn before_answer(&self, out: &mut Vec<u8>) {
        out.push(b',');
    }

    #[inline]
    fn label(&self, label: &str, out: &mut Vec<u8>) {
        let starts_plainly = label.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric);
        // Where the comma is the decimal mark, spreadsheets split at semicolons.
        let needs_quotes = has_byte(label, |byte| matches!(byte, ..b' ' | b',' | b';' | b'"'));
        if starts_plainly && !needs_quotes && !label.ends_with(' ') {
            return push(label, out);
        }
        // Quotes also keep blanks at the ends, and tell the empty label from no answer.
        let is_quoted = needs_quotes || label.is_empty() || label.trim() != label;
        let quote = if is_quoted { "\"" } else { "" };
        push(quote, out);
        if is_formula(label) {
            self.has_defused.get_or_init(|| ());
            out.push(b'\'');
        }
        push(&label.replace('"', "\"\""), out);
        push(quote, out);
    }
}

impl FileDialect for Csv {
    fn header(&self, names: &[&str]) -> String {
        names.join(",") + "\n"
    }

    fn note(&self) -> Option<&'static str> {
        self.has_defused.get()?;
        Some(
            "a label that a spreadsheet would run as a formula was given a leading apostrophe; \
             .tsv, .jsonl and .parquet keep every label exact",
        )
    }
}

/// A negative number is no formula, and must stay as it is to be joined to its record.
fn is_formula(label: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_negative_number =
        label.strip_prefix('-').is_some_and(|rest| rest.splitn(2, '.').all(is_digits));
    label.starts_with(['\t', '\r'])
        || label.trim_start().starts_with(FORMULA_SIGNS) && !is_negative_number
}

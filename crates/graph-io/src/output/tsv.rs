//! Tab-separated rows, with backslash escapes.

use super::text::{Dialect, has_byte, push};
use super::text_file::FileDialect;
use crate::escape_label;

/// The empty label in TSV, where an empty field means none.
pub const EMPTY_LABEL: &str = r"\e";

pub(super) struct Tsv;

impl Dialect for Tsv {
    const EDGE: [&'static str; 3] = ["", "\t", ""];

    #[inline]
    fn before_answer(&self, out: &mut Vec<u8>) {
        out.push(b'\t');
    }

    #[inline]
    fn label(&self, label: &str, out: &mut Vec<u8>) {
        if label.is_empty() {
            push(EMPTY_LABEL, out);
        } else if has_byte(label, |byte| byte < b' ' || byte == b'\\') {
            push(&escape_label(label), out);
        } else {
            push(label, out);
        }
    }
}

impl FileDialect for Tsv {
    fn header(&self, names: &[&str]) -> String {
        names.join("\t") + "\n"
    }
}

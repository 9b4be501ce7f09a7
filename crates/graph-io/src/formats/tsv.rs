//! Labels in the tab-separated lines of answers and inquiries.

use std::borrow::Cow;

/// Writes tab, line feed, carriage return and backslash as `\t`, `\n`, `\r` and `\\`.
///
/// ```
/// use lca_graph_io::{escape_label, unescape_label};
///
/// assert_eq!(escape_label("a\tb\\"), r"a\tb\\");
/// assert_eq!(unescape_label(r"a\tb\\"), "a\tb\\");
/// ```
pub fn escape_label(label: &str) -> Cow<'_, str> {
    if !label.bytes().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r' | b'\\')) {
        return label.into();
    }
    let label = label.replace('\\', r"\\");
    label.replace('\t', r"\t").replace('\n', r"\n").replace('\r', r"\r").into()
}

/// Undoes [`escape_label`]. A backslash that starts none of its escapes is kept.
pub fn unescape_label(field: &str) -> Cow<'_, str> {
    if !field.contains('\\') {
        return field.into();
    }
    let unescape =
        |piece: &str| piece.replace(r"\t", "\t").replace(r"\n", "\n").replace(r"\r", "\r");
    field.split(r"\\").map(unescape).collect::<Vec<_>>().join("\\").into()
}

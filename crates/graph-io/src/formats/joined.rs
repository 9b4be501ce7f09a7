//! Labels that are made of several columns.

const SEPARATOR: char = ':';
const ESCAPE: char = '\\';

/// The label of an id that has several parts, such as a data set and a number within it.
///
/// The parts are joined by `:`, and a `:` or `\` inside a part gets a `\` before it, so different
/// ids never share a label. An id of one column is not escaped: do not pass it through here.
///
/// ```
/// use lca_graph_io::{join_label, split_label};
///
/// assert_eq!(join_label(["crm", "7"]), "crm:7");
/// assert_eq!(join_label(["a:b", "c"]), r"a\:b:c");
/// assert_eq!(split_label(r"a\:b:c"), ["a:b", "c"]);
/// ```
pub fn join_label(parts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut label = String::new();
    for (position, part) in parts.into_iter().enumerate() {
        push_part(&mut label, position, part.as_ref());
    }
    label
}

/// Appends the part at `position`, from 0, to a label that has the parts before it.
#[inline]
pub(crate) fn push_part(label: &mut String, position: usize, part: &str) {
    if position > 0 {
        label.push(SEPARATOR);
    }
    if !part.bytes().any(|byte| matches!(char::from(byte), SEPARATOR | ESCAPE)) {
        label.push_str(part);
        return;
    }
    for c in part.chars() {
        if matches!(c, SEPARATOR | ESCAPE) {
            label.push(ESCAPE);
        }
        label.push(c);
    }
}

/// The parts that [`join_label`] made `label` of. A `\` that escapes nothing is kept.
pub fn split_label(label: &str) -> Vec<String> {
    let mut parts = Vec::new();
    let mut part = String::new();
    let mut chars = label.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            SEPARATOR => parts.push(std::mem::take(&mut part)),
            ESCAPE => part.push(chars.next_if(|c| matches!(*c, SEPARATOR | ESCAPE)).unwrap_or(c)),
            _ => part.push(c),
        }
    }
    parts.push(part);
    parts
}

#[test]
fn splitting_undoes_joining() {
    let parts = ["", "a", ":", "\\", "\\:", ":\\", "é:"];
    for first in parts {
        for second in parts {
            assert_eq!(split_label(&join_label([first, second])), [first, second]);
        }
    }
}

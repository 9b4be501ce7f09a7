//! Standard error: notes and errors, which a label or a file name cannot turn into terminal commands.

use std::fmt::Display;
use std::io::{self, Write};

pub(crate) fn note(text: impl Display) {
    plain(format_args!("note: {text}"));
}

pub(crate) fn error(text: impl Display) {
    plain(format_args!("error: {text}"));
}

pub(crate) fn plain(text: impl Display) {
    let line = inert(&text.to_string()) + "\n";
    // There is nowhere left to report this failure.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Escapes every control character but the line feed, and the marks that reorder text.
fn inert(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        // The overrides and the isolates of Unicode's bidirectional algorithm.
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if (c.is_control() && c != '\n') || reorders {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Quotes the user's text, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 200;
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

//! Rows as JSON objects, one on each line. A label is always a string.

use std::io::Write;

use lca_vicinity::rows::{Cause, Cost, Miss};

use super::text::{Dialect, has_byte, push, write_integer, write_labels};
use super::text_file::FileDialect;

/// The objects of the command and the server. An edge is a pair, and costs and misses are told.
pub(super) struct Objects {
    pub(super) answer_name: &'static str,
}

/// The objects of a `.jsonl` file, which have the columns of the other files and no more.
pub(super) struct Records {
    pub(super) answer_name: &'static str,
}

impl Dialect for Objects {
    const VERTEX: &'static str = r#"{"vertex":"#;
    const EDGE: [&'static str; 3] = [r#"{"edge":["#, ",", "]"];
    const QUOTE: &'static str = "\"";
    const EMPTY: &'static str = "null";
    const END: &'static str = "}\n";

    #[inline]
    fn before_answer(&self, out: &mut Vec<u8>) {
        write_name(self.answer_name, out);
    }

    #[inline]
    fn label(&self, label: &str, out: &mut Vec<u8>) {
        write_string(label, out);
    }

    fn cost(&self, cost: Cost, out: &mut Vec<u8>) {
        write_count("lists", cost.lists, out);
        write_count("entries", cost.entries, out);
        write_count("degrees", cost.degrees, out);
        if let Some(round_trips) = cost.round_trips {
            write_count("round_trips", round_trips.into(), out);
        }
    }

    fn miss(&self, miss: &Miss, out: &mut Vec<u8>) {
        if write_labels(self, &miss.labels, out) {
            out.push(b',');
        } else if let Cause::BadLine(line) = miss.cause {
            push(&format!(r#"{{"line":{line},"#), out);
        } else {
            out.push(b'{');
        }
        push(r#""error":"#, out);
        write_string(miss.sort().name(), out);
        if let Some(message) = miss.message() {
            write_name("message", out);
            write_string(&message, out);
        }
        push(Self::END, out);
    }
}

impl Dialect for Records {
    const VERTEX: &'static str = Objects::VERTEX;
    const EDGE: [&'static str; 3] = [r#"{"source":"#, r#","target":"#, ""];
    const QUOTE: &'static str = Objects::QUOTE;
    const EMPTY: &'static str = Objects::EMPTY;
    const END: &'static str = Objects::END;

    #[inline]
    fn before_answer(&self, out: &mut Vec<u8>) {
        write_name(self.answer_name, out);
    }

    #[inline]
    fn label(&self, label: &str, out: &mut Vec<u8>) {
        write_string(label, out);
    }
}

impl FileDialect for Records {
    /// Each line names its own columns.
    fn header(&self, _names: &[&str]) -> String {
        String::new()
    }
}

/// Starts a member that is not the first of its object.
#[inline]
fn write_name(name: &str, out: &mut Vec<u8>) {
    push(",\"", out);
    push(name, out);
    push("\":", out);
}

fn write_count(name: &str, count: u64, out: &mut Vec<u8>) {
    write_name(name, out);
    write_integer(count, out);
}

#[inline]
fn write_string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    if has_byte(text, |byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
        write_escaped(text, out);
    } else {
        push(text, out);
    }
    out.push(b'"');
}

#[cold]
fn write_escaped(text: &str, out: &mut Vec<u8>) {
    for byte in text.bytes() {
        match byte {
            b'"' => push(r#"\""#, out),
            b'\\' => push(r"\\", out),
            b'\x08' => push(r"\b", out),
            b'\x0c' => push(r"\f", out),
            b'\n' => push(r"\n", out),
            b'\r' => push(r"\r", out),
            b'\t' => push(r"\t", out),
            // Writing to a vector cannot fail.
            ..b' ' => _ = write!(out, r"\u{byte:04x}"),
            _ => out.push(byte),
        }
    }
}

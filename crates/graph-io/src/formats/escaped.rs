//! The edge list for graphs that plain text cannot carry. A first-line mark turns off all guessing.
//!
//! A line is `u<TAB>v`, with `<TAB>weight` if the mark says so, or a lone label. A lone bin is
//! `<TAB>v`. Labels use backslash escapes.

use std::fmt::Write;

use lca_vicinity::Side;

use super::fault::{Parsed, refuse, shown};
use super::output::{Output, Siding};
use super::text::{Input, is_blank, is_blank_or_comment, trim};
use super::{Delimiter, ReadOptions};

const EMPTY: &str = "\\e";

/// The first line, which says whether the graph has sides and weights.
pub(crate) fn mark(bipartite: bool, weighted: bool) -> String {
    let sides = if bipartite { ", bipartite" } else { "" };
    let weights = if weighted { ", weighted" } else { "" };
    format!("# lca edge list, escaped{sides}{weights}")
}

/// Undoes [`mark`].
fn parse_mark(line: &str) -> Option<(bool, bool)> {
    let kinds = [(false, false), (true, false), (false, true), (true, true)];
    kinds.into_iter().find(|&(bipartite, weighted)| mark(bipartite, weighted) == trim(line))
}

pub(super) fn is_marked(sample: &str) -> bool {
    sample.lines().next().and_then(parse_mark).is_some()
}

/// Whether a plain edge list would split, trim, unquote or skip `label`.
pub(crate) fn is_needed(label: &str) -> bool {
    is_blank_or_comment(label)
        || trim(label) != label
        || label.starts_with(['"', '\''])
        || label.contains(char::is_control)
}

/// Appends `label`, so that it neither splits, nor is trimmed, nor starts a comment.
pub(crate) fn escape(label: &str, out: &mut String) {
    if label.is_empty() {
        out.push_str(EMPTY);
    }
    for (at, c) in label.char_indices() {
        let outermost = at == 0 || at + c.len_utf8() == label.len();
        match c {
            '\\' => out.push_str("\\\\"),
            '\t' => out.push_str("\\t"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '#' | '%' | '/' if at == 0 => out.extend(['\\', c]),
            // Writing to a string cannot fail.
            _ if c.is_control() || outermost && is_blank(c) => {
                let _ = write!(out, "{}", c.escape_unicode());
            }
            _ => out.push(c),
        }
    }
}

fn unescape(field: &str, out: &mut String) -> Option<()> {
    out.clear();
    let mut rest = if field == EMPTY { "" } else { field };
    while let Some((plain, escape)) = rest.split_once('\\') {
        out.push_str(plain);
        let (code, after) = escape.split_at_checked(1)?;
        rest = after;
        match code {
            "t" => out.push('\t'),
            "n" => out.push('\n'),
            "r" => out.push('\r'),
            "\\" | "#" | "%" | "/" => out.push_str(code),
            "u" => {
                let (hex, after) = after.strip_prefix('{')?.split_once('}')?;
                out.push(char::from_u32(u32::from_str_radix(hex, 16).ok()?)?);
                rest = after;
            }
            _ => return None,
        }
    }
    out.push_str(rest);
    Some(())
}

pub(super) fn read(input: &mut Input, options: &ReadOptions, out: &mut Output) -> Parsed {
    let (bipartite, weighted) = input.next_line()?.and_then(parse_mark).unwrap_or_default();
    if bipartite {
        out.ask_for_sides(Siding::OwnLabels);
    }
    if weighted {
        out.ask_for_weights();
    }
    if !options.missing.is_empty() || options.integer_labels {
        refuse!(file: "--missing and --integer-labels do not apply to an escaped edge list");
    }
    out.report.describe_table(Delimiter::Tab, None, [0, 1]);
    let mut a = String::new();
    let mut b = String::new();
    while let Some(line) = input.next_line()? {
        if is_blank_or_comment(line) {
            continue;
        }
        let mut fields = line.split('\t').map(trim);
        let left = fields.next().unwrap_or("");
        let right = fields.next().unwrap_or("");
        if unescape(left, &mut a).and(unescape(right, &mut b)).is_none() {
            refuse!("{} has a backslash that starts no known escape", shown(line));
        }
        match (left, right) {
            ("", "") => refuse!("{} has no label in its first two columns", shown(line)),
            (_, "") => out.vertex(&a, Side::Ball)?,
            ("", _) => out.vertex(&b, Side::Bin)?,
            _ => out.scored_edge(&a, &b, fields.next().unwrap_or(""))?,
        }
    }
    Ok(())
}

//! Lines of a source, a kind of link, and a target: Cytoscape's SIF, and RDF's N-Triples.

use lca_vicinity::Side;

use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::guess::names;
use crate::formats::output::Output;
use crate::formats::text::{Input, is_blank, is_blank_or_comment, is_number, trim};

const SIF_KINDS: &str = "pp pd pr rc cr gl pm mp interacts interacts-with";
/// A guess looks at so many lines, and so many fields of each.
const LINES_SEEN: usize = 500;
const FIELDS_SEEN: usize = 64;

/// If any line has a tab, blanks are part of names.
fn fields(line: &str, tabbed: bool) -> impl Iterator<Item = &str> + Clone {
    let fields = line.split(move |c| if tabbed { c == '\t' } else { is_blank(c) });
    fields.map(trim).filter(|field| !field.is_empty())
}

/// Whether the second field is always one of SIF's own kinds, or the rows are ragged and it is
/// one of a few words.
pub(in crate::formats) fn is_sif(sample: &str) -> bool {
    let tabbed = sample.contains('\t');
    // The rows that are more than a lone vertex: a source, a kind, and targets.
    let mut links = Vec::new();
    for line in sample.lines().filter(|line| !is_blank_or_comment(line)).take(LINES_SEEN) {
        let row: Vec<&str> = fields(line, tabbed).take(FIELDS_SEEN).collect();
        match row[..] {
            [] | [_] => {}
            [source, kind, _, ..] if !is_number(kind) && !source.contains([',', ';']) => {
                links.push(row);
            }
            _ => return false,
        }
    }
    if links.is_empty() {
        return false;
    }
    let mut kinds: Vec<&str> = links.iter().map(|row| row[1]).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let ends = || links.iter().flat_map(|row| row[2..].iter().chain(&row[..1]));
    // A word that is both a kind and a vertex, or attributes after an edge, mean another format.
    if ends().any(|end| kinds.binary_search(end).is_ok() || end.starts_with(['{', '#', '"'])) {
        return false;
    }

    // A column of numbers beside a column of names makes a table, not a list of targets.
    let is_table = links.iter().all(|row| row.len() > 3 && is_number(row[3]) != is_number(row[2]));
    if !is_table && kinds.iter().all(|kind| names::is_in(SIF_KINDS, kind)) {
        return true;
    }
    let is_ragged = links.iter().any(|row| row.len() != links[0].len());
    let kinds_are_few_words =
        kinds.len() < links.len() && kinds.iter().all(|kind| kind.contains(char::is_alphabetic));
    let is_source = |end: &str| links.iter().any(|row| row[0] == end);
    is_ragged
        && kinds_are_few_words
        && !ends().any(|end| is_number(end))
        && links.iter().any(|row| is_source(row[2]))
}

pub(in crate::formats) fn read_sif(input: &mut Input, out: &mut Output) -> Parsed {
    let tabbed = input.sample()?.text.contains('\t');
    let mut is_first = true;
    while let Some(line) = input.next_line()? {
        let mut fields = fields(line, tabbed).peekable();
        let Some(source) = fields.next().filter(|_| !is_blank_or_comment(line)) else { continue };
        match (fields.next(), fields.peek()) {
            (None, _) => out.vertex(source, Side::Ball)?,
            (Some(_), None) => refuse!(
                "{} has a kind of link but no target; for two labels a line, give \
                 --input-format edge-list",
                shown(line)
            ),
            // A header, such as `source interaction target`.
            (Some(kind), Some(target))
                if is_first
                    && names::is_attribute(kind)
                    && [source, target].into_iter().all(names::is_kind_of_vertex) => {}
            _ => fields.try_for_each(|target| out.edge(source, target))?,
        }
        is_first = false;
    }
    Ok(())
}

/// Takes an IRI, a blank node or a literal from the start of `rest`.
fn term<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let text = rest.trim_start();
    // A term ends at a blank, or at the end of the line before the statement's full stop.
    let word_end = |from: usize| {
        let end = text[from..].find(char::is_whitespace).map_or(text.len(), |at| from + at);
        if end == text.len() { from + text[from..].trim_end_matches('.').len() } else { end }
    };
    let end = match text.as_bytes() {
        [b'<', ..] => text.find('>')? + 1,
        [b'_', b':', ..] => word_end(2),
        [b'"', inside @ ..] => {
            let mut is_escaped = false;
            let closes = |&byte: &u8| {
                let closes = byte == b'"' && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                closes
            };
            // A language or a type may follow the closing quote. The 2 counts both quotes.
            word_end(inside.iter().position(closes)? + 2)
        }
        _ => return None,
    };
    *rest = &text[end..];
    Some(&text[..end])
}

/// The subject and the object of a line, if it is a statement.
fn statement(line: &str) -> Option<[&str; 2]> {
    let mut rest = trim(line);
    let subject = term(&mut rest)?;
    let predicate = term(&mut rest)?;
    let object = term(&mut rest)?;
    // N-Quads add the name of a graph, which is skipped.
    term(&mut rest);
    let plain = object.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    let object = plain.filter(|text| !text.is_empty()).unwrap_or(object);
    (predicate.starts_with('<') && rest.trim_start().starts_with('.')).then_some([subject, object])
}

pub(in crate::formats) fn is_statement(line: &str) -> bool {
    statement(line).is_some()
}

pub(in crate::formats) fn read_n_triples(input: &mut Input, out: &mut Output) -> Parsed {
    while let Some(line) = input.next_line()? {
        match statement(line) {
            Some([subject, object]) => out.edge(subject, object)?,
            None if is_blank_or_comment(line) => {}
            None => refuse!(
                "expected a subject, a predicate, an object and a full stop, but found {}",
                shown(line)
            ),
        }
    }
    Ok(())
}

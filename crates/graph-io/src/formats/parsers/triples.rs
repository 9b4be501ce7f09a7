//! Lines of a source, a kind of link, and a target: Cytoscape's SIF, and RDF's N-Triples.

use lca_vicinity::Side;

use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::guess::names;
use crate::formats::output::Output;
use crate::formats::text::{Input, is_blank, is_blank_or_comment, is_number, trim};

const SIF_KINDS: &str = "pp pd pr rc cr gl pm mp interacts interacts-with";
const LINES: usize = 500;

/// If any line has a tab, blanks are part of names.
fn fields(line: &str, tabbed: bool) -> impl Iterator<Item = &str> + Clone {
    let fields = line.split(move |c| if tabbed { c == '\t' } else { is_blank(c) });
    fields.map(trim).filter(|field| !field.is_empty())
}

/// Whether the second field is always one of SIF's own kinds, or the rows are ragged and it is
/// one of a few words.
pub(in crate::formats) fn is_sif(sample: &str) -> bool {
    let tabbed = sample.contains('\t');
    let lines = sample.lines().filter(|line| !is_blank_or_comment(line)).take(LINES);
    let rows = lines.map(|line| fields(line, tabbed).take(64).collect::<Vec<_>>());
    let is_link =
        |row: &Vec<&str>| row.len() > 2 && !is_number(row[1]) && !row[0].contains([',', ';']);
    let links = rows.filter(|row| row.len() > 1).map(|row| is_link(&row).then_some(row));
    let Some(links) = links.collect::<Option<Vec<_>>>().filter(|links| !links.is_empty()) else {
        return false;
    };
    let mut kinds: Vec<&str> = links.iter().map(|row| row[1]).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let ends = || links.iter().flat_map(|row| row[2..].iter().chain(&row[..1]));
    if ends().any(|end| kinds.binary_search(end).is_ok() || end.starts_with(['{', '#', '"'])) {
        return false;
    }
    let is_ragged = links.iter().any(|row| row.len() != links[0].len());
    let is_source = |end: &&str| links.iter().any(|row| row[0] == *end);
    let has_numbers_after =
        || links.iter().all(|row| row.len() > 3 && is_number(row[3]) != is_number(row[2]));
    kinds.iter().all(|kind| names::is_in(SIF_KINDS, kind)) && !has_numbers_after()
        || is_ragged
            && kinds.len() < links.len()
            && kinds.iter().all(|kind| kind.contains(char::is_alphabetic))
            && !ends().any(|end| is_number(end))
            && links.iter().any(|row| is_source(&row[2]))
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
            word_end(inside.iter().position(closes)? + 2)
        }
        _ => return None,
    };
    *rest = &text[end..];
    Some(&text[..end])
}

/// The subject and the object. N-Quads add the name of a graph.
fn statement(line: &str) -> Option<[&str; 2]> {
    let mut rest = trim(line);
    let (subject, predicate, object) = (term(&mut rest)?, term(&mut rest)?, term(&mut rest)?);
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

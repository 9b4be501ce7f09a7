//! DIMACS and PACE graphs: `c` comments, a line `p KIND n m`, and an edge a line.
//!
//! DIMACS starts each edge with `e` or `a`, and PACE with nothing.

use lca_vicinity::Side;

use super::{Ending, vertex_id, whole_number};
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::output::Output;
use crate::formats::table::integers::Scanner;
use crate::formats::text::{Input, is_blank_or_comment, is_digits, trim, words};
use crate::formats::{Delimiter, Format};

const DIMACS_KINDS: &[&str] = &["edge", "edges", "col", "clq", "sp", "max", "min", "asn", "mat"];
const PACE_KINDS: &[&str] = &["tw", "td", "tdp", "vc", "ds", "cep", "tww", "ocr"];
/// Formulas, hypergraphs and coordinates, which share the syntax.
const OTHER_KINDS: &[&str] = &["cnf", "wcnf", "sat", "hs", "htd", "aux"];
/// No line needs more words than this to be recognised.
const WORDS_SEEN: usize = 5;
/// A file with fewer edges might have been cut at exactly half by chance.
const MIN_EDGES_COUNTED_TWICE: u64 = 16;

fn is_one_of(kinds: &[&str], kind: &str) -> bool {
    kinds.iter().any(|known| known.eq_ignore_ascii_case(kind))
}

/// Whether a line is blank or a comment, which in these formats starts with `c`.
fn is_remark(line: &str) -> bool {
    let mut start = line.trim_start().chars();
    matches!(start.next(), Some('c' | 'C')) || is_blank_or_comment(line)
}

/// Recognises a file by its `p` line, or by all its lines being edges.
pub(in crate::formats) fn recognise(sample: &str) -> Option<Format> {
    let rows = sample.lines().filter(|line| !is_remark(line));
    let mut rows = rows.map(|line| words(line).take(WORDS_SEEN).collect::<Vec<_>>()).peekable();
    let is_edge = |row: &Vec<&str>| match row[..] {
        ["e" | "E", u, v, ..] | ["a" | "A", u, v, _] => is_digits(u) && is_digits(v),
        _ => false,
    };
    let first = rows.next()?;
    match first[..] {
        ["p" | "P", kind, ..] if first.len() > 2 && is_one_of(DIMACS_KINDS, kind) => {
            Some(Format::Dimacs)
        }
        ["p" | "P", kind, _, ..] if is_one_of(PACE_KINDS, kind) => Some(Format::Pace),
        // This is no graph, but the reader can then refuse it by name.
        ["p" | "P", kind, _, _, ..] if is_one_of(OTHER_KINDS, kind) => Some(Format::Dimacs),
        // The kind is unknown, so the first edge decides.
        ["p" | "P", .., n, m] if is_digits(n) && is_digits(m) => match rows.peek()? {
            next if is_edge(next) => Some(Format::Dimacs),
            next => {
                (next.len() == 2 && next.iter().all(|word| is_digits(word))).then_some(Format::Pace)
            }
        },
        _ => {
            // With no `p` line first, a line such as `cat dog` could be an edge of an edge list.
            let is_plain_remark = |line: &str| matches!(words(line).next(), Some("c" | "C"));
            let remarks_are_plain = (sample.lines().filter(|line| is_remark(line)))
                .all(|line| is_blank_or_comment(line) || is_plain_remark(line));
            let fits = |row: Vec<&str>| is_edge(&row) || row[0] == "p";
            (is_edge(&first) && remarks_are_plain && rows.all(fits)).then_some(Format::Dimacs)
        }
    }
}

/// What the `p` line declares.
struct Problem {
    vertices: u64,
    edges: u64,
    /// Whether the file also lists its vertices, one a line, as PACE's `ocr` may. Those lines are
    /// skipped.
    ordered: bool,
}

pub(in crate::formats) fn read(input: &mut Input, out: &mut Output) -> Parsed {
    let mut problem: Option<Problem> = None;
    let mut undirected = true;
    let mut scanner = Scanner::new(Delimiter::Space, 2);
    let mut ending = Ending::default();
    loop {
        let count = problem.as_ref().map_or(u64::MAX, |problem| problem.vertices);
        // Runs of plain pairs of integers go through the fast scanner, which stops at any other
        // line.
        if !out.weighs() {
            scanner.run(input, out, |ends| ends.iter().all(|id| (1..=count).contains(id)))?;
        }
        let Some(line) = input.next_line()? else { break };
        let mut fields = words(line);
        let Some(key) = fields.next() else { continue };
        let first_end = match key {
            _ if is_digits(trim(line)) && problem.as_ref().is_some_and(|p| p.ordered) => continue,
            _ if is_digits(key) => Some(key),
            "e" | "E" => fields.next(),
            "a" | "A" => {
                undirected = false;
                fields.next()
            }
            "p" | "P" if problem.is_some() || out.report.edges_read > 0 => {
                refuse!("the p line must come once, before the edges")
            }
            "p" | "P" => {
                problem = Some(read_problem(fields)?);
                continue;
            }
            // Weights, supplies, coordinates, parameters and fixed colours of vertices; flows.
            "n" | "N" | "v" | "V" | "d" | "D" | "x" | "X" | "f" | "F" => continue,
            _ if is_remark(line) => continue,
            _ => refuse!("expected an edge or a comment, but found {}", shown(line)),
        };
        let u = vertex_id(first_end, count)?;
        let v = vertex_id(fields.next(), count)?;
        // The weight is the last field: a minimum-cost flow gives two bounds before the cost.
        let value = fields.last().unwrap_or_default();
        // The first edge has none before it to compare with, but an arc should have a value.
        if out.report.edges_read == 0 {
            ending.entry(!undirected);
        }
        ending.entry(!value.is_empty());
        out.scored_edge(u, v, value)?;
    }
    ending.check(input)?;

    let found = out.report.edges_read;
    let Some(Problem { vertices, edges: declared, .. }) = problem else {
        if found == 0 {
            refuse!(file: "there is no p line, and no edge");
        }
        out.note("there is no p line, so the vertices are those that the edges name".into());
        return Ok(());
    };
    // Some colouring benchmarks count both directions and list one. A file of some size is
    // unlikely to have been cut at exactly half.
    let counted_twice = undirected && found >= MIN_EDGES_COUNTED_TWICE && declared == 2 * found;
    if found < declared && !counted_twice {
        refuse!(file: "{declared} edges declared, {found} found; the file may be truncated");
    }
    if found != declared && Some(found) != declared.checked_mul(2) {
        out.note(format!("the p line declares {declared} edges, but {found} were found and read"));
    }
    out.declared_vertices(1, vertices, Side::Ball)
}

fn read_problem<'a>(fields: impl Iterator<Item = &'a str>) -> Parsed<Problem> {
    let mut fields = fields.peekable();
    let kind = fields.next_if(|word| !is_digits(word)).unwrap_or_default();
    if is_one_of(OTHER_KINDS, kind) {
        refuse!("a DIMACS problem of kind {} is not a graph", shown(kind));
    }
    let mut vertices = whole_number(fields.next(), "the number of vertices")?;
    // A two-sided graph, which gives the size of each side.
    if kind == "ocr" {
        vertices = vertices.saturating_add(whole_number(fields.next(), "the size of a side")?);
    }
    let edges = whole_number(fields.next(), "the number of edges")?;
    Ok(Problem { vertices, edges, ordered: kind == "ocr" && fields.next().is_some() })
}

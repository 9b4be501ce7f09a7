//! Hypergraphs, as balls and bins: a vertex keeps its label, and a hyperedge goes by its number.

use lca_vicinity::Side;

use super::{vertex_id, whole_number};
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::output::{Output, Siding};
use crate::formats::text::{Input, is_blank, is_blank_or_comment, is_number, trim, words};
use crate::formats::{Delimiter, ReadOptions};

/// The label of a hyperedge.
fn bin(number: u64) -> String {
    format!("hyperedge:{number}")
}

/// One hyperedge a line. Its labels are separated by tabs if any line at the start has one, else by
/// commas likewise, and else by blanks.
pub(in crate::formats) fn read_lines(
    input: &mut Input,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed {
    out.ask_for_sides(Siding::OwnLabels);
    let lines = input.sample()?.text.lines().filter(|line| !is_blank_or_comment(line)).map(trim);
    let separator = match options.delimiter {
        Some(Delimiter::Space) => None,
        Some(delimiter) => Some(char::from(delimiter.byte())),
        None => ['\t', ',']
            .into_iter()
            .find(|&separator| lines.clone().any(|line| line.contains(separator))),
    };
    let mut count = 0;
    while let Some(line) = input.next_line()? {
        if is_blank_or_comment(line) {
            continue;
        }
        count += 1;
        let bin = bin(count);
        let labels = line.split(|c| separator.map_or(is_blank(c), |m| c == m));
        for label in labels.map(trim).filter(|label| !label.is_empty()) {
            let label = unquoted(label, separator)?;
            out.edge(label, &bin)?;
        }
    }
    Ok(())
}

/// A label without the quotes around it. A quote that does not close shows that the line was split
/// within a label, unless tabs separate the labels.
fn unquoted(label: &str, separator: Option<char>) -> Parsed<&str> {
    let Some(rest) = label.strip_prefix('"') else { return Ok(label) };
    match rest.strip_suffix('"') {
        Some(inner) if !inner.is_empty() => Ok(inner),
        _ if separator == Some('\t') => Ok(label),
        _ => refuse!("{} is no whole label; separate such labels by tabs", shown(label)),
    }
}

/// A line `hyperedges vertices [fmt]`, a line for each hyperedge, and any weights of the vertices.
pub(in crate::formats) fn read_hmetis(input: &mut Input, out: &mut Output) -> Parsed {
    out.ask_for_sides(Siding::OwnLabels);
    let (hyperedges, vertices, code) = loop {
        match input.next_line()? {
            Some(line) if is_blank_or_comment(line) => {}
            Some(line) => break header(line)?,
            None => refuse!(file: "the file ends before the hMETIS header"),
        }
    };
    // The code's last digit says that hyperedges have weights, and the one before that vertices do.
    let has_weights = code % 10 == 1;
    let weight_lines = if code >= 10 { vertices } else { 0 };
    if out.weighs() && !has_weights {
        refuse!("weights were asked for, but the hMETIS header declares none for the hyperedges");
    }
    let mut found = 0;
    let mut weighed = 0;
    while let Some(line) = input.next_line()? {
        if is_blank_or_comment(line) {
            continue;
        }
        let mut fields = words(line);
        if found < hyperedges {
            found += 1;
            let weight = if has_weights { fields.next().unwrap_or_default() } else { "" };
            if has_weights && !is_number(weight) {
                refuse!("expected the weight of a hyperedge, but found {}", shown(weight));
            }
            let bin = bin(found);
            out.vertex(&bin, Side::Bin)?;
            for word in fields {
                out.scored_edge(vertex_id(Some(word), vertices)?, &bin, weight)?;
            }
        } else if weighed == weight_lines {
            refuse!("more lines than the hMETIS header declares, for {hyperedges} hyperedges");
        } else if fields.all(is_number) {
            weighed += 1;
        } else {
            refuse!("expected the weight of a vertex, but found {}", shown(line));
        }
    }
    for (what, declared, found) in
        [("hyperedges", hyperedges, found), ("weights of vertices", weight_lines, weighed)]
    {
        if found < declared {
            refuse!(file:
                "{declared} {what} declared in the hMETIS header, {found} found; the file may be \
                 truncated"
            );
        }
    }
    out.declared_vertices(1, vertices, Side::Ball)
}

/// The numbers of hyperedges and of vertices, and the format code.
fn header(line: &str) -> Parsed<(u64, u64, u64)> {
    let mut fields = words(line);
    let hyperedges = whole_number(fields.next(), "the number of hyperedges")?;
    let vertices = whole_number(fields.next(), "the number of vertices")?;
    let code = whole_number(fields.next().or(Some("0")), "the format code")?;
    if ![0, 1, 10, 11].contains(&code) || fields.next().is_some() {
        refuse!("{} is not an hMETIS header: two counts, and perhaps 1, 10 or 11", shown(line));
    }
    Ok((hyperedges, vertices, code))
}

//! What the top of an edge list says about the graph: KONECT's kind, and counts of edges.

use crate::formats::Delimiter;
use crate::formats::table::row::Row;
use crate::formats::text::{is_blank_or_comment, is_digits, trim, words};

/// The comments that start a KONECT or SNAP file.
pub(in crate::formats) struct Declared {
    pub(in crate::formats) is_konect: bool,
    pub(in crate::formats) bipartite: bool,
    pub(in crate::formats) delimiter: Option<Delimiter>,
    edges: Option<u64>,
    pub(in crate::formats) vertices: Option<u64>,
    /// Whether rows remove edges as well as add them.
    dynamic: bool,
}

impl Declared {
    pub(in crate::formats) fn parse(sample: &str) -> Self {
        let comments = sample.lines().take_while(|line| is_blank_or_comment(line)).map(trim);
        let mut konect = comments.clone().filter_map(|line| line.strip_prefix('%')).map(words);
        let [kinds, counts] =
            [(); 2].map(|()| konect.next().into_iter().flatten().take(3).collect::<Vec<_>>());
        let kind = kinds.first().copied().unwrap_or_default();
        let kind = kind.trim_end_matches(',').to_ascii_lowercase();
        let is_konect = ["bip", "sym", "asym"].contains(&kind.as_str());
        // KONECT mixes spaces and tabs; copies of its files may have commas.
        let first_row = sample.lines().find(|line| !is_blank_or_comment(line)).unwrap_or_default();
        let is_spaced = is_konect && words(first_row).take(2).all(is_digits);
        let edges = match is_konect {
            true => counts.first().copied(),
            false => (comments.filter(|line| line.starts_with("# Nodes:")))
                .find_map(|line| words(line.split_once("Edges:")?.1).next()),
        };
        let count = |at: usize| counts.get(at).filter(|_| is_konect)?.parse::<u64>().ok();
        let bins = if kind == "bip" { count(2) } else { Some(0) };
        Self {
            vertices: count(1).zip(bins).and_then(|(first, bins)| first.checked_add(bins)),
            dynamic: is_konect && kinds.get(1) == Some(&"dynamic"),
            is_konect,
            bipartite: kind == "bip",
            delimiter: is_spaced.then_some(Delimiter::Space),
            edges: edges.and_then(|count| count.parse().ok()),
        }
    }

    pub(in crate::formats) fn removals(&self) -> Option<String> {
        let note = "the network is dynamic; an edge that a row removes was kept";
        self.dynamic.then(|| note.into())
    }

    pub(in crate::formats) fn shortfall(&self, found: u64) -> Option<String> {
        let declared = self.edges.filter(|&declared| found < declared && found * 2 != declared)?;
        Some(format!("a comment declares {declared} edges, {found} found; is the file truncated?"))
    }
}

/// A note if the first row of a table with no header may be `n m` or `n`, as in programming contests.
pub(in crate::formats) fn size_line(body: &[Row], edges_read: u64) -> Option<String> {
    let (first, rest) = body.split_first()?;
    let number = |row: &Row, column| row.get(column).parse::<u64>().ok();
    let vertices = number(first, 0)?;
    let width = first.width();
    let edges = rest.iter().filter(|row| row.width() > 1);
    let largest = edges.flat_map(|row| [number(row, 0), number(row, 1)]).max()??;
    let counts_edges = match width {
        1 => true,
        _ => edges_read > 2 && number(first, width - 1) == Some(edges_read - 1),
    };
    (counts_edges && largest <= vertices).then(|| {
        format!(
            "line {}, {}, was read as part of the graph, but may be its size; --header skips it",
            first.line,
            first.shown()
        )
    })
}

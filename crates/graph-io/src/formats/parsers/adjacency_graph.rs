//! The AdjacencyGraph format of PBBS: a keyword, n, m, n offsets, m targets, and maybe m weights.

use lca_vicinity::Side;

use super::whole_number;
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::output::Output;
use crate::formats::text::{Input, is_comment, words};

/// Takes the file a word at a time, as lines mean nothing in it. The first three fields are `None`
/// until their words have been read.
#[derive(Default)]
struct Parser {
    weighted: Option<bool>,
    vertices: Option<u64>,
    arcs: Option<u64>,
    /// Where each vertex's targets start. It grows as it is read, so a false count allocates
    /// nothing.
    offsets: Vec<u64>,
    /// The vertex that the next target belongs to.
    source: usize,
    /// The number of targets read so far.
    targets: u64,
    /// The number of weights read so far.
    weights: u64,
    /// The arcs, which wait for their weights if those are wanted.
    waiting: Vec<[u64; 2]>,
}

pub(in crate::formats) fn read(input: &mut Input, out: &mut Output) -> Parsed {
    let mut parser = Parser::default();
    while let Some(line) = input.next_line()? {
        if !is_comment(line) {
            for word in words(line) {
                parser.take(word, out)?;
            }
        }
    }
    let Parser { weighted: Some(weighted), vertices: Some(n), arcs: Some(m), .. } = parser else {
        refuse!(file: "the file ends before the counts of vertices and edges");
    };
    let weights = if weighted { m } else { 0 };
    for (what, declared, found) in [
        ("offsets", n, parser.offsets.len() as u64),
        ("edges", m, parser.targets),
        ("weights", weights, parser.weights),
    ] {
        if declared != found {
            refuse!(file: "{declared} {what} declared, {found} found");
        }
    }
    out.listed_vertices(0, n, Side::Ball)
}

impl Parser {
    fn take(&mut self, word: &str, out: &mut Output) -> Parsed {
        let number = |what| whole_number(Some(word), what);
        match (self.weighted, self.vertices, self.arcs) {
            (None, ..) => match word.to_ascii_lowercase().as_str() {
                "adjacencygraph" if out.weighs() => {
                    refuse!("weights were asked for, but the graph has none")
                }
                "adjacencygraph" => self.weighted = Some(false),
                "weightedadjacencygraph" => self.weighted = Some(true),
                _ => refuse!("expected AdjacencyGraph, but found {}", shown(word)),
            },
            (_, None, _) => self.vertices = Some(number("the number of vertices")?),
            (_, _, None) => self.arcs = Some(number("the number of edges")?),
            (_, Some(n), Some(m)) if (self.offsets.len() as u64) < n => {
                let offset = number("an offset")?;
                let allowed = self.offsets.last().map_or(0..=0, |&previous| previous..=m);
                if !allowed.contains(&offset) {
                    refuse!("offset {offset} is out of order: offsets rise from 0 to at most {m}");
                }
                self.offsets.push(offset);
            }
            (_, Some(n), Some(m)) if self.targets < m => {
                let target = number("a vertex id")?;
                if target >= n {
                    refuse!("vertex id {target} is too large: there are {n}, numbered from 0");
                }
                while self.offsets.get(self.source + 1).is_some_and(|&next| next <= self.targets) {
                    self.source += 1;
                }
                self.targets += 1;
                if out.weighs() {
                    self.waiting.push([self.source as u64, target]);
                } else {
                    out.edge(self.source as u64, target)?;
                }
            }
            (Some(true), ..) => {
                if let Some(&[u, v]) = self.waiting.get(self.weights as usize) {
                    out.scored_edge(u, v, word)?;
                }
                self.weights += 1;
            }
            _ => refuse!("{} follows the last of the declared edges", shown(word)),
        }
        Ok(())
    }
}

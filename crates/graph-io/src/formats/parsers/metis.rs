//! METIS: a line `n m [fmt [ncon]]`, then a line for each vertex, with its neighbours.

use lca_vicinity::Side;

use super::symmetry::Symmetry;
use super::{vertex_id, whole_number};
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::limits;
use crate::formats::output::Output;
use crate::formats::text::{Input, is_blank_or_comment, is_comment, is_number, trim, words};

pub(super) struct Header {
    pub(super) vertices: u64,
    pub(super) edges: u64,
    /// How many numbers come before the neighbours in each line: the vertex's size and weights.
    leading: u64,
    edge_weights: bool,
}

impl Header {
    pub(super) fn parse(line: &str) -> Parsed<Self> {
        let mut fields = words(line);
        let vertices = whole_number(fields.next(), "the number of vertices")?;
        let edges = whole_number(fields.next(), "the number of edges")?;
        let mut optional = |what| whole_number(fields.next().or(Some("0")), what);
        let flags = optional("the format code")?;
        let weights = optional("the number of weights")?;
        if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&flags) || fields.next().is_some() {
            refuse!("{} is not a METIS header: n, m, up to three bits, and a count", shown(line));
        }
        // The three digits of the format code.
        let has_sizes = flags / 100 == 1;
        let has_vertex_weights = flags / 10 % 10 == 1;
        let edge_weights = flags % 10 == 1;
        let weights = if has_vertex_weights { weights.max(1) } else { 0 };
        let leading = weights.saturating_add(has_sizes.into());
        Ok(Self { vertices, edges, leading, edge_weights })
    }

    /// Passes on each neighbour in the line of one vertex, and the text of its weight.
    pub(super) fn neighbors(
        &self,
        line: &str,
        mut visit: impl FnMut(u64, &str) -> Parsed,
    ) -> Parsed {
        let mut fields = words(line);
        for _ in 0..self.leading {
            if !fields.next().is_some_and(is_number) {
                refuse!("the header promises {} vertex weights on each line", self.leading);
            }
        }
        while let Some(word) = fields.next() {
            let neighbor = vertex_id(Some(word), self.vertices)?;
            let weight = if self.edge_weights { fields.next().unwrap_or_default() } else { "" };
            if self.edge_weights && !is_number(weight) {
                refuse!("the header promises edge weights, but neighbour {neighbor} has none");
            }
            visit(neighbor, weight)?;
        }
        Ok(())
    }
}

pub(in crate::formats) fn read(input: &mut Input, out: &mut Output) -> Parsed {
    let header = loop {
        match input.next_line()? {
            Some(line) if is_blank_or_comment(line) => {}
            Some(line) => break Header::parse(line)?,
            None => refuse!(file: "the file ends before the METIS header"),
        }
    };
    let Header { vertices, edges, .. } = header;
    if out.weighs() && !header.edge_weights {
        refuse!("weights were asked for, but the METIS header declares none for the edges");
    }
    let mut vertex = 0;
    let mut loops = 0;
    let mut symmetry = Symmetry::default();
    while let Some(line) = input.next_line()? {
        if is_comment(line) || (vertex == vertices && trim(line).is_empty()) {
            continue;
        }
        if vertex == vertices {
            refuse!(
                "more lines than the {vertices} vertices that the METIS header declares \
                 (a blank line is a vertex); if this is not METIS, give --input-format"
            );
        }
        vertex += 1;
        header.neighbors(line, |neighbor, weight| {
            loops += u64::from(neighbor == vertex);
            symmetry.add(vertex, neighbor);
            out.scored_edge(vertex, neighbor, weight)
        })?;
    }

    let entries = out.report.edges_read;
    let is_double = |count: u64| Some(count) == edges.checked_mul(2);
    // Writers disagree on self loops, so the header may count each as a half, one or no edge.
    let undirected =
        symmetry.holds() && [entries, entries + loops, entries - loops].into_iter().any(is_double);
    // Lines may be missing at the end only if they would have been blank, as editors drop those.
    if vertex < vertices && !(undirected && header.leading == 0) {
        refuse!(file:
            "{vertices} vertices declared in the METIS header, {vertex} lines found; the file may \
             be truncated, or need --input-format"
        );
    }
    if !undirected && entries != edges {
        let fault = match symmetry.one_sided() {
            Some([from, to]) => {
                format!("; vertex {from} lists {to} more often than {to} lists {from}")
            }
            None if is_double(entries) => ", but not each edge at both ends".into(),
            None => String::new(),
        };
        refuse!(file:
            "{edges} edges declared in the METIS header, each to be listed twice, and {entries} \
             neighbours found{fault}"
        );
    }
    if !undirected {
        out.note(format!("the METIS header counts {edges} arcs, where edges are usual"));
    }
    limits::check_declared(vertices, entries + vertex)?;
    if vertices - vertex > 1 {
        out.note(format!("the last {} vertices have no line, and are isolated", vertices - vertex));
    }
    out.listed_vertices(1, vertices, Side::Ball)
}

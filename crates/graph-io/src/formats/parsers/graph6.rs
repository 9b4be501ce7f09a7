//! nauty's graph6 and sparse6: a graph a line, six bits to a printable byte.

use lca_vicinity::Side;

use crate::formats::Format;
use crate::formats::fault::{Parsed, refuse};
use crate::formats::output::Output;
use crate::formats::text::{Input, Sample, is_blank_or_comment, trim};

const HEADERS: [&str; 2] = [">>graph6<<", ">>sparse6<<"];
/// A byte is this plus its six bits, which gives the characters from `?` to `~`.
const BIAS: u8 = 63;
const BITS_PER_BYTE: usize = 6;
/// A line that starts with `~` and is longer than this is a large graph, though the sample may
/// have cut it short.
const LONG_LINE: usize = 100;

struct Encoded<'a> {
    sparse: bool,
    vertices: u64,
    data: &'a [u8],
}

fn without_header(line: &str) -> &str {
    let line = trim(line);
    HEADERS.iter().find_map(|header| line.strip_prefix(header)).unwrap_or(line)
}

fn is_encoded(byte: &u8) -> bool {
    (BIAS..=b'~').contains(byte)
}

pub(in crate::formats) fn recognise(sample: Sample, extension: &str) -> Option<Format> {
    let mut lines = sample.text.lines().filter(|line| !is_blank_or_comment(line)).map(trim);
    let first = lines.next()?;
    let body = without_header(first);
    let sparse = body.starts_with(':') || first.starts_with(HEADERS[1]);
    // `;` starts an incremental graph, which can only follow another.
    let is_graph = |line: &str| line.starts_with(';') || Encoded::parse(line).is_ok();
    let named = ["g6", "s6", "graph6", "sparse6"].contains(&extension);
    let in_alphabet = body.bytes().skip(usize::from(sparse)).all(|byte| is_encoded(&byte));
    let has_header = body.len() < first.len();
    let is_large_graph = first.starts_with('~') && first.len() > LONG_LINE;
    let certain = has_header
        || (in_alphabet && (named || is_large_graph))
        || (Encoded::parse(first).is_ok() && lines.all(is_graph));
    certain.then_some(if sparse { Format::Sparse6 } else { Format::Graph6 })
}

pub(in crate::formats) fn read(input: &mut Input, out: &mut Output) -> Parsed {
    let mut graphs = 0u64;
    while let Some(line) = input.next_line()? {
        let line = without_header(line);
        if is_blank_or_comment(line) {
            continue;
        }
        graphs += 1;
        if graphs == 1 {
            let graph = Encoded::parse(line)?;
            if graph.sparse {
                graph.sparse_edges(out)?;
            } else {
                graph.dense_edges(out)?;
            }
            out.declared_vertices(0, graph.vertices, Side::Ball)?;
        }
    }
    match graphs {
        0 => refuse!(file: "there is no graph in the file"),
        1 => {}
        _ => out.note(format!("the file holds {graphs} graphs; only the first was read")),
    }
    Ok(())
}

impl<'a> Encoded<'a> {
    fn parse(line: &'a str) -> Parsed<Self> {
        let sparse = line.starts_with(':');
        let bytes = &line.as_bytes()[usize::from(sparse)..];
        if let Some(at) = bytes.iter().position(|byte| !is_encoded(byte)) {
            refuse!("byte {} is outside the range ? to ~", at + 1 + usize::from(sparse));
        }
        // The number of vertices takes one byte, or three after `~`, or six after `~~`.
        let split = match bytes {
            [b'~', b'~', rest @ ..] => rest.split_at_checked(6),
            [b'~', rest @ ..] => rest.split_at_checked(3),
            _ => bytes.split_at_checked(1),
        };
        let Some((size, data)) = split else { refuse!("the number of vertices is cut short") };
        let vertices = size.iter().fold(0, |n, byte| (n << BITS_PER_BYTE) | u64::from(byte - BIAS));
        let pairs = u128::from(vertices) * u128::from(vertices.saturating_sub(1)) / 2;
        let needed = pairs.div_ceil(BITS_PER_BYTE as u128);
        if !sparse && needed != data.len() as u128 {
            refuse!("{vertices} vertices take {needed} bytes in graph6, {} found", data.len());
        }
        Ok(Self { sparse, vertices, data })
    }

    /// The bits of the data, the highest of each byte first.
    fn bits(&self) -> impl Iterator<Item = bool> {
        let bits_of = |bits: u8| (0..BITS_PER_BYTE).rev().map(move |at| (bits >> at) & 1 == 1);
        self.data.iter().flat_map(move |byte| bits_of(byte - BIAS))
    }

    /// One bit for each pair, column by column of the upper triangle.
    fn dense_edges(&self, out: &mut Output) -> Parsed {
        let pairs = (1..self.vertices).flat_map(|v| (0..v).map(move |u| (u, v)));
        for ((u, v), is_edge) in pairs.zip(self.bits()) {
            if is_edge {
                out.edge(u, v)?;
            }
        }
        Ok(())
    }

    /// Each item is one bit, which if set moves on to the next vertex, and then the number of
    /// another vertex. A higher one becomes the current vertex. Any other is joined to it.
    fn sparse_edges(&self, out: &mut Output) -> Parsed {
        let width = (u64::BITS - self.vertices.saturating_sub(1).leading_zeros()) as usize;
        let mut bits = self.bits();
        let mut current = 0;
        for _ in 0..self.data.len() * BITS_PER_BYTE / (width + 1) {
            current += u64::from(bits.next() == Some(true));
            let other = bits.by_ref().take(width).fold(0, |n, bit| (n << 1) | u64::from(bit));
            if current.max(other) >= self.vertices {
                // This is padding, if it is within the last two bytes.
                if bits.count() >= 2 * BITS_PER_BYTE {
                    refuse!("an edge names a vertex beyond the {} declared", self.vertices);
                }
                break;
            } else if other > current {
                current = other;
            } else {
                out.edge(other, current)?;
            }
        }
        Ok(())
    }
}

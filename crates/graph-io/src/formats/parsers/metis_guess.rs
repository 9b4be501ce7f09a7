//! Tells METIS from an edge list of integers. Neither has a keyword, but METIS is redundant:
//! its counts must add up, and each edge is on the lines of both its ends.

use super::metis::Header;
use super::symmetry::Symmetry;
use crate::formats::fault::refuse;
use crate::formats::text::{Sample, is_blank_or_comment, is_comment, is_number, words};

/// So many edges are not listed at both ends by chance.
const CONVINCING: u64 = 5;

/// How a sample fares when it is read as METIS.
struct Trial {
    /// Nothing in the sample contradicts METIS, though more may be needed.
    consistent: bool,
    /// The sample is the whole file, and has the declared number of neighbours.
    finished: bool,
    missing_lines: u64,
    /// Edges found on the lines of both ends.
    confirmed: u64,
}

pub(in crate::formats) fn is_metis(
    sample: Sample,
    extension: &str,
    notes: &mut Vec<String>,
) -> bool {
    let mut lines = sample.text.lines().skip_while(|line| is_blank_or_comment(line));
    let Some(first) = lines.next() else { return false };
    let Ok(header) = Header::parse(first) else { return false };
    let lines: Vec<&str> = lines.filter(|line| !is_comment(line)).collect();
    let named_metis = ["graph", "metis", "mgraph", "chaco"].contains(&extension);

    // Every row of an edge list has the same width.
    let width = words(first).count();
    let uniform = lines.iter().all(|line| [0, width].contains(&words(line).count()));
    let trial = Trial::run(&header, &lines, sample.complete);
    let valid = trial.consistent && trial.finished && trial.missing_lines <= 1;
    let verdict = match () {
        () if trial.consistent && trial.confirmed >= CONVINCING => true,
        () if named_metis && uniform => trial.consistent,
        () if named_metis => lines.iter().all(|line| words(line).all(is_number)),
        () if uniform => valid && trial.confirmed > 0,
        () if trial.consistent && trial.confirmed > 0 => true,
        // A large graph may have no edge within the sample.
        () => trial.consistent && !sample.complete && has_many_widths(&lines),
    };
    // A damaged file breaks the rules, but keeps its line for each vertex.
    let has_shape =
        !uniform && trial.missing_lines == 0 && lines.len() as u64 <= header.vertices + 1;
    if verdict && uniform && valid && !named_metis {
        notes.push("read as METIS, whose rules it meets; see --input-format edge-list".into());
    } else if !verdict
        && (valid && !lines.is_empty() || named_metis || has_shape && header.edges > 1)
    {
        notes.push("read as an edge list, but it may be METIS; see --input-format metis".into());
    }
    verdict
}

fn has_many_widths(lines: &[&str]) -> bool {
    let mut widths: Vec<usize> = lines.iter().map(|line| words(line).count()).collect();
    widths.sort_unstable();
    widths.dedup();
    widths.iter().filter(|&&width| width > 2).count() > 1
}

impl Trial {
    fn run(header: &Header, lines: &[&str], complete: bool) -> Self {
        let seen = header.vertices.min(lines.len() as u64);
        let (own, surplus) = lines.split_at(seen as usize);
        let (mut entries, mut confirmed, mut symmetry) = (0u128, 0, Symmetry::default());
        let parsed = own.iter().zip(1..).try_for_each(|(line, vertex)| {
            header.neighbors(line, |neighbor, _| {
                if neighbor == vertex {
                    refuse!("a self loop");
                }
                entries += 1;
                confirmed += u64::from(neighbor < vertex);
                if neighbor <= seen {
                    symmetry.add(vertex, neighbor);
                }
                Ok(())
            })
        });
        let declared = 2 * u128::from(header.edges);
        Self {
            consistent: parsed.is_ok()
                && symmetry.holds()
                && entries <= declared
                && surplus.iter().all(|line| is_blank_or_comment(line)),
            finished: complete && entries == declared,
            missing_lines: header.vertices - seen,
            confirmed,
        }
    }
}

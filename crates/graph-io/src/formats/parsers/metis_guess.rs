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
    /// The declared vertices that have no line in the sample.
    missing_lines: u64,
    /// Edges found on the lines of both ends.
    confirmed: u64,
}

/// Whether the sample is METIS. Where the other reading is possible too, it adds a note.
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
    // The last line may be missing, if it is blank.
    let valid = trial.consistent && trial.finished && trial.missing_lines <= 1;
    let verdict = if trial.consistent && trial.confirmed >= CONVINCING {
        true
    } else if named_metis && uniform {
        trial.consistent
    } else if named_metis {
        lines.iter().all(|line| words(line).all(is_number))
    } else if uniform {
        valid && trial.confirmed > 0
    } else {
        // A large graph may have no edge with both ends in the sample.
        trial.consistent && (trial.confirmed > 0 || (!sample.complete && has_many_widths(&lines)))
    };
    // A damaged file breaks the rules, but keeps its line for each vertex.
    let has_line_per_vertex =
        !uniform && trial.missing_lines == 0 && lines.len() as u64 <= header.vertices + 1;
    let may_be_metis =
        (valid && !lines.is_empty()) || named_metis || (has_line_per_vertex && header.edges > 1);
    if verdict && uniform && valid && !named_metis {
        notes.push("read as METIS, whose rules it meets; see --input-format edge-list".into());
    } else if !verdict && may_be_metis {
        notes.push("read as an edge list, but it may be METIS; see --input-format metis".into());
    }
    verdict
}

/// Whether lines of more than two words come in several lengths, as they do not in an edge list.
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
        let mut entries = 0u128;
        let mut confirmed = 0;
        let mut symmetry = Symmetry::default();
        let parsed = own.iter().zip(1..).try_for_each(|(line, vertex)| {
            header.neighbors(line, |neighbor, _| {
                if neighbor == vertex {
                    refuse!("a self loop");
                }
                entries += 1;
                confirmed += u64::from(neighbor < vertex);
                // Only an edge whose other end has a line in the sample can be checked.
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

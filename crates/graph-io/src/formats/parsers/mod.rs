//! One parser for each format that is not an edge list.

pub(super) mod adjacency_graph;
pub(super) mod adjacency_list;
mod declared;
pub(super) mod dimacs;
pub(super) mod gml;
pub(super) mod graph6;
#[cfg(feature = "graphml")]
pub(super) mod graphml;
pub(super) mod hypergraph;
pub(super) mod matrix_market;
pub(super) mod metis;
pub(super) mod metis_guess;
mod naming;
pub(super) mod pajek;
mod symmetry;
pub(super) mod triples;

use super::fault::{Parsed, refuse, shown};
use super::text::{Input, parse_number};

/// Parses a count or another whole number, which `what` names.
#[inline]
fn whole_number(word: Option<&str>, what: &str) -> Parsed<u64> {
    let Some(word) = word else { refuse!("expected {what}, but the line ends") };
    match word.parse() {
        Ok(number) => Ok(number),
        Err(_) => refuse!("expected {what}, but found {}", shown(word)),
    }
}

/// Parses the number of a vertex, from 1 to `count`.
#[inline]
fn vertex_id(word: Option<&str>, count: u64) -> Parsed<u64> {
    match whole_number(word, "a vertex id")? {
        0 => refuse!("vertex id 0, but ids start at 1 in this format"),
        id if id > count => refuse!("vertex id {id} is above the declared count of {count}"),
        id => Ok(id),
    }
}

/// An entry of a dense matrix, which stands for an edge unless it is 0.
fn matrix_entry(word: &str) -> Parsed<f64> {
    match parse_number(word) {
        Some(value) => Ok(value),
        None => refuse!("expected a number, but found {}", shown(word)),
    }
}

/// Notices a file that stops within its last entry, though the count of entries is right. The sign
/// is a last line with no line end and no value after its two ids, where the one before had a value.
#[derive(Default)]
struct Ending {
    previous_had_value: bool,
    last_had_value: bool,
}

impl Ending {
    #[inline]
    fn entry(&mut self, has_value: bool) {
        self.previous_had_value = self.last_had_value;
        self.last_had_value = has_value;
    }

    fn check(&self, input: &Input) -> Parsed {
        if self.previous_had_value && !self.last_had_value && input.ended_within_line() {
            refuse!("the last line lacks its value and its line end; the file may be truncated");
        }
        Ok(())
    }
}

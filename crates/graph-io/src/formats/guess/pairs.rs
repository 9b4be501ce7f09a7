//! Finds columns whose names differ only in the end that they speak of.

use super::names::{self, ATTRIBUTE_WORDS, ROLES, SEARCHED_COLUMNS, Standing, VERTEX_WORDS, is_in};
use crate::formats::table::row::Row;

/// Words that tell the ends apart, wherever they stand in a name.
const SIDES: &[[&str; 2]] = &[
    ["1", "2"],
    ["0", "1"],
    ["a", "b"],
    ["l", "r"],
    ["x", "y"],
    ["i", "j"],
    ["u", "v"],
    ["left", "right"],
    ["lhs", "rhs"],
    ["ltable", "rtable"],
    ["one", "two"],
];

/// Two columns whose names mark them as the ends.
#[derive(Clone)]
pub(in crate::formats) struct Pair {
    pub(in crate::formats) columns: [usize; 2],
    /// Whether the names are hardly ever labels: `Source` and `Target`, but not `v1` and `v2`.
    pub(in crate::formats) certain: bool,
    /// Lower is better.
    pub(in crate::formats) rank: usize,
    /// What the names share.
    pub(in crate::formats) stem: String,
    pub(in crate::formats) standing: Standing,
}

impl Pair {
    /// Whether the names say which way an edge goes, as `from_city` and `to_city` do.
    pub(in crate::formats) fn is_directed(&self) -> bool {
        self.rank < 4
    }
}

pub(in crate::formats) fn has_source_and_target(row: &Row) -> bool {
    find(row).first().is_some_and(|pair| pair.certain)
}

/// Every way to find the ends by name, best first.
pub(in crate::formats) fn find(row: &Row) -> Vec<Pair> {
    let names: Vec<String> = row.fields().take(SEARCHED_COLUMNS).map(names::fold).collect();
    let mut pairs = Vec::new();
    let mut add = |columns: [usize; 2], stem: &str, rank, certain| {
        let standing = match stem {
            // These are as often times or places.
            "" if names[columns[0]] == "start" => Standing::Unknown,
            "" => Standing::Identifier,
            _ => Standing::of(stem),
        };
        pairs.push(Pair { columns, certain, rank, stem: stem.into(), standing });
    };
    let marks = [("1", "2"), ("a", "b"), ("0", "1")].map(|endings| (ROLES.len(), endings));
    for (tier, (first, second)) in ROLES.iter().copied().enumerate().chain(marks) {
        let (by_role, targets) = (tier < ROLES.len(), remainders(&names, second));
        for (source, rest) in remainders(&names, first) {
            for &(target, other) in targets.iter().filter(|(target, _)| *target != source) {
                let is_generic = |rest: &str| rest.is_empty() || is_in(VERTEX_WORDS, rest);
                let generic = is_generic(rest) && is_generic(other);
                if generic && by_role || rest == other && is_subject(rest) {
                    let rank = 2 * tier + usize::from(!generic);
                    add([source, target], rest, rank, by_role && generic && tier < 2);
                }
            }
        }
    }
    for letters in [["u", "v"], ["i", "j"]] {
        if let [Some(u), Some(v)] = letters.map(|letter| names.iter().position(|n| n == letter)) {
            add([u, v], "", 2 * ROLES.len() + 2, false);
        }
    }
    let sided = sided(row);
    for stems in sided.chunk_by(|a, b| a.0 == b.0) {
        for (stem, first, source) in stems {
            // A join keeps the left name, and marks the right one.
            // Beside `ltable_id` and `rtable_id`, though, `_id` numbers the rows.
            let is_there = |side: &str| stems.iter().any(|other| other.1 == side);
            let is_joined = first.is_empty()
                && Standing::of(stem) <= Standing::Identifier
                && !SIDES.iter().any(|&[a, b]| is_there(a) && is_there(b));
            let fits = |second: &str| {
                SIDES.iter().any(|&[a, b]| b == second && (a == *first || is_joined))
            };
            for (_, _, target) in stems.iter().filter(|other| other.2 != *source && fits(other.1)) {
                add([*source, *target], stem, 2 * ROLES.len() + 3, false);
            }
        }
    }
    pairs.sort_by_key(|pair| (pair.rank, pair.columns));
    let mut seen = hashbrown::HashSet::new();
    pairs.retain(|Pair { columns: [a, b], .. }| seen.insert([*a.min(b), *a.max(b)]));
    pairs
}

fn is_subject(stem: &str) -> bool {
    !stem.is_empty() && !is_in(ATTRIBUTE_WORDS, stem) && !stem.contains(char::is_numeric)
}

/// Each column whose name starts or ends with one of `words`, and the rest of that name.
fn remainders<'a>(names: &'a [String], words: &str) -> Vec<(usize, &'a str)> {
    let mut found = Vec::new();
    for (column, name) in names.iter().enumerate() {
        for word in words.split(' ') {
            let as_prefix = name.strip_prefix(word).filter(|_| word.len() > 1);
            found.extend(as_prefix.or(name.strip_suffix(word)).map(|rest| (column, rest)));
        }
    }
    found
}

/// Each name less one word for a side, or less none, with that word and its column; sorted.
fn sided(row: &Row) -> Vec<(String, &'static str, usize)> {
    let mut found = Vec::new();
    for (column, name) in row.fields().take(SEARCHED_COLUMNS).enumerate() {
        let words = names::words(name);
        found.push((words.concat(), "", column));
        for (at, word) in words.iter().enumerate() {
            if let Some(side) = SIDES.as_flattened().iter().find(|side| *side == word) {
                found.push((words[..at].concat() + &words[at + 1..].concat(), side, column));
            }
        }
    }
    found.retain(|(stem, ..)| is_subject(stem));
    found.sort_unstable();
    found
}

//! Finds columns whose names differ only in the end that they speak of.

use super::names::{
    self, ATTRIBUTE_WORDS, DIRECTED_ROLES, ROLES, SEARCHED_COLUMNS, Standing, VERTEX_WORDS, is_in,
};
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

/// Endings that tell the ends apart even when nothing separates them from the rest of a name.
const MARKS: [(&str, &str); 3] = [("1", "2"), ("a", "b"), ("0", "1")];

/// How the names of two columns differ. Earlier is better evidence that they are the ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// By words from a line of [`ROLES`]. With `has_subject` they are like `from_city` and
    /// `to_city`, and without it like `from` and `to`, or `from_id` and `to_id`.
    Roles { line: usize, has_subject: bool },
    /// By one of [`MARKS`], as `node1` and `node2` do.
    NumberedVertices,
    /// Likewise, with a subject: `gene1` and `gene2`.
    Marks,
    /// They are just `u` and `v`, or `i` and `j`.
    Letters,
    /// By one of [`SIDES`], as `name_l` and `name_r` do.
    Sides,
}

/// Two columns whose names mark them as the ends.
#[derive(Clone)]
pub(in crate::formats) struct Pair {
    pub(super) columns: [usize; 2],
    /// Whether the names are hardly ever labels: `Source` and `Target`, but not `v1` and `v2`.
    pub(super) certain: bool,
    pub(super) rank: Rank,
    /// What the names share.
    pub(super) stem: String,
    pub(super) standing: Standing,
}

impl Pair {
    /// Whether the names say which way an edge goes, as `from_city` and `to_city` do.
    pub(super) fn is_directed(&self) -> bool {
        matches!(self.rank, Rank::Roles { line, .. } if line < DIRECTED_ROLES)
    }
}

pub(in crate::formats) fn has_source_and_target(row: &Row) -> bool {
    find(row).first().is_some_and(|pair| pair.certain)
}

/// Every way to find the ends by name, best first.
pub(in crate::formats) fn find(row: &Row) -> Vec<Pair> {
    let names: Vec<String> = row.fields().take(SEARCHED_COLUMNS).map(names::fold).collect();
    let mut pairs = Vec::new();
    let mut add = |columns: [usize; 2], stem: &str, rank| {
        let standing = match stem {
            // These are as often times or places.
            "" if names[columns[0]] == "start" => Standing::Unknown,
            "" => Standing::Identifier,
            _ => Standing::of(stem),
        };
        let certain =
            matches!(rank, Rank::Roles { line, has_subject: false } if line < DIRECTED_ROLES);
        pairs.push(Pair { columns, certain, rank, stem: stem.into(), standing });
    };
    let is_generic = |rest: &str| rest.is_empty() || is_in(VERTEX_WORDS, rest);
    for (line, &words) in ROLES.iter().enumerate() {
        for (columns, [rest, other_rest]) in with_words(&names, words) {
            let has_subject = !is_generic(rest) || !is_generic(other_rest);
            if !has_subject || rest == other_rest && is_subject(rest) {
                add(columns, rest, Rank::Roles { line, has_subject });
            }
        }
    }
    for (columns, [rest, other_rest]) in MARKS.iter().flat_map(|&marks| with_words(&names, marks)) {
        if rest == other_rest && is_subject(rest) {
            add(columns, rest, if is_generic(rest) { Rank::NumberedVertices } else { Rank::Marks });
        }
    }
    for letters in [["u", "v"], ["i", "j"]] {
        if let [Some(u), Some(v)] = letters.map(|letter| names.iter().position(|n| n == letter)) {
            add([u, v], "", Rank::Letters);
        }
    }
    for alike in sided(row).chunk_by(|a, b| a.stem == b.stem) {
        let has_side = |side: &str| alike.iter().any(|name| name.side == side);
        let has_both_sides = SIDES.iter().any(|&[a, b]| has_side(a) && has_side(b));
        for first in alike {
            // A join keeps the left name, and marks the right one. Beside `ltable_id` and
            // `rtable_id`, though, `_id` numbers the rows.
            let is_joined = first.side.is_empty()
                && Standing::of(&first.stem) <= Standing::Identifier
                && !has_both_sides;
            let is_partner = |second: &&Sided| {
                second.column != first.column
                    && SIDES
                        .iter()
                        .any(|&[a, b]| b == second.side && (a == first.side || is_joined))
            };
            for second in alike.iter().filter(is_partner) {
                add([first.column, second.column], &first.stem, Rank::Sides);
            }
        }
    }
    pairs.sort_by_key(|pair| (pair.rank, pair.columns));
    let mut seen = hashbrown::HashSet::new();
    pairs.retain(|Pair { columns: [a, b], .. }| seen.insert([*a.min(b), *a.max(b)]));
    pairs
}

/// Each two columns whose names have one of the first words and one of the second, and the rest of
/// those names.
fn with_words<'a>(
    names: &'a [String],
    (first, second): (&str, &str),
) -> Vec<([usize; 2], [&'a str; 2])> {
    let targets = remainders(names, second);
    let mut found = Vec::new();
    for (source, rest) in remainders(names, first) {
        for &(target, other_rest) in targets.iter().filter(|(target, _)| *target != source) {
            found.push(([source, target], [rest, other_rest]));
        }
    }
    found
}

/// Whether what two names share could be a kind of vertex.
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

/// A name, taken apart into one of [`SIDES`] or none, and the rest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sided {
    stem: String,
    side: &'static str,
    column: usize,
}

/// Every way to take each name apart, sorted by the stem.
fn sided(row: &Row) -> Vec<Sided> {
    let mut found = Vec::new();
    for (column, name) in row.fields().take(SEARCHED_COLUMNS).enumerate() {
        let words = names::words(name);
        found.push(Sided { stem: words.concat(), side: "", column });
        for (at, word) in words.iter().enumerate() {
            if let Some(side) = SIDES.as_flattened().iter().find(|side| *side == word) {
                let stem = words[..at].concat() + &words[at + 1..].concat();
                found.push(Sided { stem, side, column });
            }
        }
    }
    found.retain(|name| is_subject(&name.stem));
    found.sort_unstable();
    found
}

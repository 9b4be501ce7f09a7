//! Guesses the two columns that hold the ends, from names and values together.
//!
//! Names propose pairs of columns, and values rule out those that cannot name vertices. If two
//! readings are left, the table is refused.

use super::groups::{self, Group};
use super::names::{self, Standing};
use super::pairs::{self, Pair};
use super::readings::{Ends, ambiguous, eligible, taken};
use super::sheet::{NEARLY_ALL, Sheet};
use super::unpaired;
use crate::formats::ReadOptions;
use crate::formats::fault::{Parsed, refuse, shown};

/// Two records often agree in an attribute, or lack it, and hardly ever in their ids. These are the
/// shares of rows from which a pair of columns looks like an attribute.
const OFTEN_EQUAL: f64 = 0.25;
const OFTEN_EMPTY: f64 = 0.1;
/// Comparing two pairs takes a pass over the sample, so each is compared with no more than this.
const MOST_COMPARED: usize = 8;

/// What [`guess`] found.
pub(super) struct Guess {
    pub(super) ends: Ends,
    /// Whether other columns could have been meant.
    pub(super) is_open: bool,
    pub(super) group: Option<Group>,
}

pub(super) fn guess(
    sheet: &Sheet,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<Guess> {
    let pairs = sheet.header.map(pairs::find).unwrap_or_default();
    let is_wide = sheet.width() > 2;
    if let Some(ends) = in_index(sheet, &pairs, notes)? {
        return Ok(Guess { ends, is_open: false, group: None });
    }
    let named = by_names(sheet, &pairs)?;
    if let Some(nested) = better_nested_pair(sheet, &pairs, named.map(|(pair, _)| pair)) {
        // The caller refuses these, and says why.
        return Ok(Guess { ends: nested.columns, is_open: false, group: None });
    }
    let Some((pair, is_sure)) = named else {
        let ends = unpaired::ends(sheet, &pairs, notes)?;
        notes.extend(two_kinds(sheet, ends, options));
        return Ok(Guess { ends, is_open: is_wide, group: None });
    };
    let ends = pair.columns;
    if !is_sure && eligible(sheet).iter().any(|at| !ends.contains(at)) {
        notes.push(taken(sheet, ends));
    }
    if names::fold(sheet.name(ends[0])).contains("ball") {
        notes.extend(two_kinds(sheet, ends, options));
    }
    let group = groups::find(sheet, ends, &pairs, pair.certain).filter(|_| !options.prefix_sides);
    Ok(Guess { ends, is_open: is_wide && !pair.certain, group })
}

/// pandas may hold the pairs in an index of two levels, with only their features in the columns.
/// In a file, such an index is two columns with no name, which could be anything.
fn in_index(sheet: &Sheet, pairs: &[Pair], notes: &mut Vec<String>) -> Parsed<Option<Ends>> {
    let Some(header) = sheet.header else { return Ok(None) };
    let names_ends = |pair: &Pair| pair.is_directed() || pair.standing <= Standing::Identifier;
    if let Some(index) = sheet.index {
        if pairs.iter().any(names_ends) {
            return Ok(None);
        }
        let could_be_ends = |at: &&usize| !index.contains(at) && sheet.distinct(**at) > 2;
        if eligible(sheet).iter().filter(could_be_ends).count() >= 2 {
            notes.push("the two levels of the index were taken as the ends; see --columns".into());
        }
        return Ok(Some(index));
    }
    let width = header.slots().min(sheet.stored_width);
    let unnamed: Vec<usize> = (0..width).filter(|&at| sheet.name(at).is_empty()).collect();
    let is_typed = !sheet.fields.is_empty();
    let is_index = match unnamed[..] {
        [0, 1, ..] => sheet.holds_labels(0) && sheet.holds_labels(1),
        [_, _, ..] => is_typed,
        [_] => is_typed && header.slots() == 2,
        [] => false,
    };
    if is_index && !pairs.iter().any(names_ends) {
        let [a, b] = if unnamed.len() > 1 { [unnamed[0], unnamed[1]] } else { [0, 1] };
        refuse!(file:
            "the ends may be in pandas' index, which has no name; give --columns, such as {},{}",
            a + 1, b + 1
        );
    }
    Ok(None)
}

/// A pair of lists or structs, whose names say more plainly than those of `chosen` that it holds
/// the ends. Passing over it would make a graph of some other columns.
fn better_nested_pair<'p>(
    sheet: &Sheet,
    pairs: &'p [Pair],
    chosen: Option<&Pair>,
) -> Option<&'p Pair> {
    let order = |pair: &Pair| (pair.standing, pair.columns);
    pairs.iter().find(|pair| {
        let is_better = match chosen {
            Some(chosen) => !chosen.certain && order(pair) < order(chosen),
            None => pair.standing <= Standing::Identifier,
        };
        is_better && !pair.columns.iter().all(|&at| sheet.is_flat(at))
    })
}

/// The pair that the header means, and whether that is beyond doubt.
fn by_names<'p>(sheet: &Sheet, pairs: &'p [Pair]) -> Parsed<Option<(&'p Pair, bool)>> {
    let mut candidates: Vec<&Pair> = pairs.iter().collect();
    candidates.retain(|pair| pair.columns.iter().all(|&at| sheet.holds_labels(at)));
    let makes_edges = |pair: &Pair| sheet.loops(pair.columns) < NEARLY_ALL;

    // `source` and `target` are the ends, unless their values cannot be, and those of ids can.
    if let Some(first) = pairs.first().filter(|pair| pair.certain) {
        let is_in_order = |pair: &&Pair| pair.columns == first.columns && makes_edges(pair);
        let is_ids = |pair: &&Pair| pair.standing <= Standing::Identifier && makes_edges(pair);
        if candidates.first().is_some_and(is_in_order) || !candidates.iter().any(is_ids) {
            let has_no_rival = pairs.get(1).is_none_or(|next| next.rank > first.rank);
            return Ok(Some((first, has_no_rival)));
        }
    }
    let mut unpaired = eligible(sheet);
    unpaired.retain(|at| pairs.iter().all(|pair| !pair.columns.contains(at)));
    if unpaired.len() >= 2 {
        // Two columns with unlike names are better than a poor pair.
        candidates.retain(|pair| pair.standing != Standing::Aside && makes_edges(pair));
    }
    let Some(&best_named) = candidates.iter().min_by_key(|pair| pair.standing) else {
        return Ok(None);
    };

    narrow(&mut candidates, |pair| pair.standing != Standing::Aside);
    narrow(&mut candidates, |pair| sheet.loops(pair.columns) < OFTEN_EQUAL);
    let has_gap = |a: &str, b: &str| a.is_empty() || b.is_empty();
    narrow(&mut candidates, |pair| sheet.share(pair.columns, has_gap) < OFTEN_EMPTY);
    let first_with_good_values = candidates[0];

    narrow(&mut candidates, Pair::is_directed);
    let best_standing = candidates.iter().map(|pair| pair.standing).min();
    narrow(&mut candidates, |pair| Some(pair.standing) == best_standing);
    let is_settled_by_names = candidates.len() == 1;
    // `gene1_symbol` says more about `gene1`.
    let rivals = candidates.clone();
    let extends =
        |a: &Pair, b: &Pair| !b.stem.is_empty() && a.stem != b.stem && a.stem.starts_with(&b.stem);
    narrow(&mut candidates, |pair| !rivals.iter().any(|other| extends(pair, other)));
    // An id fixes every attribute of its vertex.
    let rivals = candidates.clone();
    let fixes = |a: &Pair, b: &Pair| sheet.clash(a.columns, b.columns).is_none();
    let fixes_all =
        |pair: &Pair, others: &[&Pair]| others.iter().take(MOST_COMPARED).all(|it| fixes(pair, it));
    narrow(&mut candidates, |pair| fixes_all(pair, &rivals));

    let pair = candidates[0];
    let are_synonyms = pair.is_directed() && fixes_all(pair, &candidates);
    if candidates.len() > 1 && !are_synonyms {
        return Err(ambiguous(sheet, candidates.iter().map(|pair| pair.columns)));
    }
    // The names favour one pair, and the values another.
    if pair.standing >= Standing::Unknown && best_named.standing <= Standing::Identifier {
        return Err(ambiguous(sheet, [best_named.columns, pair.columns]));
    }
    // As in `user,item,tag1,tag2`, the pair may only say more about two things before it.
    if let [a, b, ..] = unpaired[..]
        && b < pair.columns[0]
        && pair.standing == Standing::Unknown
        && !pair.is_directed()
        && !names::is_entity(&pair.stem)
        && [a, b].iter().all(|&at| names::is_entity(sheet.name(at)))
    {
        return Err(ambiguous(sheet, [[a, b], pair.columns]));
    }
    let may_be_a_span = names::fold(sheet.name(pair.columns[0])).starts_with("start");
    // Names that come first, and are as good as the ids, may be the labels that the user wants.
    let has_synonym =
        first_with_good_values.columns < pair.columns && fixes(first_with_good_values, pair);
    let is_sure = is_settled_by_names
        && !may_be_a_span
        && !has_synonym
        && pair.standing <= Standing::Identifier;
    Ok(Some((pair, is_sure)))
}

/// Keeps those that pass, unless none does.
fn narrow(pairs: &mut Vec<&Pair>, test: impl Fn(&Pair) -> bool) {
    if pairs.iter().any(|pair| test(pair)) {
        pairs.retain(|pair| test(pair));
    }
}

/// A note if the header names two kinds of thing, whose ids may be the same by chance.
fn two_kinds(sheet: &Sheet, ends: Ends, options: &ReadOptions) -> Option<String> {
    let names = ends.map(|at| sheet.name(at));
    let is_unnamed = |name: &str| !name.contains(char::is_alphabetic);
    if names.into_iter().any(is_unnamed) || options.prefix_sides || names::may_be_one_kind(names) {
        return None;
    }
    let span = |at| {
        let numbers = sheet.values(at).filter_map(|value| value.parse::<u64>().ok());
        numbers.clone().min().zip(numbers.max())
    };
    let are_entities = names.into_iter().all(names::is_entity);
    let may_meet = match ends.map(span) {
        // The rows further down fill the gaps.
        [Some((low, high)), Some((other_low, other_high))] => {
            low <= other_high && other_low <= high
        }
        _ => are_entities && sheet.overlap(ends),
    };
    (may_meet && !options.bipartite).then(|| {
        let [a, b] = names.map(shown);
        format!(
            "an id that is in both {a} and {b} was read as one vertex; if they are two kinds of \
             thing, give --prefix-sides"
        )
    })
}

//! Guesses the two columns that hold the ends, from names and values together.
//!
//! Names propose pairs of columns, and values rule out those that cannot name vertices. If two
//! readings are left, the table is refused.

use super::names::{self, Standing};
use super::pairs::{self, Pair};
use super::readings::{Ends, ambiguous, eligible, option, taken};
use super::sheet::Sheet;
use super::unpaired;
use crate::formats::ReadOptions;
use crate::formats::fault::{Parsed, refuse, shown};

/// What [`guess`] found.
pub(in crate::formats) struct Guess {
    pub(in crate::formats) ends: Ends,
    /// Whether other columns could have been meant.
    pub(in crate::formats) is_open: bool,
}

pub(in crate::formats) fn guess(
    sheet: &Sheet,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<Guess> {
    let pairs = sheet.header.map(pairs::find).unwrap_or_default();
    let is_wide = sheet.width() > 2;
    let Some((pair, is_sure)) = by_names(sheet, &pairs)? else {
        let ends = unpaired::ends(sheet, &pairs, notes)?;
        notes.extend(two_kinds(sheet, ends, options));
        return Ok(Guess { ends, is_open: is_wide });
    };
    let ends = pair.columns;
    if !is_sure && eligible(sheet).iter().any(|at| !ends.contains(at)) {
        notes.push(taken(sheet, ends));
    }
    if names::fold(sheet.name(ends[0])).contains("ball") {
        notes.extend(two_kinds(sheet, ends, options));
    }
    for group in pairs.iter().filter(|other| names::is_group(&other.stem) && !pair.certain) {
        if let Some(id) = sheet.clash(ends, group.columns).filter(|_| !options.prefix_sides) {
            refuse!(file:
                "the id {} occurs with different values of {}, and so names several things; make \
                 the ids unique, or give --prefix-sides if each column has ids of its own, or {} \
                 if they are one thing",
                shown(id), sheet.shown(group.columns[0]), option(sheet, ends)
            );
        }
    }
    Ok(Guess { ends, is_open: is_wide && !pair.certain })
}

/// The pair that the header means, and whether that is beyond doubt.
fn by_names<'p>(sheet: &Sheet, pairs: &'p [Pair]) -> Parsed<Option<(&'p Pair, bool)>> {
    let viable = pairs.iter().filter(|pair| pair.columns.iter().all(|&at| sheet.holds_labels(at)));
    let mut left: Vec<&Pair> = viable.collect();
    let is_sound = |pair: &Pair| sheet.loops(pair.columns) < 0.9;
    if let Some(first) = pairs.first().filter(|pair| pair.certain) {
        let is_better = |pair: &&Pair| pair.standing <= Standing::Identifier && is_sound(pair);
        let is_plain =
            left.first().is_some_and(|pair| pair.columns == first.columns && is_sound(pair));
        if is_plain || !left.iter().any(is_better) {
            return Ok(Some((first, pairs.get(1).is_none_or(|next| next.rank > first.rank))));
        }
    }
    let mut unpaired = eligible(sheet);
    unpaired.retain(|at| pairs.iter().all(|pair| !pair.columns.contains(at)));
    if unpaired.len() >= 2 {
        left.retain(|pair| pair.standing != Standing::Aside && is_sound(pair));
    }
    let Some(&best_named) = left.iter().min_by_key(|pair| pair.standing) else { return Ok(None) };

    narrow(&mut left, |pair| pair.standing != Standing::Aside);
    // Two records often agree in an attribute, or lack it, and hardly ever in their ids.
    narrow(&mut left, |pair| sheet.loops(pair.columns) < 0.25);
    narrow(&mut left, |pair| sheet.share(pair.columns, |a, b| a.is_empty() || b.is_empty()) < 0.1);
    let sound = left.clone();
    narrow(&mut left, Pair::is_directed);
    let standing = left.iter().map(|pair| pair.standing).min();
    narrow(&mut left, |pair| Some(pair.standing) == standing);
    let is_alone = left.len() == 1;
    // `gene1_symbol` says more about `gene1`.
    let all = left.clone();
    let extends =
        |a: &Pair, b: &Pair| !b.stem.is_empty() && a.stem != b.stem && a.stem.starts_with(&b.stem);
    narrow(&mut left, |pair| !all.iter().any(|other| extends(pair, other)));
    // An id fixes every attribute of its vertex.
    let all = left.clone();
    let fixes = |a: &Pair, b: &Pair| sheet.clash(a.columns, b.columns).is_none();
    narrow(&mut left, |pair| all.iter().take(8).all(|other| fixes(pair, other)));

    let pair = left[0];
    let are_synonyms = pair.is_directed() && left.iter().take(8).all(|other| fixes(pair, other));
    if left.len() > 1 && !are_synonyms {
        return Err(ambiguous(sheet, left.iter().map(|pair| pair.columns)));
    }
    if pair.standing >= Standing::Unknown && best_named.standing <= Standing::Identifier {
        return Err(ambiguous(sheet, [best_named.columns, pair.columns]));
    }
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
        sound.first().is_some_and(|first| first.columns < pair.columns && fixes(first, pair));
    Ok(Some((
        pair,
        is_alone && !may_be_a_span && !has_synonym && pair.standing <= Standing::Identifier,
    )))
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
        [Some((a, b)), Some((c, d))] => a <= d && c <= b,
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

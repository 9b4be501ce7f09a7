//! Guesses the two columns that hold the ends, from names and values together.
//!
//! Names propose pairs of columns, and values rule out those that cannot name vertices. If two
//! readings are left, the table is refused.

use super::names::{self, Standing};
use super::pairs::{self, Pair};
use super::sheet::{Kind, Sheet};
use crate::read::ReadOptions;
use crate::read::fault::{Fault, Parsed, refuse, shown};

type Ends = [usize; 2];

/// What [`guess`] found.
pub(super) struct Guess {
    pub(super) ends: Ends,
    /// Whether other columns could have been meant.
    pub(super) is_open: bool,
}

pub(super) fn guess(
    sheet: &Sheet,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<Guess> {
    let pairs = sheet.header.map(pairs::find).unwrap_or_default();
    let is_wide = sheet.width() > 2;
    let Some((pair, is_sure)) = by_names(sheet, &pairs)? else {
        let ends = by_values(sheet, &pairs, notes)?;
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

    // Two records often agree in an attribute, or lack it, and hardly ever in their ids.
    narrow(&mut left, |pair| sheet.loops(pair.columns) < 0.25);
    narrow(&mut left, |pair| sheet.share(pair.columns, |a, b| a.is_empty() || b.is_empty()) < 0.1);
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
    Ok(Some((pair, is_alone && !may_be_a_span && pair.standing <= Standing::Identifier)))
}

/// Keeps those that pass, unless none does.
fn narrow(pairs: &mut Vec<&Pair>, test: impl Fn(&Pair) -> bool) {
    if pairs.iter().any(|pair| test(pair)) {
        pairs.retain(|pair| test(pair));
    }
}

/// The columns that have a name, or if there is no header, a value.
fn used(sheet: &Sheet) -> Vec<usize> {
    let is_used = |&at: &usize| match sheet.header {
        Some(_) => !sheet.name(at).is_empty(),
        None => sheet.values(at).next().is_some(),
    };
    (0..sheet.width()).filter(is_used).collect()
}

/// The columns that neither their name nor their values rule out.
fn eligible(sheet: &Sheet) -> Vec<usize> {
    let is_measure = |at| names::is_score(sheet.name(at)) && sheet.is_numeric(at);
    let is_arrow = |field: &str| field.chars().all(|c| "-<>=:\u{2192}\u{2013}".contains(c));
    let mut columns = used(sheet);
    columns.retain(|&at| {
        (sheet.holds_labels(at) || sheet.kind(at) == Kind::Empty)
            && !names::is_attribute(sheet.name(at))
            && !is_measure(at)
            && !(sheet.header.is_none() && sheet.values(at).all(is_arrow))
    });
    columns
}

/// The first two columns that can hold labels, unless later ones have their values in common.
fn by_values(sheet: &Sheet, pairs: &[Pair], notes: &mut Vec<String>) -> Parsed<Ends> {
    let (used, mut likely) = (used(sheet), eligible(sheet));
    if likely.len() > 2 && sheet.header.is_some() && names::is_index(sheet.name(likely[0])) {
        likely.remove(0);
    }
    let mut ends = match (&likely[..], pairs, &used[..]) {
        (&[a, b, ..], ..) => [a, b],
        (_, [pair, ..], _) => pair.columns,
        (.., &[a, b, ..]) => [a, b],
        _ => return Ok([0, 1]),
    };
    if let Some(&at) = ends.iter().find(|&&at| sheet.kind(at) == Kind::Fraction) {
        // Codes such as 250.01 are labels, and then they recur.
        let recurs = sheet.overlap(ends) || sheet.body.len() == 1;
        let is_measure = names::is_score(sheet.name(at)) || names::is_attribute(sheet.name(at));
        let is_beside_labels = ends.iter().any(|&end| sheet.holds_labels(end)) && !is_measure;
        match (used.len(), pairs.len()) {
            (2, _) if recurs => {}
            (2, _) if is_beside_labels => {
                notes.push(format!(
                    "column {} holds fractions, which were read as labels",
                    sheet.shown(at)
                ));
            }
            (_, 1) if recurs => notes.push(taken(sheet, ends)),
            _ => refuse!(file:
                "column {} holds fractions, and no two columns look like the ends of edges; give \
                 {} if those are labels, or --input-format adjacency-matrix for a matrix",
                sheet.shown(at), option(sheet, ends)
            ),
        }
        return Ok(ends);
    }
    let linked = linked(sheet, &likely, ends);
    if let [first, rest @ ..] = &linked[..] {
        // A row number, or one of a few kinds of edge, is no end.
        let is_no_end = |at: usize| {
            let is_kind =
                sheet.kind(at) == Kind::Text && 2 * sheet.distinct(at) <= sheet.body.len();
            let is_plain_kind = is_kind && (sheet.header.is_none() || sheet.distinct(at) == 1);
            is_plain_kind || sheet.counts_rows(at)
        };
        if !rest.is_empty() || !ends.iter().all(|&at| first.contains(&at) || is_no_end(at)) {
            return Err(ambiguous(sheet, std::iter::once(ends).chain(linked)));
        }
        ends = *first;
    }
    match sheet.header {
        Some(_) => notes.extend((used.len() > 2).then(|| taken(sheet, ends))),
        None => notes.extend(doubt_without_header(sheet, &used, ends)),
    }
    Ok(ends)
}

/// If `ends` have no value in common, the other pairs of columns that look like a graph of names.
/// Numbers are in common by chance.
fn linked(sheet: &Sheet, columns: &[usize], ends: Ends) -> Vec<Ends> {
    if columns.len() <= 2 || sheet.overlap(ends) {
        return Vec::new();
    }
    let fewest = sheet.distinct(ends[0]).min(sheet.distinct(ends[1]));
    let columns = &columns[..columns.len().min(16)];
    let all = columns.iter().flat_map(|&a| columns.iter().map(move |&b| [a, b]));
    let is_linked = |&pair: &Ends| {
        let [a, b] = pair;
        let is_split_by_a_word =
            [a, a + 1] == ends && b == a + 2 && sheet.kind(a + 1) == Kind::Text;
        let is_varied = |at| sheet.distinct(at) > if is_split_by_a_word { 2 * fewest } else { 0 };
        a < b
            && sheet.kind(a) == sheet.kind(b)
            && (sheet.kind(a) == Kind::Text || is_split_by_a_word && (fewest == 1 || is_varied(b)))
            && sheet.distinct(a).max(sheet.distinct(b)) >= fewest
            && sheet.overlap(pair)
            && sheet.loops(pair) < 0.9
    };
    all.filter(is_linked).collect()
}

fn doubt_without_header(sheet: &Sheet, used: &[usize], ends: Ends) -> Option<String> {
    let &[first, second, third, ..] = used else { return None };
    if ends != [first, second] {
        let is_arrow = ends == [first, third]
            && sheet.kind(second) == Kind::Text
            && !sheet.values(second).any(|value| value.contains(char::is_alphanumeric));
        return (!is_arrow).then(|| taken(sheet, ends));
    }
    let is_whole = |at| sheet.values(at).all(|value| value.parse::<u64>().is_ok());
    if is_whole(third) && (used.len() > 4 || sheet.body.iter().any(|row| row.width() == second + 1))
    {
        let note = "only the first two fields of each row were read; if the rest are neighbours \
                    too, give --input-format adjacency-list";
        return Some(note.into());
    }
    let is_numbered = sheet.body.len() > 3 && sheet.counts_rows(first) && sheet.distinct(third) > 1;
    let ends_may_be_later = !sheet.is_numeric(third)
        || is_whole(third) && (is_numbered || !sheet.is_numeric(first) && is_whole(second));
    ends_may_be_later.then(|| {
        format!(
            "there is no header, and the first two of {} columns were taken as the ends; \
             see --columns",
            used.len()
        )
    })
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

fn taken(sheet: &Sheet, ends: Ends) -> String {
    let [a, b] = ends.map(|at| sheet.shown(at));
    format!("the columns {a} and {b} were taken as the ends; see --columns")
}

pub(super) fn option(sheet: &Sheet, [a, b]: Ends) -> String {
    format!("--columns {},{}", sheet.argument(a), sheet.argument(b))
}

fn ambiguous(sheet: &Sheet, readings: impl IntoIterator<Item = Ends>) -> Fault {
    let options: Vec<_> = readings.into_iter().take(6).map(|ends| option(sheet, ends)).collect();
    Fault::File(format!(
        "several pairs of columns could be the ends; give {}",
        options.join(" or ")
    ))
}

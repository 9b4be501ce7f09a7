//! Guesses the ends of a table whose names, if it has any, do not come in pairs.

use super::names;
use super::pairs::Pair;
use super::readings::{Ends, ambiguous, eligible, option, taken, used};
use super::sheet::{Kind, NEARLY_ALL, Sheet};
use crate::formats::fault::{Parsed, refuse};

/// Every two of so many columns are compared.
const MOST_COMPARED: usize = 16;
/// The digits of a Unix time in seconds.
const TIME_DIGITS: usize = 10;

/// The first two columns that can hold labels, unless later ones have their values in common.
pub(in crate::formats) fn ends(
    sheet: &Sheet,
    pairs: &[Pair],
    notes: &mut Vec<String>,
) -> Parsed<Ends> {
    let used = used(sheet);
    let mut likely = eligible(sheet);
    if likely.len() > 2 && sheet.header.is_some() && names::is_index(sheet.name(likely[0])) {
        likely.remove(0);
    }
    // Whoever has a data frame at hand can name its columns, and may never see a note.
    if sheet.is_frame && likely.len() > 2 {
        let others = [[likely[0], likely[1]], [likely[0], likely[2]], [likely[1], likely[2]]];
        return Err(ambiguous(sheet, others));
    }
    let mut ends = match (&likely[..], pairs, &used[..]) {
        (&[a, b, ..], ..) => [a, b],
        (_, [pair, ..], _) => pair.columns,
        (.., &[a, b, ..]) => [a, b],
        _ => return Ok([0, 1]),
    };
    if let Some(&at) = ends.iter().find(|&&at| sheet.kind(at) == Kind::Fraction) {
        check_fractions(sheet, ends, at, pairs, notes)?;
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
    } else if let (None, &[first, second, third, ..]) = (sheet.header, &used[..]) {
        let is_text = |at| sheet.kind(at) == Kind::Text;
        // As in `ann likes bo`.
        let is_verb = is_text(second) && sheet.distinct(second) == 1 && sheet.distinct(third) > 1;
        if ends == [first, second] && is_verb && is_text(first) && is_text(third) {
            return Err(ambiguous(sheet, [[first, third], ends]));
        }
        if ends != [first, second]
            && sheet.kind(first) == Kind::Date
            && is_text(ends[0]) != is_text(ends[1])
        {
            return Err(ambiguous(sheet, [[first, second], ends]));
        }
    }
    match sheet.header {
        Some(_) => notes.extend((used.len() > 2).then(|| taken(sheet, ends))),
        None => notes.extend(doubt_without_header(sheet, &used, ends)),
    }
    Ok(ends)
}

/// One of `ends`, the column `at`, holds fractions. Refuses the table unless they may be labels.
fn check_fractions(
    sheet: &Sheet,
    ends: Ends,
    at: usize,
    pairs: &[Pair],
    notes: &mut Vec<String>,
) -> Parsed {
    let used = used(sheet);
    // Codes such as 250.01 are labels, and then they recur.
    let is_diagonal = |at: usize| sheet.body[at].get(at) == sheet.body[0].get(0);
    let is_square = sheet.body.len() == used.len() && (0..used.len()).all(is_diagonal);
    let recurs = sheet.overlap(ends) && !is_square || sheet.body.len() == 1;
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
        (3, 0) | (_, 1) if recurs => notes.push(taken(sheet, ends)),
        _ => refuse!(file:
            "column {} holds fractions, and no two columns look like the ends of edges; give \
             {} if those are labels, or --input-format adjacency-matrix for a matrix",
            sheet.shown(at), option(sheet, ends)
        ),
    }
    Ok(())
}

/// If `ends` have no value in common, the other pairs of columns that look like a graph of names.
/// Numbers are in common by chance.
fn linked(sheet: &Sheet, columns: &[usize], ends: Ends) -> Vec<Ends> {
    if columns.len() <= 2 || sheet.overlap(ends) {
        return Vec::new();
    }
    let fewest = sheet.distinct(ends[0]).min(sheet.distinct(ends[1]));
    let columns = &columns[..columns.len().min(MOST_COMPARED)];
    let all = columns.iter().flat_map(|&a| columns.iter().map(move |&b| [a, b]));
    let is_linked = |&pair: &Ends| {
        let [a, b] = pair;
        // As in `1 likes 2`, where even numbers that are in common are no chance.
        let is_split_by_a_word =
            [a, a + 1] == ends && b == a + 2 && sheet.kind(a + 1) == Kind::Text;
        let has_few_words = fewest == 1 || sheet.distinct(b) > 2 * fewest;
        a < b
            && sheet.kind(a) == sheet.kind(b)
            && (sheet.kind(a) == Kind::Text || is_split_by_a_word && has_few_words)
            && sheet.distinct(a).max(sheet.distinct(b)) >= fewest
            && sheet.overlap(pair)
            && sheet.loops(pair) < NEARLY_ALL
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
    let is_timed = sheet.values(first).all(|value| value.len() >= TIME_DIGITS)
        && sheet.overlap([second, third])
        && !sheet.overlap(ends);
    let ends_may_be_later = !sheet.is_numeric(third)
        || is_whole(third)
            && (is_numbered || is_timed || !sheet.is_numeric(first) && is_whole(second));
    ends_may_be_later.then(|| {
        format!(
            "there is no header, and the first two of {} columns were taken as the ends; \
             see --columns",
            used.len()
        )
    })
}

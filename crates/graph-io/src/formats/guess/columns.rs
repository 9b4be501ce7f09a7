//! Settles which columns of a table are read: those that the user named, or a guess.

use super::sheet::{Kind, Sheet};
use super::{ends, names, pairs, readings};
use crate::formats::ReadOptions;
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::report::ReadReport;
use crate::formats::table::row::Row;
use crate::formats::text::is_number;

/// The columns to read, from 0.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Selection {
    pub(in crate::formats) ends: [usize; 2],
    pub(in crate::formats) weight: Option<usize>,
}

pub(in crate::formats) fn select_ends(
    sheet: &Sheet,
    options: &ReadOptions,
    report: &mut ReadReport,
) -> Parsed<[usize; 2]> {
    let Some(columns) = &options.columns else {
        let guess = ends::guess(sheet, options, &mut report.notes)?;
        report.guessed_columns = guess.is_open.then(|| readings::option(sheet, guess.ends));
        return Ok(guess.ends);
    };
    let found =
        [find(sheet, &columns.0[0], "--columns")?, find(sheet, &columns.0[1], "--columns")?];
    if found[0] == found[1] {
        refuse!(file: "--columns names column {} twice", found[0] + 1);
    }
    Ok(found)
}

/// The column of weights, if weights are wanted. If not, the report is told what could be one.
pub(in crate::formats) fn select_weight(
    sheet: &Sheet,
    ends: [usize; 2],
    options: &ReadOptions,
    report: &mut ReadReport,
) -> Parsed<Option<usize>> {
    if let Some(name) = &options.weight {
        let column = find(sheet, name, "--weight")?;
        if ends.contains(&column) {
            refuse!(file: "column {} is an end, and cannot be the weight too", sheet.shown(column));
        }
        return Ok(Some(column));
    }
    // Paired columns, such as `x1` and `x2`, describe the ends and not the edge.
    let pairs = sheet.header.map(pairs::find).unwrap_or_default();
    let is_paired = |at: usize| pairs.iter().any(|pair| pair.columns.contains(&at));
    let is_free =
        |&at: &usize| !ends.contains(&at) && (!is_paired(at) || names::is_score(sheet.name(at)));
    let others = (0..sheet.width()).filter(is_free);
    let is_named = |at| names::is_score(sheet.name(at));
    let may_be_numbers = |at| sheet.body.is_empty() || sheet.values(at).any(is_number);
    let mut found: Vec<_> =
        others.clone().filter(|&at| is_named(at) && may_be_numbers(at)).collect();
    if found.is_empty() {
        found.extend(others.clone().filter(|&at| sheet.kind(at) == Kind::Fraction));
    }
    let options_for = |columns: &[usize]| {
        let options = columns.iter().take(6).map(|&at| format!("--weight {}", sheet.argument(at)));
        options.collect::<Vec<_>>().join(" or ")
    };
    if !options.wants_weights() {
        report.unused_scores = (!found.is_empty()).then(|| options_for(&found));
        return Ok(None);
    }
    if found.is_empty() {
        let is_index = |at| sheet.header.is_some() && names::is_index(sheet.name(at));
        let has_numbers = |at| sheet.is_numeric(at) || sheet.header.is_none() && may_be_numbers(at);
        found.extend(others.filter(|&at| has_numbers(at) && !is_index(at)));
    }
    match found[..] {
        [column] => Ok(Some(column)),
        [] if sheet.body.iter().all(|row| row.width() < 2) => Ok(Some(ends[0].max(ends[1]) + 1)),
        [] => refuse!(file: "weights were asked for, but no column holds any; see --weight"),
        _ => refuse!(file: "several columns could be the weight; give {}", options_for(&found)),
    }
}

/// The column with this name, or else with this number.
fn find(sheet: &Sheet, name: &str, option: &str) -> Parsed<usize> {
    let width = sheet.body.iter().chain(sheet.header).map(Row::width).max().unwrap_or(usize::MAX);
    let by_name = sheet.header.and_then(|header| {
        let position = |is_it: &dyn Fn(&str) -> bool| header.fields().position(is_it);
        let folded = names::fold(name);
        position(&|field| field == name)
            .or_else(|| position(&|field| !is_number(name) && names::fold(field) == folded))
    });
    match (by_name, name.parse::<usize>(), sheet.header) {
        (Some(column), ..) => Ok(column),
        (_, Ok(0), _) => refuse!(file: "{option} counts from 1, so there is no column 0"),
        (_, Ok(number), _) if number <= width => Ok(number - 1),
        (_, Ok(number), _) => refuse!(file: "there is no column {number}: rows have {width}"),
        (.., Some(header)) => {
            refuse!(file: "there is no column {} in the header {}", shown(name), header.shown())
        }
        (.., None) => refuse!(file: "there is no header with a column {}", shown(name)),
    }
}

/// Whether the rows start with R's row names, which have no heading. The other way to be a heading
/// short is an unnamed weight at the end.
pub(in crate::formats) fn has_row_names(
    header: &Row,
    body: &[Row],
    options: &ReadOptions,
) -> Parsed<bool> {
    let (rows, last) = (body.iter().filter(|row| row.width() > 1), header.width());
    let is_wider = |row: &Row| (row.width()..=row.slots()).contains(&(last + 1));
    if !rows.clone().all(is_wider) || rows.clone().all(|row| row.width() <= last) {
        return Ok(false);
    }
    let body: &[Row] = &rows.cloned().collect::<Vec<_>>();
    let sheet = Sheet::new(None, body);
    let is_numbered = body.iter().take(3).zip(1u64..).all(|(row, n)| row.get(0).parse() == Ok(n));
    if header.quoted && is_numbered {
        return Ok(true);
    }
    if sheet.distinct(0) < body.len() {
        return Ok(false);
    }
    let named = pairs::find(header).first().map_or([0, 1], |pair| pair.columns);
    let shifted = named.map(|at| at + 1);
    let are_alike = |[a, b]: [usize; 2]| sheet.kind(a) == sheet.kind(b) && sheet.holds_labels(a);
    let are_linked = |ends| are_alike(ends) && sheet.overlap(ends);
    let counts = sheet.counts_rows(0) && body.len() > 1;
    Ok(match (are_alike(named), are_alike(shifted)) {
        (false, true) => sheet.kind(0) == Kind::Whole || are_linked(shifted),
        (false, false) => counts && shifted.iter().all(|&at| sheet.holds_labels(at)),
        (true, false) => false,
        (true, true) if counts && last > 2 => true,
        (true, true) if counts && options.columns.is_none() => refuse!(file:
            "each row has one field more than the header; give --columns 2,3 if the first is a \
             row number, or --columns 1,2 if the last is a weight"
        ),
        (true, true) => sheet.kind(0) == Kind::Text && are_linked(shifted) && !are_linked(named),
    })
}

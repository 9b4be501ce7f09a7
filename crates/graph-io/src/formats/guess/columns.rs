//! Settles which columns of a table are read: those that the user named, or a guess.

use super::groups::Group;
use super::sheet::{Kind, Sheet};
use super::{ends, names, pairs, readings};
use crate::formats::ReadOptions;
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::report::ReadReport;
use crate::formats::table::row::Row;
use crate::formats::text::is_number;

/// A message offers no more readings than this.
pub(super) const MOST_OFFERED: usize = 6;

/// The columns of an edge list, from 0.
pub(in crate::formats) struct Selection {
    /// For each end, the parts of its id. Most ids have one.
    pub(in crate::formats) ends: [Vec<usize>; 2],
    /// The columns that may show that an id names several things.
    pub(in crate::formats) group: Option<Group>,
    pub(in crate::formats) weight: Option<usize>,
}

impl Selection {
    pub(super) fn of(ends: [usize; 2]) -> Self {
        Self { ends: ends.map(|at| vec![at]), group: None, weight: None }
    }

    /// The last column of each end, which holds the id within any family or data set.
    pub(in crate::formats) fn ids(&self) -> [usize; 2] {
        self.ends.each_ref().map(|parts| parts[parts.len() - 1])
    }

    pub(in crate::formats) fn id_column_count(&self) -> usize {
        self.ends[0].len() + self.ends[1].len()
    }

    /// Whether an end has several columns.
    pub(in crate::formats) fn is_joined(&self) -> bool {
        self.id_column_count() > 2
    }

    /// Every column that is read: those of the first end, of the second, of the group, and then
    /// the weight.
    pub(in crate::formats) fn all(&self) -> Vec<usize> {
        let mut columns = self.ends.concat();
        columns.extend(self.group.iter().flat_map(|group| group.columns));
        columns.extend(self.weight);
        columns
    }

    pub(super) fn after_ends(&self) -> usize {
        self.ends.iter().flatten().max().map_or(0, |last| last + 1)
    }

    fn is_end(&self, column: usize) -> bool {
        self.ends.iter().any(|parts| parts.contains(&column))
    }
}

/// The ends, with no weight yet.
pub(in crate::formats) fn select_ends(
    sheet: &Sheet,
    options: &ReadOptions,
    report: &mut ReadReport,
) -> Parsed<Selection> {
    let Some(columns) = &options.columns else {
        let guess = ends::guess(sheet, options, &mut report.notes)?;
        report.guessed_columns = guess.is_open.then(|| readings::option(sheet, guess.ends));
        return Ok(Selection { group: guess.group, ..Selection::of(guess.ends) });
    };
    let first = find_joined(sheet, &columns.0[0], "--columns")?;
    let second = find_joined(sheet, &columns.0[1], "--columns")?;
    if first == second {
        refuse!(file: "--columns names column {} twice", first[0] + 1);
    }
    Ok(Selection { ends: [first, second], group: None, weight: None })
}

/// The column of weights, if weights are wanted. If not, the report is told what could be one.
pub(in crate::formats) fn select_weight(
    sheet: &Sheet,
    selection: &Selection,
    options: &ReadOptions,
    report: &mut ReadReport,
) -> Parsed<Option<usize>> {
    let column = match &options.weight {
        Some(name) => find(sheet, name, "--weight")?,
        None if options.wants_weights() => guess_weight(sheet, selection, options)?,
        None => {
            let scores = likely_scores(sheet, selection, options);
            report.unused_scores = (!scores.is_empty()).then(|| weight_options(sheet, &scores));
            return Ok(None);
        }
    };
    if selection.is_end(column) {
        refuse!(file: "column {} is an end, and cannot be the weight too", sheet.shown(column));
    }
    if names::is_distance(sheet.name(column)) && !options.distances {
        report.notes.push(format!(
            "the weights in {} were read as similarities, where more is closer; if less is \
             closer, give --distances",
            sheet.shown(column)
        ));
    }
    Ok(Some(column))
}

/// The columns that may say something of the edge. Paired ones, such as `x1` and `x2`, describe
/// its ends instead.
fn about_the_edge(sheet: &Sheet, selection: &Selection) -> Vec<usize> {
    let pairs = sheet.header.map(pairs::find).unwrap_or_default();
    let is_paired = |at: usize| pairs.iter().any(|pair| pair.columns.contains(&at));
    let mut columns: Vec<usize> = (0..sheet.width().min(sheet.stored_width)).collect();
    columns
        .retain(|&at| !selection.is_end(at) && (!is_paired(at) || names::is_score(sheet.name(at))));
    columns
}

fn may_be_numbers(sheet: &Sheet, column: usize) -> bool {
    sheet.body.is_empty() || sheet.values(column).any(is_number)
}

/// The columns that are named like scores, or failing that, those of fractions.
fn likely_scores(sheet: &Sheet, selection: &Selection, options: &ReadOptions) -> Vec<usize> {
    let columns = about_the_edge(sheet, selection);
    let tests: [&dyn Fn(usize) -> bool; 3] = [
        &|at| options.distances && names::is_distance(sheet.name(at)) && may_be_numbers(sheet, at),
        &|at| names::is_score(sheet.name(at)) && may_be_numbers(sheet, at),
        &|at| sheet.kind(at) == Kind::Fraction,
    ];
    let passing = tests.map(|test| Vec::from_iter(columns.iter().copied().filter(|&at| test(at))));
    passing.into_iter().find(|columns| !columns.is_empty()).unwrap_or_default()
}

fn guess_weight(sheet: &Sheet, selection: &Selection, options: &ReadOptions) -> Parsed<usize> {
    let mut found = likely_scores(sheet, selection, options);
    if found.is_empty() {
        found = about_the_edge(sheet, selection);
        found.retain(|&at| match sheet.header {
            Some(_) => sheet.is_numeric(at) && !names::is_code(sheet.name(at)),
            None => may_be_numbers(sheet, at),
        });
    }
    match found[..] {
        [column] => Ok(column),
        // Only lone vertices have been seen so far.
        [] if sheet.body.iter().all(|row| row.width() < 2) => Ok(selection.after_ends()),
        [] => refuse!(file: "weights were asked for, but no column holds any; see --weight"),
        _ => {
            refuse!(file: "several columns could be the weight; give {}", weight_options(sheet, &found))
        }
    }
}

fn weight_options(sheet: &Sheet, columns: &[usize]) -> String {
    let option = |&at: &usize| format!("--weight {}", sheet.argument(at));
    Vec::from_iter(columns.iter().take(MOST_OFFERED).map(option)).join(" or ")
}

/// The columns that `argument` names: one, or several joined by `+`. A column whose own name has a
/// `+` wins.
pub(in crate::formats) fn find_joined(
    sheet: &Sheet,
    argument: &str,
    option: &str,
) -> Parsed<Vec<usize>> {
    let exactly = |name: &str| sheet.header?.fields().position(|field| field == name);
    let pieces: Vec<&str> = argument.split('+').collect();
    if pieces.len() == 1 {
        return Ok(vec![find(sheet, argument, option)?]);
    }
    let mut columns = Vec::new();
    let mut rest = &pieces[..];
    while !rest.is_empty() {
        let longest_name = (2..=rest.len())
            .rev()
            .find_map(|length| Some((exactly(rest[..length].join("+").trim())?, length)));
        let (column, length) = match longest_name {
            Some(found) => found,
            None if rest[0].trim().is_empty() => {
                refuse!(file: "{option} needs a column on each side of the + in {}", shown(argument))
            }
            None => (find(sheet, rest[0].trim(), option)?, 1),
        };
        columns.push(column);
        rest = &rest[length..];
    }
    Ok(columns)
}

/// The column with this name, or else with this number. Case and punctuation need not match.
fn find(sheet: &Sheet, name: &str, option: &str) -> Parsed<usize> {
    let widths = sheet.body.iter().map(Row::width).chain(sheet.header.map(Row::slots));
    let width = widths.max().unwrap_or(usize::MAX);
    let by_name = sheet.header.and_then(|header| {
        let folded = names::fold(name);
        let is_alike = |field: &str| !is_number(name) && names::fold(field) == folded;
        header
            .fields()
            .position(|field| field == name)
            .or_else(|| header.fields().position(is_alike))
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

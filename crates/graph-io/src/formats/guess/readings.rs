//! The columns that could hold the ends, and the words that offer each reading to the user.

use super::columns::MOST_OFFERED;
use super::names;
use super::sheet::{Kind, Sheet};
use crate::formats::fault::Fault;

pub(in crate::formats) type Ends = [usize; 2];

/// The columns that have a name, or if there is no header, a value.
pub(in crate::formats) fn used(sheet: &Sheet) -> Vec<usize> {
    let is_used = |&at: &usize| match sheet.header {
        Some(_) => !sheet.name(at).is_empty(),
        None => sheet.values(at).next().is_some(),
    };
    (0..sheet.width()).filter(is_used).collect()
}

/// The columns that neither their name nor their values rule out.
pub(in crate::formats) fn eligible(sheet: &Sheet) -> Vec<usize> {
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

pub(in crate::formats) fn taken(sheet: &Sheet, ends: Ends) -> String {
    let [a, b] = ends.map(|at| sheet.shown(at));
    format!("the columns {a} and {b} were taken as the ends; see --columns")
}

pub(in crate::formats) fn option(sheet: &Sheet, [a, b]: Ends) -> String {
    format!("--columns {},{}", sheet.argument(a), sheet.argument(b))
}

pub(in crate::formats) fn ambiguous(
    sheet: &Sheet,
    readings: impl IntoIterator<Item = Ends>,
) -> Fault {
    let options: Vec<_> =
        readings.into_iter().take(MOST_OFFERED).map(|ends| option(sheet, ends)).collect();
    Fault::File(format!(
        "several pairs of columns could be the ends; give {}",
        options.join(" or ")
    ))
}

//! R writes the name of each row before its fields, and gives that column no heading.

use super::pairs;
use super::sheet::{Kind, Sheet};
use crate::formats::ReadOptions;
use crate::formats::fault::{Parsed, refuse};
use crate::formats::table::row::Row;

/// Whether the rows start with row names. The other way for a header to be one name short is an
/// unnamed weight at the end.
pub(super) fn are_present(header: &Row, body: &[Row], options: &ReadOptions) -> Parsed<bool> {
    let named_width = header.width();
    let rows = body.iter().filter(|row| row.width() > 1);
    let is_one_wider = |row: &Row| (row.width()..=row.slots()).contains(&(named_width + 1));
    if !rows.clone().all(is_one_wider) || rows.clone().all(|row| row.width() <= named_width) {
        return Ok(false);
    }
    let body: Vec<Row> = rows.cloned().collect();
    let sheet = Sheet::new(None, &body);
    let is_numbered = body.iter().take(3).zip(1u64..).all(|(row, n)| row.get(0).parse() == Ok(n));
    if header.quoted && is_numbered {
        return Ok(true);
    }
    // Row names are all different.
    if sheet.distinct(0) < body.len() {
        return Ok(false);
    }

    // The ends are under their names if there are no row names, and else one further on.
    let under_names = pairs::find(header).first().map_or([0, 1], |pair| pair.columns);
    let shifted = under_names.map(|at| at + 1);
    let are_alike = |[a, b]: [usize; 2]| sheet.kind(a) == sheet.kind(b) && sheet.holds_labels(a);
    let are_linked = |ends| are_alike(ends) && sheet.overlap(ends);
    let counts_rows = sheet.counts_rows(0) && body.len() > 1;
    Ok(match (are_alike(under_names), are_alike(shifted)) {
        (false, true) => sheet.kind(0) == Kind::Whole || are_linked(shifted),
        (false, false) => counts_rows && shifted.iter().all(|&at| sheet.holds_labels(at)),
        (true, false) => false,
        (true, true) if counts_rows && named_width > 2 => true,
        (true, true) if counts_rows && options.columns.is_none() => refuse!(file:
            "each row has one field more than the header; give --columns 2,3 if the first is a \
             row number, or --columns 1,2 if the last is a weight"
        ),
        (true, true) => {
            sheet.kind(0) == Kind::Text && are_linked(shifted) && !are_linked(under_names)
        }
    })
}

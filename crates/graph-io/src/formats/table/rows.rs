//! Reads the rows of an edge list whose layout is settled.

use lca_vicinity::Side;

use super::doubts::Doubts;
use super::integers::Scanner;
use super::row::Row;
use crate::formats::fault::{Parsed, refuse};
use crate::formats::guess::layout::Layout;
use crate::formats::output::Output;
use crate::formats::spelling::Speller;
use crate::formats::text::{Input, is_digits};
use crate::formats::{Delimiter, Format, ReadOptions};

pub(in crate::formats) fn read(
    input: &mut Input,
    layout: &Layout,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed {
    let (dialect, mut row) = (layout.dialect, Row::default());
    let delimiter_was_given = options.delimiter.is_some() || options.format == Some(Format::Tsv);
    let mut doubts = Doubts::new(layout, delimiter_was_given);
    let mut scanner = Scanner::new(dialect.delimiter, doubts.width());
    let is_plain = layout.columns.ends == [0, 1]
        && layout.lists.is_none()
        && !out.weighs()
        && !options.missing.iter().any(|text| is_digits(text));
    let mut speller = Speller::new(options);
    // A title's quotes need not pair up.
    while input.line() + 1 < layout.preamble_end && input.next_line()?.is_some() {}
    loop {
        if is_plain && input.line() >= layout.preamble_end {
            scanner.run(input, out, |_| true)?;
        }
        if !dialect.next_row(input, &mut row, |line, number| doubts.is_row(line, number))? {
            break;
        }
        if row.line <= layout.preamble_end || row.width() == 0 {
            continue;
        }
        match layout.ends(&row) {
            ["", ""] => {
                let [a, b] = layout.columns.ends.map(|column| column + 1);
                refuse!("{} has no label in column {a} or {b}; see --columns", row.shown())
            }
            [_, "#"] if dialect.delimiter == Delimiter::Space && !row.quoted => {
                refuse!("a comment must start its line, and a label that is # needs quotes")
            }
            ends @ ([label, ""] | ["", label]) => {
                if layout.lists.is_none() {
                    doubts.lone_label(&row, label, input.ended_within_line())?;
                }
                out.row(speller.spell(ends), "")?;
            }
            _ if doubts.is_header_again(&row) => {}
            mut ends if let Some(lists) = layout.lists => {
                let (cell, side) =
                    (ends[lists.end], if lists.end == 1 { Side::Ball } else { Side::Bin });
                out.vertex(speller.spell(ends)[1 - lists.end], side)?;
                for item in lists.items(cell) {
                    ends[lists.end] = item;
                    out.row(speller.spell(ends), "")?;
                }
            }
            ends => {
                let ends = speller.spell(ends);
                if !ends.contains(&"") {
                    doubts.edge(&row, ends);
                }
                out.row(ends, layout.weight(&row))?;
            }
        }
    }
    out.report.notes.extend(doubts.tally.into_notes());
    Ok(())
}

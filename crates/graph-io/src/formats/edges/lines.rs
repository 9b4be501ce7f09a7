//! Reads the lines of an edge list whose layout is settled.
//!
//! Three readers take turns, and each stops at a line that it is not sure of: one for rows of two
//! integers, one for plain rows, and the general one, which reads a single row of any kind.

use lca_vicinity::Side;

use super::doubts::Doubts;
use super::groups::GroupWatch;
use super::lists::Lists;
use super::rows::{EdgeRows, Origin};
use crate::formats::fault::{Parsed, refuse};
use crate::formats::guess::layout::Layout;
use crate::formats::output::Output;
use crate::formats::spelling::Speller;
use crate::formats::table::integers::Scanner;
use crate::formats::table::row::Row;
use crate::formats::table::splitter::Splitter;
use crate::formats::text::Input;
use crate::formats::{Delimiter, Format, ReadOptions};

/// Returns notes.
pub(super) fn read(
    input: &mut Input,
    file: &str,
    layout: &Layout,
    group: Option<&mut GroupWatch>,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed<Vec<String>> {
    let selection = &layout.columns;
    let columns = selection.all();
    let delimiter_was_given = options.delimiter.is_some() || options.format == Some(Format::Tsv);
    let doubts = Doubts::new(layout, delimiter_was_given);
    let mut edges = EdgeRows::new(selection, "line", &layout.body, group, options);
    let mut scanner = Scanner::new(layout.dialect.delimiter, layout.usual_width());
    let mut splitter = Splitter::new(file, layout, &columns, selection.id_column_count());
    let has_plain_rows = layout.lists.is_none() && layout.attribute.is_none();
    let has_integer_rows = has_plain_rows
        && columns == [0, 1]
        && layout.folder_value(1).is_none()
        && !out.weighs()
        && edges.are_integers_plain();

    let mut row = Row::default();
    layout.skip_preamble(input)?;
    loop {
        if has_integer_rows {
            scanner.run(input, out, |_| true)?;
        }
        if has_plain_rows {
            let (batch, lines) = splitter.plain_rows(input);
            if batch.rows() > 0 {
                let show = |row| layout.dialect.split(lines.lines().nth(row).unwrap_or("")).shown();
                let first = batch.position(0);
                edges.take(
                    batch,
                    Origin { first, show: Some(&show), has_checked_lone_ends: true },
                    out,
                )?;
                input.consume(lines.len(), batch.rows() as u64);
                continue;
            }
        }
        let is_row = |line: &str, number| doubts.is_row(line, number, &mut edges.tally);
        if !layout.dialect.next_row(input, &mut row, is_row)? {
            return Ok(edges.into_notes());
        }
        if row.width() == 0 {
            continue;
        }
        match layout.ends(&row) {
            ["", ""] => {
                let [a, b] = selection.ids().map(|column| column + 1);
                refuse!("{} has no label in column {a} or {b}; see --columns", row.shown())
            }
            [_, "#"] if layout.dialect.delimiter == Delimiter::Space && !row.quoted => {
                refuse!("a comment must start its line, and a label that is # needs quotes")
            }
            [_, ""] | ["", _] if layout.lists.is_some() || selection.is_joined() => {}
            [label, ""] | ["", label] => {
                doubts.lone_label(&row, label, input.ended_within_line(), &mut edges.tally)?;
            }
            _ if doubts.is_header_again(&row, &mut edges.tally) => continue,
            ends if let Some(lists) = layout.lists => {
                read_list(ends, lists, options, out)?;
                continue;
            }
            ends => doubts.edge(&row, ends, &mut edges.tally),
        }
        let weight = layout.attribute.as_ref().map(|key| attribute(&row, key));
        let origin = Origin {
            first: row.line,
            show: Some(&|_| row.shown()),
            has_checked_lone_ends: !selection.is_joined(),
        };
        edges.take(splitter.single_row(&row, weight), origin, out)?;
    }
}

/// A row with a label at one end, and a list of its neighbours at the other.
fn read_list(mut ends: [&str; 2], lists: Lists, options: &ReadOptions, out: &mut Output) -> Parsed {
    let mut speller = Speller::new(options);
    let cell = ends[lists.end];
    let owner = 1 - lists.end;
    out.vertex(speller.spell(ends)[owner], [Side::Ball, Side::Bin][owner])?;
    for item in lists.items(cell) {
        ends[lists.end] = item;
        out.row(speller.spell(ends), "")?;
    }
    Ok(())
}

/// The value of `key` in the `{'weight': 0.5}` that NetworkX puts after the ends; empty if absent.
fn attribute<'a>(row: &'a Row, key: &str) -> &'a str {
    let mut entries = row.tail.split(['{', ',', '}']).filter_map(|entry| entry.split_once(':'));
    let entry = entries.find(|(name, _)| name.trim().trim_matches(['\'', '"']) == key);
    let value = entry.map_or("", |(_, value)| value.trim());
    // NumPy writes `np.float64(0.5)`.
    value.split_once('(').map_or(value, |(_, number)| number.trim_end_matches(')'))
}

//! Tables with any delimiter: edge lists from SNAP, KONECT or a spreadsheet, and matrices.

mod doubts;
pub(super) mod integers;
pub(super) mod lists;
pub(super) mod matrix;
mod parts;
pub(super) mod row;
mod rows;

use super::fault::Parsed;
use super::guess::counts::Declared;
use super::guess::layout::{Layout, Shape};
use super::guess::{counts, lookalikes};
use super::output::{Output, Siding};
use super::text::{Input, Sample, is_number};
use super::{Delimiter, Format, ReadOptions, ReadReport};
pub(super) use parts::PartReader;
use row::Row;

pub(super) fn read(input: &mut Input, options: &ReadOptions, out: &mut Output) -> Parsed {
    let sample = input.sample()?;
    let declared = Declared::parse(sample.text);
    if declared.bipartite {
        out.ask_for_sides(Siding::Prefixed);
    }
    let layout = match Shape::guess(sample, options, &declared, &mut out.report)? {
        Shape::Edges(layout) => layout,
        Shape::Matrix(matrix) => return matrix.read(input, options, out),
    };
    rows::read(input, &layout, options, out)?;

    let found = out.report.edges_read;
    if options.format.is_none() && options.columns.is_none() && is_large_square(&layout, found) {
        return Err(lookalikes::refusal(&layout.body[0], lookalikes::MATRIX));
    }
    out.report.vertices_declared = declared.vertices;
    let notes = &mut out.report.notes;
    notes.extend(declared.shortfall(found));
    notes.extend(declared.removals());
    if options.header.is_none() && layout.header.is_none() {
        notes.extend(counts::size_line(&layout.body, found));
    }
    if found == 0 {
        notes.push("the file has no row with two labels, so the graph has no edges".into());
    }
    Ok(())
}

/// Whether an adjacency list is a table with a list in one cell of each row.
pub(super) fn has_lists(sample: Sample, options: &ReadOptions) -> bool {
    let (declared, mut report) = (Declared::parse(sample.text), ReadReport::new(Format::EdgeList));
    match Shape::guess(sample, options, &declared, &mut report) {
        Ok(Shape::Edges(layout)) => {
            // Blanks and commas alone make an ordinary adjacency list.
            let is_plain = layout.header.is_none()
                && matches!(
                    layout.dialect.delimiter,
                    Delimiter::Tab | Delimiter::Space | Delimiter::Comma
                )
                && !sample.text.contains([';', '|', '"', '[', '{', '(']);
            layout.lists.is_some() && !is_plain
        }
        _ => false,
    }
}

/// A matrix that is larger than the sample shows its shape only at its end.
fn is_large_square(layout: &Layout, rows: u64) -> bool {
    let is_numbers = |row: &Row| row.width() as u64 == rows && row.fields().all(is_number);
    layout.header.is_none() && rows >= 8 && layout.body.iter().all(is_numbers)
}

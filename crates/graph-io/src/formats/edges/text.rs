//! Tables with any delimiter: edge lists from SNAP, KONECT or a spreadsheet, and matrices.

use super::groups::GroupWatch;
use super::lines;
use crate::Error;
use crate::formats::fault::{Fault, Parsed, refuse};
use crate::formats::guess::counts::{self, Declared};
use crate::formats::guess::layout::{FolderColumns, Layout, Shape};
use crate::formats::guess::lookalikes;
use crate::formats::output::{Output, Siding};
use crate::formats::table::folder::{self, FolderSample};
use crate::formats::table::row::Row;
use crate::formats::text::{Input, Sample, extension, is_number};
use crate::formats::{Delimiter, Format, Parts, ReadOptions, ReadReport, detect, escaped};

/// A smaller square of numbers fits in the sample, where it is judged by its values.
const SMALLEST_LARGE_SQUARE: u64 = 8;

pub(in crate::formats) fn read(
    input: &mut Input,
    file: &str,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed {
    let sample = input.sample()?;
    let declared = Declared::parse(sample.text);
    let layout = match guess(sample, &FolderColumns::default(), &declared, options, out)? {
        Shape::Edges(layout) => layout,
        Shape::Matrix(matrix) => return matrix.read(input, options, out),
    };
    let mut group = GroupWatch::of(&layout.columns);
    let doubts = lines::read(input, file, &layout, group.as_mut(), options, out)?;

    let found = out.report.edges_read;
    if options.format.is_none() && options.columns.is_none() && is_large_square(&layout, found) {
        return Err(lookalikes::refusal(&layout.body[0], lookalikes::MATRIX));
    }
    out.report.vertices_declared = declared.vertices;
    let notes = &mut out.report.notes;
    notes.extend(group.and_then(GroupWatch::into_note));
    notes.extend(doubts);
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

/// Reads a folder of text parts. `observe` is told how many bytes are done.
pub(in crate::formats) fn read_folder(
    parts: &Parts,
    options: &ReadOptions,
    out: &mut Output,
    observe: &dyn Fn(u64),
) -> Result<(), Error> {
    let locate = |fault: Fault| fault.locate(&parts.files[0].name, 0);
    let top = FolderSample::take(parts, options, |sample, name| check_part(sample, name, options))?;
    let declared = Declared::parse(top.sample().text);
    let shape = guess(top.sample(), &top.columns, &declared, options, out).map_err(locate)?;
    let Shape::Edges(mut layout) = shape else {
        return Err(locate(Fault::File("a matrix must be one file, and not a folder".into())));
    };
    let ends = layout.columns.ends.concat();
    let mut group = GroupWatch::of(&layout.columns);
    let read = |input: &mut Input, name: &str, layout: &Layout| {
        check_part(input.sample()?, name, options)?;
        lines::read(input, name, layout, group.as_mut(), options, out)
    };
    folder::read_each(parts, &mut layout, &ends, options, observe, read)?.add_to(&mut out.report);
    out.report.notes.extend(group.and_then(GroupWatch::into_note));
    Ok(())
}

fn guess(
    sample: Sample,
    folder: &FolderColumns,
    declared: &Declared,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed<Shape> {
    if declared.bipartite {
        out.ask_for_sides(Siding::Prefixed);
    }
    Shape::guess(sample, folder, options, declared, &mut out.report)
}

fn check_part(sample: Sample, name: &str, options: &ReadOptions) -> Parsed {
    let format = match options.format {
        Some(format) => format,
        None => detect::format(sample, &extension(name), options, &mut Vec::new())?,
    };
    let is_table = matches!(format, Format::EdgeList | Format::Csv | Format::Tsv);
    if !is_table || escaped::is_marked(sample.text) {
        refuse!(file:
            "the parts of a folder must be plain edge lists or Parquet, but this is {format}; \
             see --input-format"
        );
    }
    options.check_against(format)
}

/// Whether an adjacency list is a table with a list in one cell of each row.
pub(in crate::formats) fn has_lists(sample: Sample, options: &ReadOptions) -> bool {
    let declared = Declared::parse(sample.text);
    let mut unused = ReadReport::new(Format::EdgeList);
    let shape = Shape::guess(sample, &FolderColumns::default(), options, &declared, &mut unused);
    let Ok(Shape::Edges(layout)) = shape else { return false };
    // Blanks and commas alone make an ordinary adjacency list.
    let is_ordinary = layout.header.is_none()
        && matches!(layout.dialect.delimiter, Delimiter::Tab | Delimiter::Space | Delimiter::Comma)
        && !sample.text.contains([';', '|', '"', '[', '{', '(']);
    layout.lists.is_some() && !is_ordinary
}

/// A matrix that is larger than the sample shows its shape only at its end.
fn is_large_square(layout: &Layout, rows: u64) -> bool {
    let is_numbers = |row: &Row| row.width() as u64 == rows && row.fields().all(is_number);
    layout.header.is_none() && rows >= SMALLEST_LARGE_SQUARE && layout.body.iter().all(is_numbers)
}

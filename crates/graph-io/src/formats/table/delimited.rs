//! Delimited text whose columns the user has named, in one file or in a folder of parts.

use super::folder::{self, FolderSample};
use super::row::Row;
use super::splitter::Splitter;
use super::{ColumnType, Field, Visit};
use crate::Error;
use crate::formats::fault::{Fault, Parsed, refuse};
use crate::formats::guess::layout::{FolderColumns, Layout};
use crate::formats::text::{Input, is_comment};
use crate::formats::{Content, Format, Parts, ReadOptions, ReadReport};

pub(super) struct Delimited<'a> {
    name: String,
    text: Text<'a>,
    layout: Layout,
}

enum Text<'a> {
    File(Input<'a>),
    Folder(Parts),
}

impl<'a> Delimited<'a> {
    pub(super) fn open(
        content: Content<'a>,
        name: &str,
        options: &ReadOptions,
        asked: &[&str],
        report: &mut ReadReport,
    ) -> Result<Self, Error> {
        let locate = |fault: Fault| fault.locate(name, 0);
        if let Some(format) = options.format
            && !matches!(format, Format::EdgeList | Format::Csv | Format::Tsv)
        {
            let message = format!("the file is read as a table, so its format cannot be {format}");
            return Err(locate(Fault::File(message)));
        }
        let (text, layout) = match content {
            Content::Stream(stream) => {
                let mut input = Input::open(stream, name, options.encoding).map_err(locate)?;
                let sample = input.sample().map_err(locate)?;
                let none = FolderColumns::default();
                let layout = Layout::of_records(sample, &none, options, asked, report);
                (Text::File(input), layout)
            }
            Content::Parts(parts) => {
                let top = FolderSample::take(&parts, options, |_, _| Ok(()))?;
                let layout = Layout::of_records(top.sample(), &top.columns, options, asked, report);
                (Text::Folder(parts), layout)
            }
            #[cfg(feature = "arrow")]
            Content::Frame(_) => {
                return Err(locate(Fault::File("a data frame is not text".into())));
            }
        };
        Ok(Self { name: name.into(), text, layout: layout.map_err(locate)? })
    }

    pub(super) fn has_header(&self) -> bool {
        self.layout.header.is_some()
    }

    pub(super) fn first_rows(&self) -> &[Row] {
        &self.layout.body
    }

    pub(super) fn fields(&self) -> Vec<Field> {
        let header = self.layout.header.as_ref();
        let width = self.layout.body.iter().chain(header).map(Row::slots).max().unwrap_or(0);
        let name = |at| header.map_or("", |header| header.get(at));
        (0..width).map(|at| Field::new(name(at), ColumnType::Written)).collect()
    }

    pub(super) fn scan(
        self,
        columns: &[usize],
        options: &ReadOptions,
        report: &mut ReadReport,
        visit: Visit,
    ) -> Result<(), Error> {
        let Self { name, text, mut layout } = self;
        match text {
            Text::File(mut input) => {
                let notes = read_rows(&mut input, &name, &layout, columns, visit);
                let notes = notes.and_then(|notes| input.drain().map(|()| notes));
                report.notes.extend(notes.map_err(|fault| fault.locate(&name, input.line()))?);
                report.describe_text(&input);
            }
            Text::Folder(parts) => {
                let read = |input: &mut Input, name: &str, layout: &Layout| {
                    read_rows(input, name, layout, columns, visit)
                };
                folder::read_each(&parts, &mut layout, columns, options, &|_| (), read)?
                    .add_to(report);
            }
        }
        Ok(())
    }
}

/// Returns notes.
fn read_rows(
    input: &mut Input,
    file: &str,
    layout: &Layout,
    columns: &[usize],
    visit: Visit,
) -> Parsed<Vec<String>> {
    let mut splitter = Splitter::new(file, layout, columns, 0);
    let width = layout.header.as_ref().map_or(0, Row::slots).min(layout.stored_width);
    let mut row = Row::default();
    let mut first_comment = None;
    layout.skip_preamble(input)?;
    loop {
        let (batch, lines) = splitter.plain_rows(input);
        if batch.rows() > 0 {
            visit(batch)?;
            input.consume(lines.len(), batch.rows() as u64);
            continue;
        }
        // An id or a key may start with `#`, and then its row has all the fields.
        let is_row = |line: &str, number| {
            let is_full = width > 1 && layout.dialect.split(line).slots() == width;
            let is_row = is_comment(line) && is_full;
            if is_comment(line) && !is_row {
                first_comment.get_or_insert(number);
            }
            is_row
        };
        if !layout.dialect.next_row(input, &mut row, is_row)? {
            break;
        }
        if row.width() == 0 || layout.is_header(&row) {
            continue;
        }
        if layout.header.is_some() && row.width() > width {
            refuse!(
                "{} has more fields than the header; a value that holds a {} needs quotes",
                row.shown(),
                layout.dialect.delimiter
            );
        }
        visit(splitter.single_row(&row, None))?;
    }
    let skipped = first_comment.filter(|_| layout.header.is_some());
    Ok(Vec::from_iter(skipped.map(|line| {
        format!("line {line} was skipped as a comment; a value that starts so needs quotes")
    })))
}

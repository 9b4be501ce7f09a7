//! Everything that is settled about a table of text before its first row is read.

use super::columns::{self, Selection};
use super::counts::Declared;
use super::margins::Margins;
use super::sheet::Sheet;
use super::{commented, dialect, header, lookalikes, matrices, names, pairs, row_names};
use crate::formats::edges::lists::Lists;
use crate::formats::edges::matrix::Matrix;
use crate::formats::fault::{Parsed, refuse};
use crate::formats::table::row::{Dialect, Row};
use crate::formats::text::{Input, Sample, is_blank_or_comment, is_digits, words};
use crate::formats::{Delimiter, Format, ReadOptions, ReadReport};

/// The two ways in which a table can hold a graph.
pub(in crate::formats) enum Shape {
    Edges(Box<Layout>),
    Matrix(Matrix),
}

pub(in crate::formats) struct Layout {
    pub(in crate::formats) dialect: Dialect,
    /// With an empty first name above R's row names.
    pub(in crate::formats) header: Option<Row>,
    pub(in crate::formats) is_header_commented: bool,
    /// The lines above the first row: comments, titles and the header.
    pub(in crate::formats) preamble: Vec<String>,
    /// How many such lines the current file has. A later part of a folder may have none.
    pub(in crate::formats) preamble_end: u64,
    /// The first rows.
    pub(in crate::formats) body: Vec<Row>,
    /// The columns from this one on are not in the text, but in the names of its folders.
    pub(in crate::formats) stored_width: usize,
    /// Their values for the current part.
    pub(in crate::formats) folder_values: Vec<String>,
    /// The rest is only for edge lists.
    pub(in crate::formats) columns: Selection,
    /// The key of the weight, if each row ends in NetworkX's `{'weight': 0.5}`.
    pub(in crate::formats) attribute: Option<String>,
    pub(in crate::formats) lists: Option<Lists>,
}

/// The columns that are in the names of a folder's subfolders, as `day=2` is.
#[derive(Default)]
pub(in crate::formats) struct FolderColumns {
    pub(in crate::formats) names: Vec<String>,
    /// The line of the sample at which each part starts, and that part's values.
    pub(in crate::formats) starts: Vec<(u64, Vec<String>)>,
}

impl Shape {
    pub(in crate::formats) fn guess(
        sample: Sample,
        folder: &FolderColumns,
        options: &ReadOptions,
        declared: &Declared,
        report: &mut ReadReport,
    ) -> Parsed<Self> {
        let may_be_one_column = !folder.names.is_empty();
        let top =
            Top::of(sample, options, declared.delimiter, may_be_one_column, &mut report.notes);
        let is_whole = sample.complete && top.rows.len() < Dialect::FIRST_ROWS;
        let is_asked = options.format == Some(Format::AdjacencyMatrix);
        let is_open = matches!(options.format, None | Some(Format::Csv | Format::Tsv))
            && options.columns.is_none();
        if (is_asked || is_open)
            && options.header != Some(false)
            && let Some(margins) = Margins::evident(&top.rows, is_whole)
        {
            return Ok(Self::Matrix(Matrix::new(top.dialect, margins)));
        }
        if is_asked {
            let margins = Margins::asked(&top.rows, is_whole, options)?;
            return Ok(Self::Matrix(Matrix::new(top.dialect, margins)));
        }
        let may_be_refused = options.format.is_none() && is_open && !declared.is_konect;
        if may_be_refused && matrices::is_triangle(&top.rows) {
            return Err(lookalikes::refusal(&top.rows[0], lookalikes::MATRIX));
        }
        let ends = options.columns.iter().flat_map(|columns| &columns.0).map(String::as_str);
        let asked = Asked { ends: names_in(ends), weight: options.weight.as_deref() };
        let mut layout =
            Layout::below_header(sample, top, &asked, options.header, &mut report.notes);
        if may_be_refused && !layout.header.as_ref().is_some_and(pairs::has_source_and_target) {
            lookalikes::check(layout.header.as_ref(), &layout.body, is_whole)?;
        }
        let names = layout.header.as_ref().map(|row| row.fields().map(str::to_owned).collect());
        layout.add_implied_columns(folder, options, &mut report.notes)?;
        layout.select_columns(options, declared, report)?;
        report.describe_table(layout.dialect.delimiter, names, layout.columns.ids());
        Ok(Self::Edges(Box::new(layout)))
    }
}

/// The columns that the user has named. A row that has these names is the header.
pub(super) struct Asked<'a> {
    pub(super) ends: Vec<&'a str>,
    pub(super) weight: Option<&'a str>,
}

/// Each name that arguments such as `id` or `family+id` may stand for.
fn names_in<'a>(arguments: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    arguments.flat_map(|argument| argument.split('+').map(str::trim).chain([argument])).collect()
}

/// The first rows of a text, before it is known which of them are data.
struct Top {
    dialect: Dialect,
    /// The lines that only serve to declare the dialect.
    declaration: u64,
    rows: Vec<Row>,
}

impl Top {
    fn of(
        sample: Sample,
        options: &ReadOptions,
        declared: Option<Delimiter>,
        may_be_one_column: bool,
        notes: &mut Vec<String>,
    ) -> Self {
        let implied =
            if options.format == Some(Format::Tsv) { Some(Delimiter::Tab) } else { declared };
        let (mut dialect, declaration) =
            dialect::guess(sample, options.delimiter.or(implied), notes);
        if dialect.delimiter == Delimiter::Space && options.delimiter.is_none() {
            let first_line = sample.text.lines().find(|line| !is_blank_or_comment(line));
            let is_one_column =
                may_be_one_column && first_line.is_some_and(|it| words(it).count() == 1);
            if options.format == Some(Format::Csv) || is_one_column {
                dialect.delimiter = Delimiter::Comma;
            }
        }
        let mut rows = dialect.first_rows(sample, declaration);
        if let [only] = &rows[..] {
            rows.extend(commented::hashtags_below(only, sample, dialect));
        }
        Self { dialect, declaration, rows }
    }
}

impl Layout {
    /// The layout of a table whose columns the user chooses with the arguments `asked`.
    pub(in crate::formats) fn of_records(
        sample: Sample,
        folder: &FolderColumns,
        options: &ReadOptions,
        asked: &[&str],
        report: &mut ReadReport,
    ) -> Parsed<Self> {
        let top = Top::of(sample, options, None, true, &mut report.notes);
        let asked = Asked { ends: names_in(asked.iter().copied()), weight: None };
        let is_by_name = asked.ends.iter().any(|name| !is_digits(name) && !name.contains('+'));
        let has_header = options.header.or(is_by_name.then_some(true));
        let mut layout = Self::below_header(sample, top, &asked, has_header, &mut report.notes);
        layout.add_implied_columns(folder, options, &mut report.notes)?;
        report.describe_table(layout.dialect.delimiter, None, [0, 1]);
        report.columns = None;
        Ok(layout)
    }

    /// Parts the first rows into the preamble and the body.
    fn below_header(
        sample: Sample,
        top: Top,
        asked: &Asked,
        has_header: Option<bool>,
        notes: &mut Vec<String>,
    ) -> Self {
        let Top { dialect, declaration, mut rows } = top;
        let commented = commented::header(sample, dialect, &rows, asked, has_header, notes);
        let is_header_commented = commented.is_some();
        let above = match &commented {
            Some(header) => {
                let titles = rows.iter().take_while(|row| row.line < header.line).count();
                notes.extend(header::title_note(&rows[..titles]));
                header::Preamble { titles, header: false }
            }
            None => header::find(&rows, &asked.ends, has_header, notes),
        };
        let mut body = rows.split_off(rows.len().min(above.titles + usize::from(above.header)));
        let mut preamble_end =
            commented.as_ref().or(rows.last()).map_or(declaration, |row| row.line);
        let header = commented.or(rows.pop().filter(|_| above.header));
        if let (Some(header), [second, rest @ ..], None) = (&header, &body[..], has_header)
            && !is_header_commented
            && !second.fields().eq(header.fields())
            && header::is_second_heading(second, rest)
        {
            notes.push(format!(
                "line {} was taken as a second row of headings: {}; if it is an edge, give --header",
                second.line,
                second.shown()
            ));
            preamble_end = body.remove(0).line;
        }
        Self {
            dialect,
            header,
            is_header_commented,
            preamble: sample.text.lines().take(preamble_end as usize).map(str::to_owned).collect(),
            preamble_end,
            body,
            stored_width: usize::MAX,
            folder_values: Vec::new(),
            columns: Selection::of([0, 1]),
            attribute: None,
            lists: None,
        }
    }

    /// Gives the header the columns that it leaves out: R's row names, and those in folder names.
    fn add_implied_columns(
        &mut self,
        folder: &FolderColumns,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Parsed {
        if let Some(header) = &mut self.header
            && row_names::are_present(header, &self.body, options)?
        {
            *header = Row::of(std::iter::once("").chain(header.fields()));
        }
        let Some(first_name) = folder.names.first() else { return Ok(()) };
        let widest = self.body.iter().map(Row::width).max().unwrap_or(0);
        if self.header.is_none() && options.header.is_none() && widest == 1 {
            let names =
                Row::of(folder.names.iter().map(String::as_str).chain(self.body[0].fields()));
            if pairs::find(&names).is_empty() && !names::is_kind_of_vertex(self.body[0].get(0)) {
                refuse!(file: "the parts have one column, which may have a name; give --header or --no-header");
            }
            self.preamble_end = self.body[0].line;
            self.preamble.push(self.body[0].get(0).into());
            self.header = Some(self.body.remove(0));
        }
        if self.header.is_none() && options.columns.is_none() && widest > 1 {
            notes.push(format!(
                "the parts have no header, so the {first_name:?} in the names of their folders was \
                 not read; to --columns it is column {}",
                widest + 1
            ));
            return Ok(());
        }
        self.stored_width = self.header.as_ref().map_or(widest, Row::width);
        if let Some(header) = &mut self.header {
            let is_stored_too = |name: &str| header.fields().any(|field| field == name);
            let names = folder.names.iter().map(|name| if is_stored_too(name) { "" } else { name });
            *header = header.continued_at(self.stored_width, names);
        }
        for row in &mut self.body {
            let part = folder.starts.iter().rfind(|(first_line, _)| *first_line <= row.line);
            let values = part.into_iter().flat_map(|(_, values)| values).map(String::as_str);
            *row = row.continued_at(self.stored_width, values);
        }
        Ok(())
    }

    fn select_columns(
        &mut self,
        options: &ReadOptions,
        declared: &Declared,
        report: &mut ReadReport,
    ) -> Parsed {
        let mut sheet = Sheet::new(self.header.as_ref(), &self.body);
        sheet.stored_width = self.stored_width;
        // `2,3` is a list before it is a fraction.
        let is_narrow = sheet.width() == 2 && options.columns.is_none();
        let mut lists = if is_narrow { Lists::find(&sheet, [0, 1]) } else { None };
        let mut selection = match lists {
            Some(_) => Selection::of([0, 1]),
            None => columns::select_ends(&sheet, options, report)?,
        };
        if !is_narrow && !selection.is_joined() {
            lists = Lists::find(&sheet, selection.ids());
        }
        match (lists, options.format) {
            (Some(lists), None) => self.doubt_lists(lists, selection.ids(), options, report)?,
            (_, Some(Format::AdjacencyList)) => self.lists = lists,
            _ => {}
        }
        let has_attributes = self.body.iter().any(|row| row.tail.starts_with('{'));
        selection.weight = match options.weight.as_deref() {
            name if has_attributes && options.wants_weights() && !name.is_some_and(is_digits) => {
                self.attribute = Some(name.unwrap_or("weight").into());
                Some(selection.after_ends())
            }
            None if declared.is_konect && options.wants_weights() => Some(2),
            _ => columns::select_weight(&sheet, &selection, options, report)?,
        };
        self.columns = selection;
        Ok(())
    }

    /// Cells that look like lists are refused, unless they may be names with commas in a table that
    /// the user has described.
    fn doubt_lists(
        &self,
        lists: Lists,
        ends: [usize; 2],
        options: &ReadOptions,
        report: &mut ReadReport,
    ) -> Parsed {
        let is_list = |row: &&Row| lists.items(row.get(ends[lists.end])).nth(1).is_some();
        let row = self.body.iter().find(is_list).unwrap_or(&self.body[0]);
        let sheet = Sheet::new(self.header.as_ref(), &self.body);
        let is_described = options.header.is_some() || options.columns.is_some();
        if !(is_described && lists.may_be_names(&sheet, ends)) {
            return Err(lookalikes::refusal(row, lookalikes::LISTS));
        }
        report.notes.push(format!(
            "line {}, {}, has a label with a comma, which was read as one label; if it is a list, \
             give --input-format adjacency-list",
            row.line,
            row.shown()
        ));
        Ok(())
    }

    /// The number of fields that a row may have without remark.
    pub(in crate::formats) fn usual_width(&self) -> usize {
        let width = match &self.header {
            Some(header) => header.width(),
            None => self.body.iter().map(Row::width).find(|&width| width > 1).unwrap_or(2),
        };
        width.min(self.stored_width)
    }

    /// The value that the current part's folder gives for a column, if it is such a column.
    #[inline]
    pub(in crate::formats) fn folder_value(&self, column: usize) -> Option<&str> {
        let at = column.checked_sub(self.stored_width)?;
        Some(self.folder_values.get(at).map_or("", String::as_str))
    }

    pub(in crate::formats) fn cell<'a>(&'a self, row: &'a Row, column: usize) -> &'a str {
        self.folder_value(column).unwrap_or(row.get(column))
    }

    /// The ids of a row's ends, without any other parts that they have.
    pub(in crate::formats) fn ends<'a>(&'a self, row: &'a Row) -> [&'a str; 2] {
        self.columns.ids().map(|column| self.cell(row, column))
    }

    /// Whether a row repeats the header, as in files that were joined.
    pub(in crate::formats) fn is_header(&self, row: &Row) -> bool {
        let is_same = |header: &Row| header.fields().take(self.stored_width).eq(row.fields());
        self.header.as_ref().is_some_and(is_same)
    }

    /// Reads up to the first row.
    pub(in crate::formats) fn skip_preamble(&self, input: &mut Input) -> Parsed {
        // A title's quotes need not pair up, but a header's may span lines.
        while input.line() + 1 < self.preamble_end && input.next_line()?.is_some() {}
        if input.line() < self.preamble_end {
            self.dialect.next_row(input, &mut Row::default(), |_, _| false)?;
        }
        Ok(())
    }
}

//! Everything that is settled about a table before its first edge is read.

use super::columns::{self, Selection};
use super::counts::Declared;
use super::sheet::Sheet;
use super::{dialect, header, lookalikes, names, pairs};
use crate::formats::fault::Parsed;
use crate::formats::table::lists::Lists;
use crate::formats::table::matrix::Matrix;
use crate::formats::table::row::{Dialect, Row};
use crate::formats::text::{Sample, is_comment, is_digits, trim};
use crate::formats::{Delimiter, Format, ReadOptions, ReadReport};

pub(in crate::formats) enum Shape {
    Edges(Box<Layout>),
    Matrix(Matrix),
}

pub(in crate::formats) struct Layout {
    pub(in crate::formats) dialect: Dialect,
    /// With an empty first name above R's row names.
    pub(in crate::formats) header: Option<Row>,
    pub(in crate::formats) is_header_commented: bool,
    pub(in crate::formats) columns: Selection,
    /// The key of the weight, if each row ends in NetworkX's `{'weight': 0.5}`.
    pub(in crate::formats) attribute: Option<String>,
    pub(in crate::formats) lists: Option<Lists>,
    /// Rows that start at or above this line are not edges.
    pub(in crate::formats) preamble_end: u64,
    /// The first rows of edges.
    pub(in crate::formats) body: Vec<Row>,
}

impl Shape {
    pub(in crate::formats) fn guess(
        sample: Sample,
        options: &ReadOptions,
        declared: &Declared,
        report: &mut ReadReport,
    ) -> Parsed<Self> {
        let implied = match options.format {
            Some(Format::Tsv) => Some(Delimiter::Tab),
            _ => declared.delimiter,
        };
        let (mut dialect, declaration) =
            dialect::guess(sample, options.delimiter.or(implied), &mut report.notes);
        if options.format == Some(Format::Csv)
            && options.delimiter.is_none()
            && dialect.delimiter == Delimiter::Space
        {
            dialect.delimiter = Delimiter::Comma;
        }
        let mut rows = dialect.first_rows(sample, declaration);
        if let [top] = &rows[..] {
            rows.extend(hashtags_below(top, sample, dialect));
        }
        let is_whole = sample.complete && rows.len() < Dialect::FIRST_ROWS;
        let is_asked = options.format == Some(Format::AdjacencyMatrix);
        let is_open = matches!(options.format, None | Some(Format::Csv | Format::Tsv))
            && options.columns.is_none();
        if (is_asked || is_open)
            && options.header != Some(false)
            && let Some(matrix) = Matrix::evident(dialect, &rows, is_whole)
        {
            return Ok(Self::Matrix(matrix));
        }
        if is_asked {
            return Matrix::asked(dialect, &rows, is_whole, options).map(Self::Matrix);
        }
        let mut layout = Layout::below_header(sample, dialect, declaration, rows, options, report);
        let names_its_ends = layout.header.as_ref().is_some_and(pairs::has_source_and_target);
        if options.format.is_none() && is_open && !names_its_ends && !declared.is_konect {
            lookalikes::check(layout.header.as_ref(), &layout.body, is_whole)?;
        }
        layout.select_columns(options, declared, report)?;
        Ok(Self::Edges(Box::new(layout)))
    }
}

impl Layout {
    /// Parts the first rows into the preamble and the body.
    fn below_header(
        sample: Sample,
        dialect: Dialect,
        declaration: u64,
        mut rows: Vec<Row>,
        options: &ReadOptions,
        report: &mut ReadReport,
    ) -> Self {
        let notes = &mut report.notes;
        let commented = commented_header(sample, dialect, &rows, options, notes);
        let preamble = match commented {
            Some(_) => header::Preamble::default(),
            None => header::find(&rows, options, notes),
        };
        let mut body =
            rows.split_off(rows.len().min(preamble.titles + usize::from(preamble.header)));
        let mut preamble_end =
            rows.iter().chain(&commented).last().map_or(declaration, |row| row.line);
        let is_header_commented = commented.is_some();
        let header = commented.or(rows.pop().filter(|_| preamble.header));
        if let (Some(header), [second, rest @ ..], None) = (&header, &body[..], options.header)
            && !is_header_commented
            && !second.fields().eq(header.fields())
            && header::is_second_heading(second, rest)
        {
            let (line, text) = (second.line, second.shown());
            notes.push(format!(
                "line {line} was taken as a second row of headings: {text}; if it is an edge, \
                 give --header"
            ));
            preamble_end = body.remove(0).line;
        }
        let columns = Selection { ends: [0, 1], weight: None };
        Self {
            dialect,
            header,
            is_header_commented,
            columns,
            attribute: None,
            lists: None,
            preamble_end,
            body,
        }
    }

    fn select_columns(
        &mut self,
        options: &ReadOptions,
        declared: &Declared,
        report: &mut ReadReport,
    ) -> Parsed {
        let names = self.header.as_ref().map(|row| row.fields().map(str::to_owned).collect());
        if let Some(header) = &mut self.header
            && columns::has_row_names(header, &self.body, options)?
        {
            *header = Row::of(std::iter::once("").chain(header.fields()));
        }
        let sheet = Sheet::new(self.header.as_ref(), &self.body);
        // `2,3` is a list before it is a fraction.
        let is_narrow = sheet.width() == 2 && options.columns.is_none();
        let lists = is_narrow.then(|| Lists::find(&sheet, [0, 1])).flatten();
        let ends = match lists {
            Some(_) => [0, 1],
            None => columns::select_ends(&sheet, options, report)?,
        };
        let lists = if is_narrow { lists } else { Lists::find(&sheet, ends) };
        match (lists, options.format) {
            (Some(lists), None) => {
                let is_list = |row: &&Row| lists.items(row.get(ends[lists.end])).nth(1).is_some();
                let row = self.body.iter().find(is_list).unwrap_or(&self.body[0]);
                return Err(lookalikes::refusal(row, lookalikes::LISTS));
            }
            (_, Some(Format::AdjacencyList)) => self.lists = lists,
            _ => {}
        }
        let has_attributes = self.body.iter().any(|row| row.tail.starts_with('{'));
        let weight = match options.weight.as_deref() {
            name if has_attributes && options.wants_weights() && !name.is_some_and(is_digits) => {
                self.attribute = Some(name.unwrap_or("weight").into());
                None
            }
            None if declared.is_konect && options.wants_weights() => Some(2),
            _ => columns::select_weight(&sheet, ends, options, report)?,
        };
        self.columns = Selection { ends, weight };
        report.describe_table(self.dialect.delimiter, names, ends);
        Ok(())
    }

    pub(in crate::formats) fn ends<'a>(&self, row: &'a Row) -> [&'a str; 2] {
        self.columns.ends.map(|column| row.get(column))
    }

    /// The text of the row's weight, which is empty if it has none.
    pub(in crate::formats) fn weight<'a>(&self, row: &'a Row) -> &'a str {
        let Some(key) = &self.attribute else {
            return self.columns.weight.map_or("", |at| row.get(at));
        };
        let mut entries = row.tail.split(['{', ',', '}']).filter_map(|entry| entry.split_once(':'));
        let value = entries.find(|(name, _)| trim(name).trim_matches(['\'', '"']) == key);
        let value = value.map_or("", |(_, value)| trim(value));
        // NumPy writes `np.float64(0.5)`.
        value.split_once('(').map_or(value, |(_, number)| number.trim_end_matches(')'))
    }
}

/// The full rows below the only one that does not start like a comment, which may be their header.
fn hashtags_below(top: &Row, sample: Sample, dialect: Dialect) -> Vec<Row> {
    let below = sample.text.lines().zip(1..).skip(top.line as usize).take(Dialect::FIRST_ROWS);
    let tagged = below.filter(|(line, _)| {
        line.strip_prefix('#').is_some_and(|tag| tag.starts_with(char::is_alphabetic))
    });
    let rows = tagged.map(|(line, number)| {
        let mut row = dialect.split(line);
        row.line = number;
        row
    });
    rows.filter(|row| row.width() == top.width()).collect()
}

/// Column names in the last line that starts like a comment, as SNAP, NumPy and plink write them.
fn commented_header(
    sample: Sample,
    dialect: Dialect,
    rows: &[Row],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Option<Row> {
    let first = rows.first()?;
    let above = sample.text.lines().zip(1..first.line);
    let (line, number) = above.filter(|(line, _)| is_comment(line)).last()?;
    let unmarked = trim(line).trim_start_matches(['#', '%']);
    let mut row = dialect.split(unmarked);
    row.line = number;
    // With --header, only `#source` stands for the header; `# source` is a remark above it.
    let is_wanted = options.header.is_none_or(|header| header && !line.starts_with("# "));
    if !is_wanted || row.width() != first.width() || pairs::has_source_and_target(first) {
        return None;
    }
    let mut asked = options.columns.iter().flat_map(|columns| &columns.0).chain(&options.weight);
    if asked.any(|name| !is_digits(name) && row.fields().any(|field| field == name)) {
        return Some(row);
    }
    let (pairs, is_spaced) = (pairs::find(&row), dialect.delimiter == Delimiter::Space);
    let is_named =
        !pairs.is_empty() || !is_spaced || row.filled().take(2).all(names::is_kind_of_vertex);
    if unmarked.starts_with(char::is_alphabetic)
        && is_named
        && header::looks_like_names(&row, rows)
        && !header::looks_like_names(first, &rows[1..])
    {
        return Some(row);
    }
    let pair = pairs.first().filter(|_| options.columns.is_none())?;
    if (pairs.len() == 1 || pair.certain) && pair.columns.iter().all(|&column| column < 2) {
        return pair.certain.then_some(row);
    }
    // A sentence has `from` and `to` in it too.
    let is_name = |(column, name)| {
        pairs.iter().any(|pair| pair.columns.contains(&column))
            || names::is_attribute(name)
            || names::is_score(name)
            || names::is_index(name)
    };
    if is_spaced && pairs.len() < 2 && !row.fields().enumerate().all(is_name) {
        return None;
    }
    notes.push(format!("the comment on line {number} was taken as the header; see --columns"));
    Some(row)
}

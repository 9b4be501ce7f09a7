//! Reads a table as batches of typed columns, from delimited text, Parquet, a folder of parts or a
//! data frame alike. What the columns mean, such as the two ends of an edge, is for the caller.

mod batch;
mod column;
mod delimited;
pub(super) mod folder;
mod ids;
pub(super) mod integers;
pub(super) mod row;
pub(super) mod splitter;
mod types;

pub(crate) use batch::{Batch, Cells, Counting};
#[cfg(any(feature = "parquet", feature = "arrow"))]
pub(crate) use column::Column;
pub(crate) use ids::{Id, IdReader};
pub(crate) use types::{ColumnType, Field, common_id_type};

#[cfg(feature = "arrow")]
use super::arrow::Frame;
use super::fault::{Fault, Parsed, refuse};
use super::guess::columns;
use super::guess::names::SEARCHED_COLUMNS;
use super::guess::sheet::Sheet;
#[cfg(feature = "parquet")]
use super::parquet;
use super::{Content, Format, IdType, Parts, ReadOptions, ReadReport};
use crate::Error;
use delimited::Delimited;
use row::{Dialect, Row};

/// What a caller does with each batch.
type Visit<'a> = &'a mut dyn FnMut(&Batch) -> Result<(), Error>;

/// A table whose columns are known, and whose rows have not been read yet.
pub(crate) struct Table<'a> {
    name: String,
    fields: Vec<Field>,
    /// The number of columns that the files hold. Any others are in the names of their folders.
    stored_width: usize,
    origin: Origin<'a>,
    options: &'a ReadOptions,
    report: ReadReport,
}

enum Origin<'a> {
    Text(Box<Delimited<'a>>),
    #[cfg(feature = "parquet")]
    Parquet(Parts),
    #[cfg(feature = "arrow")]
    Frame(Frame),
}

impl<'a> Table<'a> {
    /// Reads as far as the names of the columns. `asked` are the columns as the user gave them,
    /// such as `id` or `surname+dob`; in text they show which row is the header.
    pub(crate) fn open(
        content: Content<'a>,
        name: &str,
        options: &'a ReadOptions,
        asked: &[&str],
    ) -> Result<Self, Error> {
        let mut report = ReadReport::new(Format::Parquet);
        let (origin, fields, stored_width) = match content.recognised(name)? {
            Content::Parts(parts) if parts.are_parquet => open_parquet(parts, options)?,
            #[cfg(feature = "arrow")]
            Content::Frame(frame) => {
                options.check_against(Format::Parquet).map_err(|fault| fault.locate(name, 0))?;
                let fields = frame.fields();
                let width = fields.len();
                (Origin::Frame(frame), fields, width)
            }
            text => {
                let text = Delimited::open(text, name, options, asked, &mut report)?;
                let fields = text.fields();
                let width = fields.len();
                (Origin::Text(Box::new(text)), fields, width)
            }
        };
        let mut table = Self { name: name.into(), fields, stored_width, origin, options, report };
        if table.header().is_some() {
            table.report.header = Some(table.names().map(str::to_owned).collect());
        }
        Ok(table)
    }

    /// What errors call the table.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The name of each column, which is empty if it has none.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.name.as_str())
    }

    pub(crate) fn column_type(&self, at: usize) -> ColumnType {
        self.fields[at].column_type
    }

    /// The type of the labels that an id of these columns gives, unless the table has no types.
    pub(crate) fn id_type(&self, columns: &[usize]) -> Option<IdType> {
        match *columns {
            [only] => self.column_type(only).id_type(),
            _ => Some(IdType::Text),
        }
    }

    /// The columns that `argument` names: one, by name or by number from 1, or several joined by
    /// `+`. `option` is the name of the option that it was given to.
    pub(crate) fn find(&self, argument: &str, option: &str) -> Result<Vec<usize>, Error> {
        let header = self.header();
        let body = match &self.origin {
            Origin::Text(text) => text.first_rows(),
            #[allow(unreachable_patterns, reason = "the other origins depend on features")]
            _ => &[],
        };
        let sheet = Sheet::new(header.as_ref(), body);
        columns::find_joined(&sheet, argument, &format!("--{option}"))
            .map_err(|fault| self.locate(fault))
    }

    /// Gives `visit` every row, in batches that hold `columns` in that order.
    pub(crate) fn scan(
        mut self,
        columns: &[usize],
        mut visit: impl FnMut(&Batch) -> Result<(), Error>,
    ) -> Result<ReadReport, Error> {
        for field in columns.iter().filter_map(|&at| self.fields.get(at)) {
            field.check_readable().map_err(|fault| self.locate(fault))?;
        }
        let visit: Visit = &mut |batch| {
            lca_vicinity::interrupt::poll()?;
            visit(batch)
        };
        match self.origin {
            Origin::Text(text) => text.scan(columns, self.options, &mut self.report, visit)?,
            #[cfg(feature = "parquet")]
            Origin::Parquet(parts) => {
                parquet::Scan::new(
                    &parts.files,
                    &self.fields,
                    self.stored_width,
                    columns,
                    u64::MAX,
                )
                .run(self.options.threads, visit)?;
            }
            #[cfg(feature = "arrow")]
            Origin::Frame(frame) => frame.scan(&self.name, columns, visit)?,
        }
        Ok(self.report)
    }

    /// Fails unless each of `columns` has one readable value in each row.
    pub(super) fn check_flat(&self, columns: &[usize]) -> Parsed {
        columns.iter().try_for_each(|&at| match self.fields.get(at) {
            Some(field) => field.check_flat(),
            None => {
                refuse!(file: "there is no column {}: the table has {}", at + 1, self.fields.len())
            }
        })
    }

    pub(super) fn locate(&self, fault: Fault) -> Error {
        fault.locate(&self.name, 0)
    }

    pub(super) fn stored_width(&self) -> usize {
        self.stored_width
    }

    pub(super) fn header(&self) -> Option<Row> {
        let has_none = matches!(&self.origin, Origin::Text(text) if !text.has_header());
        (!has_none).then(|| Row::of(self.names()))
    }

    pub(super) fn is_frame(&self) -> bool {
        match self.origin {
            #[cfg(feature = "arrow")]
            Origin::Frame(_) => true,
            _ => false,
        }
    }

    /// The two columns that were a data frame's index, if it had one of two levels.
    pub(super) fn paired_index(&self) -> Option<[usize; 2]> {
        match &self.origin {
            #[cfg(feature = "arrow")]
            Origin::Frame(frame) => frame.index,
            _ => None,
        }
    }

    /// The first rows as text, to guess from. A column that cannot be read is left empty, to fail
    /// only if it is chosen. So are those that `is_wanted` turns down.
    #[allow(irrefutable_let_patterns, reason = "the other origins depend on features")]
    pub(super) fn sample(&mut self, is_wanted: impl Fn(&Field) -> bool) -> Result<Vec<Row>, Error> {
        if let Origin::Text(text) = &self.origin {
            return Ok(text.first_rows().to_vec());
        }
        #[cfg(feature = "arrow")]
        if let Origin::Frame(frame) = &mut self.origin {
            frame.look_ahead(&self.name, Dialect::FIRST_ROWS)?;
        }
        let sampled = self.fields.iter().take(SEARCHED_COLUMNS).enumerate();
        let columns: Vec<Vec<String>> = sampled
            .map(|(at, field)| match field.is_flat() && is_wanted(field) {
                true => self.first_values(at),
                false => Vec::new(),
            })
            .collect();
        let height = columns.iter().map(Vec::len).max().unwrap_or(0);
        let row = |row: usize| {
            Row::of(columns.iter().map(|texts| texts.get(row).map_or("", String::as_str)))
        };
        Ok((0..height).map(row).collect())
    }

    /// The first values of a column with types, as far as they can be read.
    #[cfg_attr(not(any(feature = "parquet", feature = "arrow")), allow(unused))]
    fn first_values(&self, at: usize) -> Vec<String> {
        let mut texts = Vec::new();
        let keep: Visit = &mut |batch| {
            let rows = batch.rows().min(Dialect::FIRST_ROWS - texts.len());
            texts.extend((0..rows).map(|row| batch.cells(0).sample_text(row)));
            Ok(())
        };
        let _failure_that_a_scan_will_repeat: Result<(), Error> = match &self.origin {
            Origin::Text(_) => Ok(()),
            #[cfg(feature = "parquet")]
            Origin::Parquet(parts) => {
                let rows = Dialect::FIRST_ROWS as u64;
                parquet::Scan::new(&parts.files, &self.fields, self.stored_width, &[at], rows)
                    .run(1, keep)
            }
            #[cfg(feature = "arrow")]
            Origin::Frame(frame) => frame.scan_head(&self.name, at, Dialect::FIRST_ROWS, keep),
        };
        texts
    }
}

/// The origin, its columns, and how many of them are stored in the files.
#[cfg(feature = "parquet")]
fn open_parquet<'a>(
    parts: Parts,
    options: &ReadOptions,
) -> Result<(Origin<'a>, Vec<Field>, usize), Error> {
    let first = &parts.files[0];
    if options.format.is_some_and(|format| format != Format::Parquet) {
        let advice = "--input-format names another format";
        return Err(Error::Unsupported {
            file: first.name.clone(),
            format: "a Parquet file",
            advice,
        });
    }
    options.check_against(Format::Parquet).map_err(|fault| fault.locate(&first.name, 0))?;
    let mut fields = parquet::fields(first)?;
    let stored_width = fields.len();
    for name in &parts.partition_names {
        let is_stored_too = fields.iter().any(|field| field.name == *name);
        fields.push(Field::new(if is_stored_too { "" } else { name }, ColumnType::Written));
    }
    Ok((Origin::Parquet(parts), fields, stored_width))
}

#[cfg(not(feature = "parquet"))]
fn open_parquet<'a>(
    parts: Parts,
    _: &ReadOptions,
) -> Result<(Origin<'a>, Vec<Field>, usize), Error> {
    let file = parts.files[0].name.clone();
    let advice = "this build lacks the cargo feature `parquet`";
    Err(Error::Unsupported { file, format: "a Parquet file", advice })
}

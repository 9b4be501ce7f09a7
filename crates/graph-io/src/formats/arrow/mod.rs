//! Data frames, as streams of Arrow record batches.

mod arrays;

use std::fmt;

use arrow_array::{RecordBatch, RecordBatchReader};

use super::fault::Fault;
use super::table::{Batch, Counting, Field};
use crate::Error;

type Stream = Box<dyn RecordBatchReader>;
type Fetch = Box<dyn FnOnce(&[usize]) -> Result<Stream, Error>>;

/// A table in Arrow's format, for [`open_frame`](crate::open_frame).
///
/// It is read as a Parquet file is, with three differences. Its rows are counted from 0. Its text
/// is a label exactly as it is, with any blanks. A null end is an error unless the options have
/// something for `missing`.
pub struct Frame {
    /// The batches that have been taken from `rest` to look at.
    head: Vec<RecordBatch>,
    rest: Stream,
    fetch: Option<Fetch>,
    pub(super) index: Option<[usize; 2]>,
}

impl Frame {
    /// The rows of a stream.
    pub fn new(batches: impl RecordBatchReader + 'static) -> Self {
        Self { head: Vec::new(), rest: Box::new(batches), fetch: None, index: None }
    }

    /// A table whose columns are costly to convert to Arrow. `first_rows` has all the columns, and
    /// serves to choose among them. `fetch` then gives every row of the chosen ones, in that order.
    pub fn with_fetch(
        first_rows: impl RecordBatchReader + 'static,
        fetch: impl FnOnce(&[usize]) -> Result<Box<dyn RecordBatchReader>, Error> + 'static,
    ) -> Self {
        Self { fetch: Some(Box::new(fetch)), ..Self::new(first_rows) }
    }

    /// Says that these columns, from 0, are the two levels of the frame's index. They hold the
    /// ends of edges, unless the names of other columns say that those do.
    pub fn indexed_by(self, columns: [usize; 2]) -> Self {
        let width = self.rest.schema().fields().len();
        Self { index: Some(columns).filter(|columns| columns.iter().all(|&at| at < width)), ..self }
    }

    pub(super) fn fields(&self) -> Vec<Field> {
        self.rest.schema().fields().iter().map(|field| arrays::field(field)).collect()
    }

    /// Takes batches from the stream until there are `rows` to look at.
    pub(super) fn look_ahead(&mut self, name: &str, rows: usize) -> Result<(), Error> {
        while self.head.iter().map(RecordBatch::num_rows).sum::<usize>() < rows
            && let Some(batch) = self.rest.next()
        {
            self.head.push(batch.map_err(|error| failure(name, error))?);
        }
        Ok(())
    }

    /// Gives `visit` about the first `rows` of one column, from what has been looked ahead at.
    pub(super) fn scan_head(
        &self,
        name: &str,
        column: usize,
        rows: usize,
        visit: &mut dyn FnMut(&Batch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let head = self.head.iter().map(|batch| Ok(batch.slice(0, rows.min(batch.num_rows()))));
        scan(head, name, &[column], visit)
    }

    pub(super) fn scan(
        self,
        name: &str,
        columns: &[usize],
        visit: &mut dyn FnMut(&Batch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match self.fetch {
            Some(fetch) => scan(fetch(columns)?, name, &Vec::from_iter(0..columns.len()), visit),
            None => scan(self.head.into_iter().map(Ok).chain(self.rest), name, columns, visit),
        }
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("schema", &self.rest.schema()).finish_non_exhaustive()
    }
}

fn failure(name: &str, cause: impl fmt::Display) -> Error {
    Fault::File(cause.to_string()).locate(name, 0)
}

fn scan(
    stream: impl Iterator<Item = Result<RecordBatch, arrow_schema::ArrowError>>,
    name: &str,
    columns: &[usize],
    visit: &mut dyn FnMut(&Batch) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut batch = Batch::default();
    let mut rows_read = 0;
    for records in stream {
        let records = records.map_err(|error| failure(name, error))?;
        if columns.iter().any(|&at| at >= records.num_columns()) {
            return Err(failure(name, "a batch lacks a column that the schema has"));
        }
        for start in (0..records.num_rows()).step_by(Batch::ROWS) {
            let rows = start..records.num_rows().min(start + Batch::ROWS);
            batch.start(name, Counting::FrameRows, rows_read, columns.len());
            for (column, &at) in batch.columns.iter_mut().zip(columns) {
                let field = arrays::field(records.schema_ref().field(at));
                column.reset(field.column_type);
                (field.check_readable())
                    .and_then(|()| arrays::copy(records.column(at), rows.clone(), column))
                    .map_err(|fault| fault.locate(name, 0))?;
            }
            batch.finish(rows.len());
            rows_read += rows.len() as u64;
            visit(&batch)?;
        }
    }
    Ok(())
}

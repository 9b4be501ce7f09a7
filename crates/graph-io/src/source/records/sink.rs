//! What a reader of records emits, so that a consumer need not hold the table.

use std::fmt::Write;

use lca_vicinity::Side;
use lca_vicinity::records::Bin;

use crate::Error;
use crate::formats::sink::{Label, Sink};

/// The value of a key. An integer stands for its decimal text.
#[derive(Clone, Copy)]
pub(crate) enum KeyValue<'a> {
    Unsigned(u64),
    Signed(i64),
    /// Never empty.
    Text(&'a str),
}

/// Receives the rows of a table. A record may come many times, with any keys each time.
pub(crate) trait RecordSink {
    /// Starts a row. The keys and the priority that follow are this record's.
    fn record(&mut self, id: Label) -> Result<(), Error>;

    /// `column` is a place in the list of the columns of keys.
    fn key(&mut self, column: usize, value: KeyValue) -> Result<(), Error>;

    fn priority(&mut self, number: f64) -> Result<(), Error>;
}

/// Turns rows into the edges between records and their bins.
pub(crate) struct AsEdges<'a> {
    sink: &'a mut dyn Sink,
    columns: &'a [String],
    record: String,
    bin: String,
}

impl<'a> AsEdges<'a> {
    pub(crate) fn new(sink: &'a mut dyn Sink, columns: &'a [String]) -> Self {
        sink.bipartite();
        Self { sink, columns, record: String::new(), bin: String::new() }
    }

    fn join(&mut self, bin: Bin) -> Result<(), Error> {
        self.bin.clear();
        // Writing to a string cannot fail.
        let _ = write!(self.bin, "{bin}");
        self.sink.edge((&self.record).into(), (&self.bin).into())
    }
}

impl RecordSink for AsEdges<'_> {
    fn record(&mut self, id: Label) -> Result<(), Error> {
        self.record.clear();
        let _ = write!(self.record, "{id}");
        self.sink.vertex(id, Some(Side::Ball))
    }

    fn key(&mut self, column: usize, value: KeyValue) -> Result<(), Error> {
        let mut digits = itoa::Buffer::new();
        let value = match value {
            KeyValue::Unsigned(number) => digits.format(number),
            KeyValue::Signed(number) => digits.format(number),
            KeyValue::Text(text) => text,
        };
        self.join(Bin::Key { column: &self.columns[column], value })
    }

    fn priority(&mut self, number: f64) -> Result<(), Error> {
        self.join(Bin::Priority(number))
    }
}

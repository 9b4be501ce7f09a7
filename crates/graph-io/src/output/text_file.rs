//! A file of text with a header: CSV, TSV or JSON Lines.

use std::fs::File;
use std::io::{self, Write};

use lca_vicinity::rows::{Row, Schema, Sink};
use lca_vicinity::{Error, Graph};

use super::file::FileFormat;
use super::subjects::Subjects;
use super::text::{self, Dialect};

/// What a text format adds to its rows in a file.
pub(super) trait FileDialect: Dialect + Sync {
    /// The line that names the columns.
    fn header(&self, names: &[&str]) -> String;

    /// What the user should know of how the rows were written.
    fn note(&self) -> Option<&'static str> {
        None
    }
}

pub(super) struct TextFile<D> {
    dialect: D,
    file: File,
    schema: Schema,
    /// The header waits for the first answer, which tells whether the rows are about edges.
    subjects: Subjects,
}

impl<D: FileDialect> TextFile<D> {
    pub(super) fn new(dialect: D, file: File, schema: Schema) -> Self {
        Self { dialect, file, schema, subjects: Subjects::Unseen }
    }

    fn write_header(&mut self, subjects: Subjects) -> io::Result<()> {
        let header = self.dialect.header(&subjects.schema(self.schema).names());
        self.file.write_all(header.as_bytes())
    }
}

impl<D: FileDialect> Sink for TextFile<D> {
    type Block = (Subjects, Vec<u8>);

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<Self::Block, Error> {
        Ok((Subjects::of(rows)?, text::encode(&self.dialect, graph, rows)?))
    }

    fn append(&mut self, (subjects, text): Self::Block) -> io::Result<()> {
        if self.subjects == Subjects::Unseen && subjects != Subjects::Unseen {
            self.write_header(subjects)?;
        }
        self.subjects = self.subjects.and(subjects).map_err(io::Error::other)?;
        self.file.write_all(&text)
    }
}

impl<D: FileDialect + Send> FileFormat for TextFile<D> {
    fn finish(&mut self) -> io::Result<Option<&'static str>> {
        if self.subjects == Subjects::Unseen {
            self.write_header(Subjects::Unseen)?;
        }
        Ok(self.dialect.note())
    }
}

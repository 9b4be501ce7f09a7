//! How a file was read.

use std::fmt;

use super::text::Input;
use super::{Delimiter, Encoding, Format, IdType};
use crate::Error;
use crate::memory::Cleanup;

/// How a file was read, and what was assumed, merged or dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadReport {
    /// The format.
    pub format: Format,
    /// The compression, if any.
    pub compression: Option<Compression>,
    /// The character encoding.
    pub encoding: Encoding,
    /// What separates the fields, in an edge list.
    pub delimiter: Option<Delimiter>,
    /// The column names, in an edge list that has them.
    pub header: Option<Vec<String>>,
    /// The columns that hold the two ends, from 1, in an edge list.
    pub columns: Option<[usize; 2]>,
    /// Edges and arcs in the file, with repeats and self loops.
    pub edges_read: u64,
    /// Edges that had been given before, in either direction.
    pub repeats_merged: u64,
    /// Edges from a vertex to itself.
    pub loops_dropped: u64,
    /// Edges that a threshold left out, after repeats were merged.
    pub edges_cut: u64,
    /// Each assumption that could be wrong, in words for the user. Most files have none.
    pub notes: Vec<String>,
    /// The type of the ids, if they came from columns that have one, as in Parquet or a data frame.
    pub id_type: Option<IdType>,
    /// The count in a comment, which names no vertex and so adds none.
    pub(super) vertices_declared: Option<u64>,
    /// The option that names the guessed ends, if other columns could have been meant.
    pub(super) guessed_columns: Option<String>,
    /// The options that would read what looks like scores, and was ignored.
    pub(super) unused_scores: Option<String>,
    /// What to say if the thresholds turn out to leave no edge.
    pub(super) note_if_all_cut: Option<String>,
}

impl ReadReport {
    pub(super) fn new(format: Format) -> Self {
        Self {
            format,
            compression: None,
            encoding: Encoding(encoding_rs::UTF_8),
            delimiter: None,
            header: None,
            columns: None,
            edges_read: 0,
            repeats_merged: 0,
            loops_dropped: 0,
            edges_cut: 0,
            notes: Vec::new(),
            id_type: None,
            vertices_declared: None,
            guessed_columns: None,
            unused_scores: None,
            note_if_all_cut: None,
        }
    }

    /// Adds what only the finished graph can tell.
    pub(crate) fn complete(
        &mut self,
        file: &str,
        vertices: u64,
        cleanup: Cleanup,
    ) -> Result<(), Error> {
        self.edges_cut = cleanup.edges_cut;
        self.repeats_merged = cleanup.repeats_merged;
        self.loops_dropped = cleanup.loops_dropped;
        if let Some(declared) = self.vertices_declared.filter(|&declared| vertices < declared) {
            self.notes.push(format!(
                "a comment declares {declared} vertices, {vertices} found; \
                 those that no row names were left out"
            ));
        }
        let edges_kept =
            self.edges_read - self.repeats_merged - self.loops_dropped - self.edges_cut;
        if edges_kept == 0 && self.edges_cut > 0 {
            self.notes.extend(self.note_if_all_cut.clone());
        }
        self.check_loops(file)
    }

    /// Nine self loops in ten rows are a sign of the wrong columns, or of two sets of ids.
    fn check_loops(&mut self, file: &str) -> Result<(), Error> {
        /// A table that is shorter may just be a list of vertices.
        const FEWEST_ROWS_FOR_A_NOTE: u64 = 10;
        let loops = self.loops_dropped;
        let rows = self.edges_read;
        if rows < 2 || loops * 10 < rows * 9 {
            return Ok(());
        }
        let count = format!("{loops} of {rows} edges are self loops");
        let sides = "--prefix-sides if each column has ids of its own";
        if let Some(guess) = &self.guessed_columns {
            let message = format!(
                "with the guess {guess}, {count}; give --columns to name the ends, or {sides}"
            );
            return Err(Error::Content { file: file.into(), line: None, message });
        }
        if rows >= FEWEST_ROWS_FOR_A_NOTE && self.columns.is_some() {
            self.notes.push(format!("{count}; give {sides}"));
        }
        Ok(())
    }

    /// The notes, and then advice that is no doubt about the reading.
    pub(crate) fn notes_and_advice(&self) -> Vec<String> {
        let advice = self.unused_scores.iter().map(|options| {
            format!(
                "the edges seem to have scores, which were ignored; to use them, give {options}"
            )
        });
        self.notes.iter().cloned().chain(advice).collect()
    }

    /// Records how a text was decoded, once it has been read.
    pub(super) fn describe_text(&mut self, input: &Input) {
        self.compression = input.compression();
        self.encoding = input.encoding();
        self.notes.extend(input.note().map(str::to_owned));
    }

    /// Records the layout of an edge list, whose `columns` count from 0.
    pub(super) fn describe_table(
        &mut self,
        delimiter: Delimiter,
        header: Option<Vec<String>>,
        columns: [usize; 2],
    ) {
        self.format = match delimiter {
            Delimiter::Space => Format::EdgeList,
            Delimiter::Tab => Format::Tsv,
            Delimiter::Comma | Delimiter::Semicolon | Delimiter::Bar => Format::Csv,
        };
        self.delimiter = Some(delimiter);
        self.header = header;
        self.columns = Some(columns.map(|column| column + 1));
    }
}

/// A compressed stream, recognised by its first bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// gzip.
    Gzip,
    /// xz.
    Xz,
    /// Zstandard.
    Zstd,
    /// bzip2.
    Bzip2,
}

impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Gzip => "gzip",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
        })
    }
}

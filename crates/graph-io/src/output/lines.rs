//! The lines that the command prints and the server sends.

use std::convert::Infallible;
use std::io::{self, Write};

use lca_vicinity::rows::{LabelReader, LabelRef, Row, Schema, Sink};
use lca_vicinity::{Cell, Error, Graph, GraphError, Outcome, Query};

use super::json::Objects;
use super::text::{self, Dialect, push};
use super::tsv::Tsv;

const OBJECTS: Objects = Objects { answer_name: "answer" };

/// How a stream of lines is spelled. It has no header, and may mix vertices with edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineFormat {
    /// The labels and the answer, with tabs between. A miss has no line.
    Tsv,
    /// One object for each row, with the cost of its inquiry or the sort of its miss.
    Json,
}

/// A sink that writes a line for each row, and flushes after each block.
#[derive(Debug)]
pub struct Lines<W> {
    out: W,
    format: LineFormat,
    answer_name: &'static str,
}

impl<W> Lines<W> {
    /// Lines that go to `out`.
    pub fn new(out: W, format: LineFormat) -> Self {
        Self { out, format, answer_name: OBJECTS.answer_name }
    }

    /// Calls the answer in JSON what `schema` calls it.
    #[must_use]
    pub fn named_by(self, schema: Schema) -> Self {
        Self { answer_name: schema.answer_name, ..self }
    }

    /// Gives the writer back.
    pub fn into_inner(self) -> W {
        self.out
    }
}

impl<W: Write + Sync> Sink for Lines<W> {
    type Block = Vec<u8>;

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<Vec<u8>, Error> {
        Ok(match self.format {
            LineFormat::Tsv => text::encode(&Tsv, graph, rows)?,
            LineFormat::Json => {
                text::encode(&Objects { answer_name: self.answer_name }, graph, rows)?
            }
        })
    }

    fn append(&mut self, block: Vec<u8>) -> io::Result<()> {
        self.out.write_all(&block)?;
        self.out.flush()
    }
}

impl LineFormat {
    /// The lines of these rows.
    ///
    /// # Errors
    ///
    /// If a label cannot be read.
    pub fn rows(self, graph: &dyn Graph, rows: &[Row]) -> Result<Vec<u8>, GraphError> {
        match self {
            Self::Tsv => text::encode(&Tsv, graph, rows),
            Self::Json => text::encode(&OBJECTS, graph, rows),
        }
    }

    /// A line for each vertex or edge, with no answer.
    ///
    /// # Errors
    ///
    /// If a label cannot be read.
    pub fn subjects(self, graph: &dyn Graph, subjects: &[Query]) -> Result<Vec<u8>, GraphError> {
        match self {
            Self::Tsv => subject_lines(&Tsv, graph, subjects),
            Self::Json => subject_lines(&OBJECTS, graph, subjects),
        }
    }

    /// Adds the line that tells what the vertex or edge with these labels answers after a change.
    pub fn write_update(self, labels: &[&str], after: Outcome<Cell<&str>>, out: &mut Vec<u8>) {
        match self {
            Self::Tsv => {
                let sign = match after {
                    Outcome::Known(_) => "+\t",
                    Outcome::Absent => "-\t",
                    Outcome::Unknown => "?\t",
                };
                push(sign, out);
                text::write_labels(&Tsv, labels, out);
                if let Outcome::Known(cell) = after {
                    write_answer(&Tsv, cell, out);
                }
                push(Tsv::END, out);
            }
            Self::Json => {
                text::write_labels(&OBJECTS, labels, out);
                match after {
                    Outcome::Known(cell) => write_answer(&OBJECTS, cell, out),
                    Outcome::Absent => push(r#","gone":true"#, out),
                    Outcome::Unknown => push(r#","error":"budget""#, out),
                }
                push(Objects::END, out);
            }
        }
    }
}

fn subject_lines<D: Dialect>(
    dialect: &D,
    graph: &dyn Graph,
    subjects: &[Query],
) -> Result<Vec<u8>, GraphError> {
    let mut out = Vec::new();
    let mut labels = LabelReader::new(graph);
    for &subject in subjects {
        text::write_subject(dialect, &mut labels, subject, &mut out)?;
        push(D::END, &mut out);
    }
    Ok(out)
}

fn write_answer(dialect: &impl Dialect, cell: Cell<&str>, out: &mut Vec<u8>) {
    let Ok(cell) = cell.try_map(|label| Ok::<_, Infallible>(LabelRef::Text(label)));
    dialect.before_answer(out);
    text::write_cell(dialect, cell, out);
}

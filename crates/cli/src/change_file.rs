//! Batches of changes, read as they come.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use lca_algorithms::follow::Change;
use lca_graph_io::{LineReader, ReadOptions};

use crate::input::{self, Input};
use crate::labels::label_of_field;
use crate::message::quoted;

pub(crate) struct ChangeFile {
    lines: LineReader<'static>,
    name: String,
    /// Whether the graph is one of records, whose keys change in place of edges.
    has_keys: bool,
}

#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) changes: Vec<Change>,
    /// The line of each.
    pub(crate) lines: Vec<u64>,
}

impl ChangeFile {
    pub(crate) fn open(path: &Path, options: ReadOptions, has_keys: bool) -> Result<Self> {
        let Input { stream, name, options } = Input::open(path, options)?;
        Ok(Self { lines: LineReader::with_options(stream, &name, &options)?, name, has_keys })
    }

    pub(crate) fn place(&self, line: u64) -> String {
        input::place(&self.name, line)
    }

    /// A blank line closes a batch even if it is empty, so that a writer can wait for each reply.
    pub(crate) fn next_batch(&mut self) -> Result<Option<Batch>> {
        let mut batch = Batch::default();
        while let Some((number, line)) = self.lines.next_line()? {
            if line.trim().is_empty() {
                return Ok(Some(batch));
            }
            batch.changes.push(
                parse(line, self.has_keys).with_context(|| input::place(&self.name, number))?,
            );
            batch.lines.push(number);
        }
        Ok(Some(batch).filter(|batch| !batch.changes.is_empty()))
    }
}

fn parse(line: &str, has_keys: bool) -> Result<Change> {
    // A spreadsheet pads short rows with empty fields.
    let fields: Vec<_> = line.trim_end_matches('\t').split('\t').collect();
    if fields.contains(&"") {
        bail!(r"{} has an empty field; the empty label is written \e", quoted(line));
    }
    let label = |field| label_of_field(field).into_owned();
    let weight = |text: &str| {
        // The decimal mark may be a comma.
        text.trim()
            .replacen(',', ".", 1)
            .parse()
            .map_err(|_| anyhow!("the weight {} is no number", quoted(text)))
    };
    Ok(match fields[..] {
        ["+", v] => Change::AddVertex(label(v)),
        ["-", v] => Change::RemoveVertex(label(v)),
        ["+", id, column, value] if has_keys => {
            Change::AddKey(label(id), label(column), label(value))
        }
        ["-", id, column, value] if has_keys => {
            Change::RemoveKey(label(id), label(column), label(value))
        }
        _ if has_keys => bail!(
            "expected + ID COLUMN VALUE, - ID COLUMN VALUE, + ID or - ID with tabs between, but found {}",
            quoted(line)
        ),
        ["+", u, v] => Change::AddEdge(label(u), label(v), None),
        ["+", u, v, text] => Change::AddEdge(label(u), label(v), Some(weight(text)?)),
        ["-", u, v] => Change::RemoveEdge(label(u), label(v)),
        _ => bail!(
            "expected + U V [WEIGHT], - U V, + V or - V with tabs between, but found {}",
            quoted(line)
        ),
    })
}

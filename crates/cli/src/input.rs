//! The files beside the graph: inquiries, answers, priorities and tables.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use lca_algorithms::{Graph, Vertex};
use lca_graph_io::{NumberRow, ReadOptions, read_numbers_with};

use crate::labels::{Unknown, vertex_as_typed};
use crate::message;

/// An open file, or standard input for `-`.
pub(crate) struct Input {
    pub(crate) stream: Box<dyn Read>,
    pub(crate) name: String,
    /// Those of the graph, whose encoding this file may share.
    pub(crate) options: ReadOptions,
}

impl Input {
    pub(crate) fn open(path: &Path, options: ReadOptions) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self {
                stream: Box::new(io::stdin()),
                name: "standard input".into(),
                options,
            });
        }
        let name = path.display().to_string();
        Ok(Self { stream: Box::new(File::open(path).context(name.clone())?), name, options })
    }
}

/// Refuses to read standard input for two purposes. Each path comes with its argument's name.
pub(crate) fn share_no_stdin<'a>(
    paths: impl IntoIterator<Item = (&'a str, &'a Path)>,
) -> Result<()> {
    let is_stdin = |path: &Path| ["-", "/dev/stdin", "/dev/fd/0"].map(Path::new).contains(&path);
    let mut readers = paths.into_iter().filter(|(_, path)| is_stdin(path));
    match (readers.next(), readers.next()) {
        (Some((first, _)), Some((second, _))) => {
            bail!("{first} and {second} cannot both be standard input; give one of them as a file")
        }
        _ => Ok(()),
    }
}

pub(crate) fn place(name: &str, line: u64) -> String {
    format!("{name}, line {line}")
}

/// A file of labels and numbers. It is read before the graph, which may take far longer.
pub(crate) struct Table {
    name: String,
    rows: Vec<NumberRow>,
    heading: Option<(u64, String)>,
}

impl Table {
    pub(crate) fn read(path: &Path, options: ReadOptions) -> Result<Self> {
        let Input { stream, name, options } = Input::open(path, options)?;
        let table = read_numbers_with(stream, &name, &options)?;
        table.notes.iter().for_each(|note| message::note(format_args!("{name}: {note}")));
        if table.rows.is_empty() {
            message::note(format_args!("{name} has no rows, so every vertex is unlisted"));
        }
        Ok(Self { name, rows: table.rows, heading: table.heading })
    }

    pub(crate) fn on(&self, graph: &dyn Graph) -> Result<Vec<(Vertex, f64)>> {
        if let Some((line, label)) = &self.heading
            && graph.find(label)?.is_some()
        {
            bail!(
                "{}: {} is a vertex, but what it is given is no number",
                place(&self.name, *line),
                message::quoted(label)
            );
        }
        let advise = |error: anyhow::Error| match error.is::<Unknown>() && graph.sides().is_none() {
            true => anyhow!("{error}; if it has no edge, add it with --vertices FILE"),
            false => error,
        };
        let resolve = |row: &NumberRow| {
            let v = vertex_as_typed(graph, &row.label).map_err(advise);
            Ok((v.with_context(|| place(&self.name, row.line))?, row.value))
        };
        self.rows.iter().map(resolve).collect()
    }

    /// The file, with the line of the label that an algorithm's complaint quotes.
    pub(crate) fn place_of(&self, complaint: &str) -> String {
        let row = self.rows.iter().find(|row| complaint.contains(&format!("{:?}", row.label)));
        row.map_or_else(|| self.name.clone(), |row| place(&self.name, row.line))
    }
}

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

/// Fails if writing `out` would replace one of `inputs` or a database, or add to a folder of input.
pub(crate) fn refuse_to_overwrite(out: &Path, inputs: &[&Path]) -> Result<()> {
    if is_database(out) {
        bail!("{} is a SQLite database, and would be overwritten", out.display());
    }
    for &input in inputs {
        let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
        lca_graph_io::output::require_apart(out, input)?;
    }
    Ok(())
}

fn is_database(path: &Path) -> bool {
    const MAGIC: &[u8; 16] = b"SQLite format 3\0";
    let mut head = [0; MAGIC.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head == *MAGIC
}

pub(crate) fn place(name: &str, line: u64) -> String {
    format!("{name}, line {line}")
}

/// A file of labels and numbers. It is read before the graph, which may take far longer.
pub(crate) struct NumberFile {
    name: String,
    rows: Vec<NumberRow>,
    /// The line and the label of a first row that was taken for a header.
    heading: Option<(u64, String)>,
}

impl NumberFile {
    pub(crate) fn read(path: &Path, options: ReadOptions) -> Result<Self> {
        let Input { stream, name, options } = Input::open(path, options)?;
        let table = read_numbers_with(stream, &name, &options)?;
        table.notes.iter().for_each(|note| message::note(format_args!("{name}: {note}")));
        if table.rows.is_empty() {
            message::note(format_args!("{name} has no rows, so every vertex is unlisted"));
        }
        Ok(Self { name, rows: table.rows, heading: table.heading })
    }

    /// The rows, with each label looked up in `graph`.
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
        let advise = |error: anyhow::Error| {
            if error.is::<Unknown>() && graph.sides().is_none() {
                anyhow!("{error}; if it has no edge, add it with --vertices FILE")
            } else {
                error
            }
        };
        let resolve = |row: &NumberRow| {
            let v = vertex_as_typed(graph, &row.label).map_err(advise);
            Ok((v.with_context(|| place(&self.name, row.line))?, row.value))
        };
        self.rows.iter().map(resolve).collect()
    }

    /// For priorities. An unlisted vertex has 0, which puts it before every p-value or rank.
    pub(crate) fn note_if_unlisted_come_first(&self, graph: &dyn Graph) -> Result<()> {
        let values = || self.rows.iter().map(|row| row.value);
        let are_all_later = values().all(|value| value >= 0.0) && values().any(|value| value > 0.0);
        // A graph that knows its number of edges can count its vertices without a scan.
        let list = graph.vertex_list().filter(|list| are_all_later && list.edge_count().is_some());
        let Some(list) = list else { return Ok(()) };
        let count = list.vertex_count()?;
        let unlisted = count.saturating_sub(self.rows.len() as u64);
        if unlisted > 0 {
            message::note(format_args!(
                "{}: {unlisted} of {count} vertices are not listed, so they have the priority 0 and \
                 arrive before those that are; list them with a larger number if they should come last",
                self.name
            ));
        }
        Ok(())
    }

    /// The file, with the line of the label that an algorithm's complaint quotes.
    pub(crate) fn place_of(&self, complaint: &str) -> String {
        let row = self.rows.iter().find(|row| complaint.contains(&format!("{:?}", row.label)));
        row.map_or_else(|| self.name.clone(), |row| place(&self.name, row.line))
    }
}

//! The files beside the graph: inquiries, answers, priorities, tables and corrections.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use lca_algorithms::{Correction, Corrections, Graph, Vertex};
use lca_graph_io::{CorrectionTable, NumberRow, ReadOptions, read_corrections, read_numbers_with};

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

    /// The file, with the line of the label that an algorithm's complaint quotes.
    pub(crate) fn place_of(&self, complaint: &str) -> String {
        let row = self.rows.iter().find(|row| complaint.contains(&format!("{:?}", row.label)));
        row.map_or_else(|| self.name.clone(), |row| place(&self.name, row.line))
    }
}

/// A file of corrections. It is read, and searched for contradictions, before the graph is.
pub(crate) struct CorrectionFile {
    name: String,
    table: CorrectionTable,
    corrections: Corrections,
}

impl CorrectionFile {
    pub(crate) fn read(path: &Path, options: ReadOptions) -> Result<Self> {
        let Input { stream, name, options } = Input::open(path, options)?;
        let table = read_corrections(stream, &name, &options)?;
        table.notes.iter().for_each(|note| message::note(format_args!("{name}: {note}")));
        let corrections = corrections_of(&table.rows).context(name.clone())?;
        Ok(Self { name, table, corrections })
    }

    /// The corrections, once `graph` is known to have their records.
    pub(crate) fn on(&self, graph: &dyn Graph) -> Result<Corrections> {
        self.table.check_header(graph)?;
        self.corrections.check_records(graph).context(self.name.clone())?;
        // They need not be looked up again.
        Ok(self.corrections.clone().allowing_unknown_records())
    }
}

/// Fails if the rows contradict each other.
pub(crate) fn corrections_of(rows: &[lca_graph_io::CorrectionRow]) -> Result<Corrections> {
    let rows = rows.iter().map(|row| {
        let [first, second] = &row.labels;
        match row.is_same {
            true => Correction::same(row.line, first, second),
            false => Correction::different(row.line, first, second),
        }
    });
    Ok(Corrections::new(rows)?)
}

//! Where the rows of `solve` and `query` go, and which of them.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use lca_algorithms::ask::{Asker, Row, Schema, Sink};
use lca_algorithms::{Graph, InquiryError};
use lca_graph_io::output::{FileBlock, Lines, TableFile, id_type};

use crate::message;
use crate::options::{Common, ProblemArgs};
use crate::output::{Format, Stdout};
use crate::problem::Problem;

const HEADING: &str = "Output";

#[derive(clap::Args)]
pub(crate) struct OutputArgs {
    /// Write a table with a header, whole or not at all: .csv, .tsv, .jsonl or .parquet; or draw points, as .svg
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    output: Option<PathBuf>,
    /// Keep just the rows of a set's members, or just the others
    #[arg(long, value_name = "true|false", hide_possible_values = true, help_heading = HEADING)]
    only: Option<bool>,
}

impl OutputArgs {
    pub(crate) fn is_file(&self) -> bool {
        self.output.is_some()
    }

    /// Refuses, before the graph is read, what would fail after it or lose an input. `files` are those
    /// that the command reads besides the problem's.
    pub(crate) fn check(
        &self,
        problem: &ProblemArgs,
        files: &[PathBuf],
        common: Common,
    ) -> Result<()> {
        if self.only.is_some() {
            Asker::require_set(problem.registration()?).context("--only")?;
        }
        let Some(path) = &self.output else { return Ok(()) };
        let is_json = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("jsonl"));
        if common.format == Format::Json && !is_json {
            bail!(
                "--format json does not go with --output {}; its name says the format",
                path.display()
            );
        }
        problem.refuse_to_overwrite(path, files).context("--output")?;
        TableFile::check(path).context("--output")
    }

    /// Makes `asker` keep only the rows that were asked for.
    pub(crate) fn filter<'a>(&self, asker: Asker<'a>) -> Result<Asker<'a>> {
        match self.only {
            Some(is_member) => asker.only(is_member).context("--only"),
            None => Ok(asker),
        }
    }

    pub(crate) fn open(
        &self,
        problem: &Problem,
        schema: Schema,
        common: Common,
    ) -> Result<Destination> {
        Ok(match self.output.as_deref() {
            Some(path) => Destination::File(create(path, problem, schema).context("--output")?),
            None => {
                Destination::Stdout(Lines::new(Stdout, common.format.of_lines()).named_by(schema))
            }
        })
    }
}

fn create(path: &Path, problem: &Problem, schema: Schema) -> Result<TableFile> {
    Ok(TableFile::create(path, schema, id_type(problem.graph(), problem.source.id_type()))?)
}

pub(crate) enum Destination {
    Stdout(Lines<Stdout>),
    File(TableFile),
}

pub(crate) enum Block {
    Lines(Vec<u8>),
    File(FileBlock),
}

impl Destination {
    /// Gives a file its name. Until then, any old file is untouched.
    pub(crate) fn finish(self) -> Result<()> {
        if let Self::File(file) = self {
            file.finish().context("--output")?.iter().for_each(message::note);
        }
        Ok(())
    }
}

impl Sink for Destination {
    type Block = Block;

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<Block, InquiryError> {
        match self {
            Self::Stdout(lines) => lines.encode(graph, rows).map(Block::Lines),
            Self::File(file) => file.encode(graph, rows).map(Block::File),
        }
    }

    fn append(&mut self, block: Block) -> io::Result<()> {
        match (self, block) {
            (Self::Stdout(lines), Block::Lines(block)) => lines.append(block),
            (Self::File(file), Block::File(block)) => file.append(block),
            _ => Err(io::Error::other("these rows were encoded for another destination")),
        }
    }
}

//! The lines that name a vertex or an edge, and its answer.

use anyhow::{Result, bail};
use lca_algorithms::{Answer, Graph, Query, Vertex, Work};
use lca_graph_io::escape_label;

use crate::miss::Miss;
use crate::output::{self, Format};

/// The empty label in TSV, where an empty field means none.
pub(crate) const EMPTY_LABEL: &str = r"\e";
/// What a pipe holds by default.
const BLOCK: usize = 64 << 10;

/// Lines that are not yet printed.
pub(crate) struct Rows<'a> {
    graph: &'a dyn Graph,
    format: Format,
    text: String,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(graph: &'a dyn Graph, format: Format) -> Self {
        Self { graph, format, text: String::new() }
    }

    /// A vertex or an edge alone.
    pub(crate) fn subject(&mut self, query: Query) -> Result<()> {
        self.line(query, |_| Ok(()))
    }

    /// Only JSON shows the work, and the round trips to a remote graph.
    #[inline]
    pub(crate) fn answer(
        &mut self,
        query: Query,
        answer: Answer,
        work: Option<(Work, Option<u32>)>,
    ) -> Result<()> {
        self.line(query, |rows| {
            rows.either("\t", r#","answer":"#);
            match answer {
                Answer::None => rows.either("", "null"),
                Answer::Bool(flag) => rows.text.push_str(if flag { "true" } else { "false" }),
                Answer::Number(number) => rows.number("", number),
                Answer::Vertex(v) => rows.label(v)?,
                other => bail!("this version cannot print the answer {other:?}"),
            }
            if let (Some((work, round_trips)), Format::Json) = (work, rows.format) {
                rows.number(r#","lists":"#, work.lists);
                rows.number(r#","entries":"#, work.entries);
                rows.number(r#","degrees":"#, work.degrees);
                round_trips.inspect(|&count| rows.number(r#","round_trips":"#, count.into()));
            }
            Ok(())
        })
    }

    /// TSV gets no line, as any second field could pass for a label.
    pub(crate) fn miss(&mut self, miss: &Miss) {
        if self.format == Format::Json {
            self.text += &format!("{}\n", miss.object());
        }
    }

    /// Prints the lines once they fill a block.
    #[inline]
    pub(crate) fn print_when_full(&mut self) -> Result<()> {
        if self.text.len() < BLOCK { Ok(()) } else { self.print() }
    }

    pub(crate) fn print(&mut self) -> Result<()> {
        output::print(&self.text)?;
        self.text.clear();
        Ok(())
    }

    /// Adds a whole line or nothing.
    #[inline]
    fn line(&mut self, query: Query, rest: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let start = self.text.len();
        self.start_line(query)
            .and_then(|()| rest(self))
            .inspect_err(|_| self.text.truncate(start))?;
        self.either("\n", "}\n");
        Ok(())
    }

    #[inline]
    fn start_line(&mut self, query: Query) -> Result<()> {
        match query {
            Query::Vertex(v) => {
                self.either("", r#"{"vertex":"#);
                self.label(v)?;
            }
            Query::Edge(u, v) => {
                self.either("", r#"{"edge":["#);
                self.label(u)?;
                self.either("\t", ",");
                self.label(v)?;
                self.either("", "]");
            }
        }
        Ok(())
    }

    /// Labels are written in place, and written again only if they need escapes.
    #[inline]
    fn label(&mut self, v: Vertex) -> Result<()> {
        self.either("", "\"");
        let start = self.text.len();
        self.graph.label(v, &mut self.text)?;
        let written = &self.text.as_bytes()[start..];
        if written.is_empty() || written.iter().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
            self.escape_from(start);
        }
        self.either("", "\"");
        Ok(())
    }

    #[cold]
    fn escape_from(&mut self, start: usize) {
        let label = self.text.split_off(start);
        match self.format {
            Format::Tsv if label.is_empty() => self.text.push_str(EMPTY_LABEL),
            Format::Tsv => self.text.push_str(&escape_label(&label)),
            Format::Json => {
                let quoted = serde_json::Value::from(label).to_string();
                self.text.push_str(&quoted[1..quoted.len() - 1]);
            }
        }
    }

    #[inline]
    fn number(&mut self, before: &str, number: u64) {
        self.text.push_str(before);
        self.text.push_str(itoa::Buffer::new().format(number));
    }

    #[inline(always)]
    fn either(&mut self, tsv: &str, json: &str) {
        match self.format {
            Format::Tsv => self.text.push_str(tsv),
            Format::Json => self.text.push_str(json),
        }
    }
}

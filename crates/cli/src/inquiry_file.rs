//! The lines of `query --from`, whose labels are looked up many at a time.

use std::ops::Range;

use anyhow::{Context, Result, bail};
use lca_algorithms::{GraphError, Query};
use lca_graph_io::LineReader;

use crate::asker::Asker;
use crate::input::{self, Input};
use crate::labels::{self, Unknown};
use crate::message;
use crate::miss::Miss;
use crate::options::Problem;

/// Lines that are read and not yet asked.
struct Waiting<'a> {
    problem: &'a Problem,
    name: &'a str,
    text: String,
    /// The number of each line, and its place in `text`.
    lines: Vec<(u64, Range<usize>)>,
}

pub(crate) fn ask(
    Input { stream, name, options }: Input,
    problem: &Problem,
    asker: &mut Asker,
) -> Result<()> {
    asker.start_file(&name)?;
    let mut reader = LineReader::with_options(stream, &name, &options)?;
    let mut waiting = Waiting { problem, name: &name, text: String::new(), lines: Vec::new() };
    loop {
        match reader.next_line() {
            Ok(Some((number, line))) => waiting.push(number, line),
            Ok(None) => break,
            Err(error) => return waiting.ask(asker).and(Err(error.into())),
        }
        if !reader.has_line_ready() {
            waiting.ask(asker)?;
            asker.flush()?;
        } else if waiting.lines.len() >= asker.room() {
            waiting.ask(asker)?;
        }
    }
    waiting.ask(asker)?;
    reader.note().inspect(|note| message::note(format_args!("{name}: {note}")));
    asker.flush()
}

impl Waiting<'_> {
    fn push(&mut self, number: u64, line: &str) {
        self.lines.push((number, self.text.len()..self.text.len() + line.len()));
        self.text.push_str(line);
    }

    fn ask(&mut self, asker: &mut Asker) -> Result<()> {
        let lines = self.lines.iter().map(|(number, at)| (*number, &self.text[at.clone()]));
        let texts: Vec<_> = lines
            .clone()
            .filter_map(|(_, line)| plain(line))
            .flat_map(|(u, v)| [u].into_iter().chain(v))
            .collect();
        let mut found = Vec::with_capacity(texts.len());
        if !texts.is_empty() {
            self.problem.graph().find_all(&texts, &mut found)?;
        }
        let mut found = found.into_iter();
        for (number, line) in lines {
            let ends = plain(line)
                .map(|(_, v)| (found.next().flatten(), v.map(|_| found.next().flatten())));
            let query = match ends {
                Some((Some(u), v @ (None | Some(Some(_))))) => {
                    self.problem.query(u, v.flatten()).map(Some)
                }
                Some(_) if asker.keeps_going() => Err(Unknown(line.into()).into()),
                _ => self.parse(line),
            };
            match query.with_context(|| input::place(self.name, number)) {
                Ok(None) => {}
                Ok(Some(query)) => asker.push_line(query, number)?,
                Err(error) if !asker.keeps_going() || error.is::<GraphError>() => {
                    return Err(error);
                }
                Err(error) if error.is::<Unknown>() => {
                    let fields = labels::fields(line, self.problem.graph())?;
                    asker.push_miss(Miss::Unknown(
                        fields.map(|it| labels::label_of_field(it).into()).collect(),
                    ))?;
                }
                Err(error) => {
                    message::error(format_args!("{error:#}"));
                    asker.push_miss(Miss::Malformed(number))?;
                }
            }
        }
        self.text.clear();
        self.lines.clear();
        Ok(())
    }

    fn parse(&self, line: &str) -> Result<Option<Query>> {
        let mut fields = labels::fields(line, self.problem.graph())?;
        let (Some(first), second) = (fields.next(), fields.next()) else { return Ok(None) };
        if fields.next().is_some() {
            bail!(
                "expected a label, or two separated by a tab, but found {}",
                message::quoted(line)
            );
        }
        let find = |field| labels::vertex_of_field(self.problem.graph(), field);
        let is_pair = || {
            let halves = first.trim().split_once([' ', ',', ';']);
            halves.is_some_and(|(u, v)| find(u).is_ok() && find(v).is_ok())
        };
        let first = match find(first) {
            Err(error) if error.is::<Unknown>() && is_pair() => {
                bail!("{error}; a tab separates the two ends of an edge")
            }
            found => found?,
        };
        self.problem.query(first, second.map(find).transpose()?).map(Some)
    }
}

/// The one or two fields of a line, if each can only mean the label that it spells.
#[inline]
fn plain(line: &str) -> Option<(&str, Option<&str>)> {
    let (first, second) = line.split_once('\t').map_or((line, None), |(u, v)| (u, Some(v)));
    let is_plain = |field: &str| {
        let is_special = |byte| matches!(byte, b'\t' | b'\\' | b'"');
        !field.is_empty()
            && !field.bytes().any(is_special)
            && labels::trim(field).len() == field.len()
    };
    (is_plain(first) && second.is_none_or(is_plain)).then_some((first, second))
}

//! The lines of `query --from`.
//!
//! Most lines are plain: a label, or two with a tab between. Those are looked up many at a time. Any
//! other line, and a plain one that names nothing, is then read alone and leniently.

use std::ops::Range;

use anyhow::{Context, Result, bail};
use lca_algorithms::ask::{Cause, Miss, Question, Sort};
use lca_algorithms::{GraphError, Query};
use lca_graph_io::LineReader;

use crate::input::{self, Input};
use crate::labels::{self, Unknown};
use crate::message;
use crate::problem::Problem;
use crate::queue::Queue;

pub(crate) fn ask(input: Input, problem: &Problem, queue: &mut Queue) -> Result<()> {
    let Input { stream, name, options } = input;
    queue.start_file(&name)?;
    let mut reader = LineReader::with_options(stream, &name, &options)?;
    let mut unasked = Unasked { problem, name: &name, text: String::new(), lines: Vec::new() };
    loop {
        match reader.next_line() {
            Ok(Some((number, line))) => unasked.push(number, line),
            Ok(None) => break,
            Err(error) => {
                unasked.hand_to(queue)?;
                return Err(error.into());
            }
        }
        if !reader.has_line_ready() {
            // The writer may be waiting for these answers before it sends more.
            unasked.hand_to(queue)?;
            queue.flush()?;
        } else if unasked.lines.len() >= queue.room() {
            unasked.hand_to(queue)?;
        }
    }
    unasked.hand_to(queue)?;
    if let Some(note) = reader.note() {
        message::note(format_args!("{name}: {note}"));
    }
    queue.flush()
}

/// Lines that have been read, and not yet looked up.
struct Unasked<'a> {
    problem: &'a Problem,
    name: &'a str,
    text: String,
    /// The number of each line, and its place in `text`.
    lines: Vec<(u64, Range<usize>)>,
}

impl Unasked<'_> {
    fn push(&mut self, number: u64, line: &str) {
        self.lines.push((number, self.text.len()..self.text.len() + line.len()));
        self.text.push_str(line);
    }

    fn line(&self, row: usize) -> &str {
        &self.text[self.lines[row].1.clone()]
    }

    fn hand_to(&mut self, queue: &mut Queue) -> Result<()> {
        let questions = queue.asker().find(0..self.lines.len(), |row, labels| {
            if let Some((first, second)) = plain_fields(self.line(row)) {
                labels.push(first);
                second.into_iter().for_each(|second| labels.push(second));
            }
        });
        for (row, question) in questions.into_iter().enumerate() {
            let number = self.lines[row].0;
            let question = match question {
                Err(miss) if miss.sort() == Sort::Backend => return Err(labels::error_of(*miss)),
                Err(miss) if miss.sort() != Sort::Unknown || !queue.keeps_going() => {
                    self.read_leniently(self.line(row), number, queue.keeps_going())?
                }
                settled => Some(settled),
            };
            if let Some(question) = question {
                queue.push_line(question, number)?;
            }
        }
        self.text.clear();
        self.lines.clear();
        Ok(())
    }

    /// `None` for a blank line. A bad line is a miss if the command keeps going, and else an error.
    fn read_leniently(
        &self,
        line: &str,
        number: u64,
        keeps_going: bool,
    ) -> Result<Option<Question>> {
        let error = match self.parse(line).with_context(|| input::place(self.name, number)) {
            Ok(query) => return Ok(query.map(Ok)),
            Err(error) if !keeps_going || error.is::<GraphError>() => return Err(error),
            Err(error) => error,
        };
        let miss = if let Some(Unknown(label)) = error.downcast_ref() {
            let fields = labels::fields(line, self.problem.graph())?;
            let labels: Vec<_> = fields.map(labels::label_of_field).collect();
            Miss::new(&labels, Cause::NoVertex(label.clone()))
        } else {
            message::error(format_args!("{error:#}"));
            Miss::new(&[] as &[&str], Cause::BadLine(number))
        };
        Ok(Some(Err(miss)))
    }

    fn parse(&self, line: &str) -> Result<Option<Query>> {
        let mut fields = labels::fields(line, self.problem.graph())?;
        let Some(first) = fields.next() else { return Ok(None) };
        let second = fields.next();
        if fields.next().is_some() {
            bail!(
                "expected a label, or two separated by a tab, but found {}",
                message::quoted(line)
            );
        }
        let find = |field| labels::vertex_of_field(self.problem.graph(), field);
        let is_pair_without_tab = || {
            let halves = first.trim().split_once([' ', ',', ';']);
            halves.is_some_and(|(u, v)| find(u).is_ok() && find(v).is_ok())
        };
        let first = match find(first) {
            Err(error) if error.is::<Unknown>() && is_pair_without_tab() => {
                bail!("{error}; a tab separates the two ends of an edge")
            }
            found => found?,
        };
        self.problem.query(first, second.map(find).transpose()?).map(Some)
    }
}

/// The one or two fields of a line, if each can only mean the label that it spells.
#[inline]
fn plain_fields(line: &str) -> Option<(&str, Option<&str>)> {
    let (first, second) = match line.split_once('\t') {
        Some((first, second)) => (first, Some(second)),
        None => (line, None),
    };
    let is_plain = |field: &str| {
        let is_special = |byte| matches!(byte, b'\t' | b'\\' | b'"');
        !field.is_empty()
            && !field.bytes().any(is_special)
            && labels::trim(field).len() == field.len()
    };
    (is_plain(first) && second.is_none_or(is_plain)).then_some((first, second))
}

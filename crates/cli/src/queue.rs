//! Gathers the questions of `lca query` into instalments, and decides which misses end the command.

use std::time::Instant;

use anyhow::{Context, Result};
use lca_algorithms::ask::{Asker, Cause, Miss, Pace, Question, Sort};
use lca_algorithms::points::Window;
use lca_algorithms::{Error, InquiryError};
use lca_vicinity::listing;

use crate::destination::Destination;
use crate::misses::{self, Misses};
use crate::problem::Problem;
use crate::{Status, input, labels, message};

pub(crate) struct Queue<'a> {
    problem: &'a Problem,
    asker: Asker<'a>,
    destination: Destination,
    keeps_going: bool,
    /// Whether a window is one question for each of its points, and not all or nothing.
    pub(crate) asks_each_point: bool,
    pace: Pace<'a>,
    waiting: Vec<Question>,
    /// The file that the waiting questions come from, if any, and the line of each.
    file: String,
    lines: Vec<u64>,
    asked: u64,
    misses: Misses,
}

/// An inquiry ran out of budget, so a file would not have been whole.
#[derive(Debug)]
pub(crate) struct Incomplete(String);

impl std::fmt::Display for Incomplete {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "no answer for {}, so nothing was written; --keep-going writes the other rows",
            self.0
        )
    }
}

impl std::error::Error for Incomplete {}

impl<'a> Queue<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        asker: Asker<'a>,
        destination: Destination,
        keeps_going: bool,
    ) -> Self {
        Self {
            problem,
            asker,
            destination,
            keeps_going,
            asks_each_point: false,
            pace: Pace::new(&problem.solution),
            waiting: Vec::new(),
            file: String::new(),
            lines: Vec::new(),
            asked: 0,
            misses: Misses::default(),
        }
    }

    pub(crate) fn asker(&self) -> &Asker<'a> {
        &self.asker
    }

    pub(crate) fn keeps_going(&self) -> bool {
        self.keeps_going
    }

    /// How many more questions the instalment takes.
    pub(crate) fn room(&self) -> usize {
        self.pace.size().saturating_sub(self.waiting.len())
    }

    #[inline]
    pub(crate) fn push(&mut self, question: Question) -> Result<()> {
        self.waiting.push(question);
        if self.room() > 0 { Ok(()) } else { self.flush() }
    }

    /// Says that this many more questions will be pushed.
    pub(crate) fn expect(&mut self, more: u64) {
        self.asker.expect(more);
    }

    /// Asks about every vertex or edge: by a full run if one may be made, and else as a stream.
    pub(crate) fn push_all(&mut self) -> Result<()> {
        self.flush()?;
        let problem = self.problem;
        problem.source.expect_scan();
        if let Some(count) = self.asker.solve_if_possible(&mut self.destination)? {
            self.asked += count as u64;
            return Ok(());
        }
        for query in listing::queries(problem.graph(), problem.kind().lists_edges())? {
            self.push(Ok(query?))?;
        }
        Ok(())
    }

    /// Asks about every point in a window.
    pub(crate) fn push_window(&mut self, window: &Window) -> Result<()> {
        if self.asks_each_point {
            for query in self.problem.solution.queries_in(window).context("--window")? {
                self.push(Ok(query))?;
            }
            return Ok(());
        }
        self.flush()?;
        match self.asker.window(window, &mut self.destination) {
            Err(Error::Inquiry(InquiryError::Budget { .. })) => {
                message::note(self.problem.budget_advice());
                Err(Incomplete("some point of the window".into()).into())
            }
            Err(error @ Error::Inquiry(_)) => Err(error).context("--window"),
            outcome => Ok(outcome?),
        }
    }

    /// Starts on the questions of a file, which are given to [`push_line`](Self::push_line).
    pub(crate) fn start_file(&mut self, name: &str) -> Result<()> {
        self.flush()?;
        self.file = name.into();
        Ok(())
    }

    pub(crate) fn push_line(&mut self, question: Question, line: u64) -> Result<()> {
        self.lines.push(line);
        self.push(question)
    }

    /// Answers and writes all that is waiting. After a failure, nothing is waiting either.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let questions = std::mem::take(&mut self.waiting);
        let lines = std::mem::take(&mut self.lines);
        let count = questions.len();
        if count == 0 {
            return Ok(());
        }
        self.asked += count as u64;
        self.problem.source.expect_inquiries(self.asked);

        let keeps_going = self.keeps_going;
        let is_file = matches!(self.destination, Destination::File(_));
        let ends_command = |miss: &Miss| match miss.sort() {
            Sort::Budget => is_file && !keeps_going,
            Sort::Unknown => !keeps_going,
            // A bad line only gets this far under --keep-going.
            Sort::Malformed => !matches!(miss.cause, Cause::BadLine(_)),
            Sort::Backend => true,
        };
        let start = Instant::now();
        let report = self.asker.ask(questions, &mut self.destination, ends_command)?;
        self.pace.learn(count, start.elapsed());

        for miss in report.misses.iter().chain(&report.ended_by) {
            if self.misses.is_first_over_budget(miss) {
                message::note(self.problem.budget_advice());
            }
            self.misses.add(miss);
        }
        let Some(miss) = report.ended_by else { return Ok(()) };
        let error = match miss.sort() {
            Sort::Budget => Incomplete(misses::name_of(&miss)).into(),
            _ => labels::error_of(miss),
        };
        match lines.get(report.done) {
            Some(&line) => Err(error.context(input::place(&self.file, line))),
            None => Err(error),
        }
    }

    /// Answers what is left, completes any file, and reports the questions that have no answer.
    pub(crate) fn finish(mut self) -> Result<Status> {
        self.flush()?;
        self.destination.finish()?;
        Ok(self.misses.report(self.asked))
    }
}

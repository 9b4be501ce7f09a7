//! Asks inquiries in batches, and prints their answers in the order asked.

use anyhow::Result;
use lca_algorithms::{Graph, InquiryError, Query, Reply};

use crate::miss::{Miss, Misses};
use crate::options::{Common, Problem};
use crate::output::Format;
use crate::pace::Pace;
use crate::rows::Rows;
use crate::{Status, input, labels, message};

pub(crate) struct Asker<'a> {
    problem: &'a Problem,
    format: Format,
    keeps_going: bool,
    batch: Vec<Query>,
    /// What could not be asked, each with the number of queries before it in the batch.
    gaps: Vec<(usize, Miss)>,
    pace: Pace,
    /// The file that the batch comes from, if any, and the line of each query in it.
    file: String,
    lines: Vec<u64>,
    asked: u64,
    misses: Misses,
}

/// What became of one chunk of a batch, up to its first failure.
struct Chunk<'a> {
    graph: &'a dyn Graph,
    keeps_going: bool,
    rows: Rows<'a>,
    done: usize,
    misses: Vec<Miss>,
    failure: Option<anyhow::Error>,
}

impl<'a> Asker<'a> {
    pub(crate) fn new(problem: &'a Problem, common: Common, keeps_going: bool) -> Self {
        let (batch, gaps, file, lines, asked, misses) = Default::default();
        let (format, pace) = (common.format, Pace::new(common, problem.graph()));
        Self { problem, format, keeps_going, batch, gaps, pace, file, lines, asked, misses }
    }

    pub(crate) fn keeps_going(&self) -> bool {
        self.keeps_going
    }

    /// How many more inquiries the batch takes.
    pub(crate) fn room(&self) -> usize {
        self.pace.size().saturating_sub(self.batch.len() + self.gaps.len())
    }

    #[inline]
    pub(crate) fn push(&mut self, query: Query) -> Result<()> {
        self.batch.push(query);
        if self.room() > 0 { Ok(()) } else { self.flush() }
    }

    /// Reports, in its turn, an inquiry that cannot be asked.
    pub(crate) fn push_miss(&mut self, miss: Miss) -> Result<()> {
        self.gaps.push((self.batch.len(), miss));
        if self.room() > 0 { Ok(()) } else { self.flush() }
    }

    /// Starts on the queries of a file, which are given to [`push_line`](Self::push_line).
    pub(crate) fn start_file(&mut self, name: &str) -> Result<()> {
        self.file = name.into();
        self.flush()
    }

    pub(crate) fn push_line(&mut self, query: Query, line: u64) -> Result<()> {
        self.lines.push(line);
        self.push(query)
    }

    /// Answers and prints all that is waiting. After a failure, nothing is.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let outcome = self.answer_batch();
        self.batch.clear();
        self.gaps.clear();
        self.lines.clear();
        outcome
    }

    /// Reports the inquiries that have no answer.
    pub(crate) fn finish(self) -> Status {
        self.misses.report(self.asked)
    }

    fn answer_batch(&mut self) -> Result<()> {
        let Self { problem, format, keeps_going, .. } = *self;
        let (batch, gaps) = (&self.batch, &mut self.gaps);
        let count = batch.len() + gaps.len();
        self.asked += count as u64;
        problem.source.expect_inquiries(self.asked);
        let digest = |queries: &[Query], replies, gaps| {
            let mut chunk = Chunk::new(problem.graph(), format, keeps_going);
            chunk.failure = chunk.add_all(queries, replies, gaps).err();
            chunk
        };
        let chunks = self.pace.time(count, || match std::mem::take(gaps) {
            gaps if gaps.is_empty() => {
                problem.solution.ask_chunks(batch, |asked, got| digest(asked, got, Vec::new()))
            }
            gaps => vec![digest(batch, problem.solution.ask_all(batch), gaps)],
        });
        let mut done = 0;
        for mut chunk in chunks {
            chunk.rows.print()?;
            for miss in chunk.misses {
                if self.misses.is_first_over_budget(&miss) {
                    message::note(problem.budget_advice());
                }
                self.misses.add(&miss);
            }
            done += chunk.done;
            match (chunk.failure, self.lines.get(done)) {
                (None, _) => {}
                (Some(error), None) => return Err(error),
                (Some(error), Some(&line)) => {
                    return Err(error.context(input::place(&self.file, line)));
                }
            }
        }
        Ok(())
    }
}

impl<'a> Chunk<'a> {
    fn new(graph: &'a dyn Graph, format: Format, keeps_going: bool) -> Self {
        let rows = Rows::new(graph, format);
        Self { graph, keeps_going, rows, done: 0, misses: Vec::new(), failure: None }
    }

    fn add_all(
        &mut self,
        queries: &[Query],
        replies: Vec<Reply>,
        gaps: Vec<(usize, Miss)>,
    ) -> Result<()> {
        let mut gaps = gaps.into_iter().peekable();
        for (&query, reply) in queries.iter().zip(replies) {
            while let Some((_, miss)) = gaps.next_if(|&(before, _)| before == self.done) {
                self.add_miss(miss);
            }
            match reply.answer {
                Ok(answer) => {
                    self.rows.answer(query, answer, Some((reply.work, reply.round_trips)))?
                }
                Err(error) => self.add_failure(query, error)?,
            }
            self.done += 1;
        }
        gaps.for_each(|(_, miss)| self.add_miss(miss));
        Ok(())
    }

    #[cold]
    fn add_failure(&mut self, query: Query, error: InquiryError) -> Result<()> {
        let miss = match error {
            InquiryError::Budget { .. } => Miss::Budget(labels::labels_of(self.graph, query)?),
            error => match labels::by_label(self.graph, query, error) {
                error if self.keeps_going && labels::is_unknown(&error) => {
                    Miss::Unknown(labels::labels_of(self.graph, query)?)
                }
                error => return Err(error),
            },
        };
        self.add_miss(miss);
        Ok(())
    }

    fn add_miss(&mut self, miss: Miss) {
        self.rows.miss(&miss);
        self.misses.push(miss);
    }
}

//! Answers questions, and hands their rows to a sink in the order asked.

use std::ops::Range;

use lca_vicinity::points::Window;

use super::questions::{self, Labels, Question};
use super::{Miss, Row, Schema, Sink, members};
use crate::model::parallel;
use crate::{
    Answer, Answers, Batch, Error, Graph, InquiryError, Query, Registration, Shape, Solution,
};

/// The rows that one thread encodes at a time. They and their text fit a core's cache.
const BLOCK: usize = 4096;
/// The blocks that each thread encodes before they are appended, which bounds their memory.
const BLOCKS_PER_THREAD: usize = 64;

/// Asks one solution, in as many instalments as its caller likes. They are one [`Batch`], and share
/// their work.
#[derive(Debug)]
pub struct Asker<'a> {
    solution: &'a Solution,
    batch: Batch<'a>,
    /// The answer that a row must have to be kept.
    only: Option<Answer>,
    lists_members: bool,
}

/// What became of one call of [`Asker::ask`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How many of the questions, from the first, were dealt with.
    pub done: usize,
    /// The lists that their answers read.
    pub lists: u64,
    /// Those of them that have no answer, in order.
    pub misses: Vec<Miss>,
    /// The miss of the next question, if it ended the batch. The sink has not seen it.
    pub ended_by: Option<Miss>,
}

impl<'a> Asker<'a> {
    /// An asker that keeps every row.
    pub fn new(solution: &'a Solution) -> Self {
        Self { solution, batch: solution.batch(), only: None, lists_members: false }
    }

    /// Makes each inquiry start from nothing, so that its row tells what it costs alone.
    #[must_use]
    pub fn independent(self) -> Self {
        Self { batch: self.batch.independent(), ..self }
    }

    /// Says that this many more questions will come, so that a switch to a full run can come earlier.
    pub fn expect(&mut self, more: u64) {
        self.batch.expect(more);
    }

    /// Keeps only the rows of a set's members, or only those of the others.
    ///
    /// # Errors
    ///
    /// If the algorithm does not answer true or false.
    pub fn only(self, is_member: bool) -> Result<Self, Error> {
        Self::require_set(self.solution.registration())?;
        Ok(Self { only: Some(Answer::Bool(is_member)), ..self })
    }

    /// Tests that [`only`](Self::only) suits an algorithm, before any graph is opened.
    ///
    /// # Errors
    ///
    /// If the algorithm does not answer true or false.
    pub fn require_set(entry: &Registration) -> Result<(), Error> {
        if entry.kind.shape() == Shape::Flag {
            return Ok(());
        }
        let refusal = format!("`{}` gives no set: it does not answer true or false", entry.name);
        Err(InquiryError::unsupported(refusal).into())
    }

    /// Answers each question with a row for each [member](Solution::members) of its vertex's cluster.
    ///
    /// # Errors
    ///
    /// If the algorithm gives no clusters.
    pub fn members(self) -> Result<Self, Error> {
        self.solution.registration().require_clusters()?;
        Ok(Self { lists_members: true, ..self })
    }

    /// The columns of its rows.
    pub fn schema(&self) -> Schema {
        let kind = self.solution.registration().kind;
        let mut schema = Schema::new(kind.lists_edges(), kind.shape().cell_type());
        if self.lists_members {
            schema.answer_name = "member";
        }
        schema
    }

    /// The question of each of `rows`, whose labels `labels_of` gives. They are looked up together:
    /// on all threads, or in one request to a remote graph.
    pub fn find(
        &self,
        rows: Range<usize>,
        labels_of: impl Fn(usize, &mut Labels) + Sync,
    ) -> Vec<Question> {
        questions::find_all(self.solution, rows, labels_of)
    }

    /// Gives `sink` a row for each question, up to the first miss for which `ends_batch` is true.
    ///
    /// # Errors
    ///
    /// Only if the sink fails. An inquiry that fails is a miss.
    pub fn ask<S: Sink>(
        &mut self,
        questions: Vec<Question>,
        sink: &mut S,
        ends_batch: impl Fn(&Miss) -> bool + Sync,
    ) -> Result<Report, Error> {
        let graph = &**self.solution.graph();
        let encoder = Encoder { sink: &*sink, graph, only: self.only, ends_batch };
        let queries: Vec<Query> = questions.iter().flatten().copied().collect();
        let blocks = if self.lists_members {
            let solution = self.solution;
            let chunks = members::chunks(questions, solution.threads());
            parallel::map(solution.threads(), chunks.into_iter(), |questions| {
                let (rows, ends) = members::rows(solution, questions, &encoder.ends_batch);
                let (block, mut report) = encoder.encode(rows.into_iter())?;
                // The encoder has counted rows, and a question has many.
                report.done = ends.partition_point(|&end| end <= report.done);
                Ok((block, report))
            })
        } else if queries.len() == questions.len() {
            // Each thread encodes the replies that it found, while they are in its cache.
            self.batch.ask_chunks(&queries, |queries, replies| {
                let answered = queries.iter().zip(replies);
                encoder.encode(answered.map(|(&query, reply)| Row::of_reply(graph, query, reply)))
            })
        } else {
            let mut replies = self.batch.ask_all(&queries).into_iter();
            let row = |question: Question| match question {
                Ok(query) => replies.next().map(|reply| Row::of_reply(graph, query, reply)),
                Err(miss) => Some(Row::Miss(miss)),
            };
            vec![encoder.encode(questions.into_iter().filter_map(row))]
        };
        let mut report = Report::default();
        for encoded in blocks {
            let (block, part) = encoded?;
            sink.append(block).map_err(Error::Output)?;
            report.add(part);
            if report.ended_by.is_some() {
                break;
            }
        }
        Ok(report)
    }

    /// Gives `sink` every row of the solution, by one global run.
    ///
    /// # Errors
    ///
    /// If the run or the sink fails, or members were asked for.
    pub fn solve<S: Sink>(&mut self, sink: &mut S) -> Result<(), Error> {
        if self.lists_members {
            return Err(InquiryError::unsupported(
                "members are listed only for vertices that are asked about",
            )
            .into());
        }
        write_all(self.solution, &self.solution.solve()?, self.only, sink)
    }

    /// Gives `sink` the rows of a [window](Solution::window) of points: all of them, or none.
    ///
    /// # Errors
    ///
    /// If the window or the sink fails.
    pub fn window<S: Sink>(&mut self, window: &Window, sink: &mut S) -> Result<(), Error> {
        if self.lists_members {
            return Err(InquiryError::unsupported("members are not listed for a window").into());
        }
        write_all(self.solution, &self.solution.window(window)?, self.only, sink)
    }

    /// Does what [`solve`](Self::solve) does if a [`Batch`] may make a full run, and returns the number
    /// of vertices or edges. Otherwise it writes nothing, and the caller has to ask for each.
    ///
    /// # Errors
    ///
    /// If the sink fails.
    pub fn solve_if_possible<S: Sink>(&mut self, sink: &mut S) -> Result<Option<usize>, Error> {
        if self.lists_members {
            return Ok(None);
        }
        let Some(answers) = self.batch.expect_all() else { return Ok(None) };
        write_all(self.solution, answers, self.only, sink)?;
        Ok(Some(answers.len()))
    }
}

impl Report {
    fn add(&mut self, mut later: Self) {
        self.done += later.done;
        self.lists += later.lists;
        self.misses.append(&mut later.misses);
        self.ended_by = later.ended_by;
    }
}

/// What the threads of one call of [`Asker::ask`] share.
struct Encoder<'a, S, F> {
    sink: &'a S,
    graph: &'a dyn Graph,
    only: Option<Answer>,
    ends_batch: F,
}

impl<S: Sink, F: Fn(&Miss) -> bool> Encoder<'_, S, F> {
    /// Encodes one row for each question, up to a miss that ends the batch.
    fn encode(&self, rows: impl Iterator<Item = Row>) -> Result<(S::Block, Report), InquiryError> {
        let mut report = Report::default();
        let mut kept = Vec::with_capacity(rows.size_hint().0);
        for row in rows {
            match row {
                Row::Miss(miss) if (self.ends_batch)(&miss) => {
                    report.ended_by = Some(*miss);
                    break;
                }
                Row::Miss(_) => kept.push(row),
                Row::Answer(_, answer, cost) => {
                    report.lists += cost.map_or(0, |cost| cost.lists);
                    if is_kept(answer, self.only) {
                        kept.push(row);
                    }
                }
            }
            report.done += 1;
        }
        let block = self.sink.encode(self.graph, &kept)?;
        for row in kept {
            if let Row::Miss(miss) = row {
                report.misses.push(*miss);
            }
        }
        Ok((block, report))
    }
}

#[inline]
fn is_kept(answer: Answer, only: Option<Answer>) -> bool {
    only.is_none_or(|wanted| answer == wanted)
}

/// Gives `sink` the rows of a whole solution, encoded on all threads.
fn write_all<S: Sink>(
    solution: &Solution,
    answers: &Answers,
    only: Option<Answer>,
    sink: &mut S,
) -> Result<(), Error> {
    let graph = &**solution.graph();
    let threads = solution.threads();
    let starts: Vec<usize> = (0..answers.len()).step_by(BLOCK).collect();
    for starts in starts.chunks(threads * BLOCKS_PER_THREAD) {
        lca_vicinity::interrupt::poll()?;
        let blocks = parallel::map(threads, starts.iter(), |&start| {
            let mut rows = Vec::with_capacity(BLOCK);
            for (query, answer) in answers.rows(start..answers.len().min(start + BLOCK)) {
                if is_kept(answer, only) {
                    rows.push(Row::Answer(query, answer, None));
                }
            }
            sink.encode(graph, &rows)
        });
        for block in blocks {
            sink.append(block?).map_err(Error::Output)?;
        }
    }
    Ok(())
}

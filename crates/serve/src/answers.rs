//! `GET /answer` and `POST /answers`, whose JSON is that of `lca query`.

use std::cell::Cell;
use std::sync::Arc;

use bytes::Bytes;
use hyper::StatusCode;
use lca_algorithms::ask::{Asker, Cause, Labels, Miss, Row, Sort};
use lca_algorithms::{Error, Inquirer, InquiryError, Query, Reply, Solution};
use lca_graph_io::output::{LineFormat, Lines};

use crate::buffers::{Buffer, Buffers};
use crate::limits;
use crate::reply::{JSON, Refusal, Response, response, status_of};
use crate::subject::Subject;
use crate::workers::{Halt, Workers, go_on};

/// The reads of an inquiry that may hold up other connections: some tens of microseconds.
const CHEAP_READS: u64 = 4096;
/// The inquiries of a batch that are asked together. On a live table, they see one state.
const INSTALMENT: usize = 1024;

/// The solution under a small budget, for a graph that is read without waiting for anybody.
pub(crate) struct Cheap(Solution);

impl Cheap {
    pub(crate) fn new(solution: &Solution) -> Result<Self, Error> {
        let budget = solution.budget().min(CHEAP_READS);
        let options = solution.options().clone().cache(0).budget(budget);
        Solution::of(solution.registration(), solution.graph().clone(), &options).map(Self)
    }

    /// Asks on this thread. `None` if the inquiry is not cheap.
    fn ask(&self, subject: &Subject) -> Option<Row> {
        // This keeps the buffers in the core's cache. A thread of the runtime serves only one solution.
        thread_local!(static INQUIRER: Cell<Option<Box<Inquirer>>> = const { Cell::new(None) });
        let mut inquirer = INQUIRER.take().unwrap_or_else(|| Box::new(self.0.inquirer()));
        let row = row_of(&self.0, subject, |query| inquirer.ask(query));
        INQUIRER.set(Some(inquirer));
        match row {
            Row::Miss(miss) if miss.sort() == Sort::Budget => None,
            row => Some(row),
        }
    }
}

/// Answers one inquiry: at once if it is cheap, and else on a worker.
pub(crate) async fn one(
    workers: &Arc<Workers>,
    cheap: Option<&Cheap>,
    subject: Subject,
) -> Result<Response, Refusal> {
    if let Some(row) = cheap.and_then(|cheap| cheap.ask(&subject)) {
        return respond(workers, row);
    }
    let work = move |workers: &Workers, solution: &Solution| {
        let row = row_of(solution, &subject, |query| solution.ask(query));
        if let Row::Miss(miss) = &row
            && let Some(halt) = workers.halt_for(miss)
        {
            return Err(halt);
        }
        Ok(respond(workers, row)?)
    };
    workers.run(work).await
}

fn row_of(solution: &Solution, subject: &Subject, inquire: impl FnOnce(Query) -> Reply) -> Row {
    match subject.find(solution) {
        Ok(query) => Row::of_reply(&**solution.graph(), query, inquire(query)),
        Err(miss) => Row::Miss(miss),
    }
}

/// The response that is one row, which is counted.
pub(crate) fn respond(workers: &Workers, row: Row) -> Result<Response, Refusal> {
    let status = match &row {
        Row::Answer(_, _, cost) => {
            workers.metrics.count_answers(1, cost.map_or(0, |cost| cost.lists));
            StatusCode::OK
        }
        Row::Miss(miss) => {
            workers.note(miss);
            status_of(miss.sort())
        }
    };
    let json = LineFormat::Json.rows(&**workers.solution.graph(), &[row]);
    Ok(response(status, JSON, json.map_err(|error| workers.unreadable(error))?))
}

/// Answers the JSON array in `body` with another.
pub(crate) async fn many(
    workers: &Arc<Workers>,
    buffers: &Buffers,
    body: Buffer,
) -> Result<Response, Refusal> {
    let buffers = buffers.clone();
    // These outlast an attempt that has to wait for memory, so that the next goes on where it ended.
    let mut array = JsonArray::new(&buffers)?;
    let mut done = 0;
    let mut shares_work = true;
    let work = move |workers: &Workers, solution: &Solution| {
        let subjects = Subject::all_of_json(body.as_ref())?;
        let mut asker = Asker::new(solution);
        if !shares_work {
            asker = asker.independent();
        }
        asker.expect((subjects.len() - done) as u64);
        while done < subjects.len() {
            go_on()?;
            let instalment = done..subjects.len().min(done + INSTALMENT);
            let questions = asker.find(instalment, |row, labels: &mut Labels| {
                subjects[row].labels().iter().for_each(|label| labels.push(label));
            });
            let mut lines = Lines::new(Vec::new(), LineFormat::Json);
            let halts = |miss: &Miss| {
                workers.halt_for(miss).is_some() || (shares_work && lacks_memory(miss))
            };
            let report = asker
                .ask(questions, &mut lines, halts)
                .map_err(|error| workers.unreadable(error))?;
            array.push_lines(lines.into_inner())?;
            done += report.done;
            workers.metrics.count_answers(report.done - report.misses.len(), report.lists);
            report.misses.iter().for_each(|miss| workers.note(miss));
            if let Some(miss) = report.ended_by {
                if let Some(halt) = workers.halt_for(&miss) {
                    return Err(halt);
                }
                // The inquiry cannot fit beside what the batch keeps, but it may fit alone.
                shares_work = false;
                return Err(Halt::NeedsMemory(0));
            }
        }
        let whole = std::mem::replace(&mut array, JsonArray::new(&buffers)?);
        Ok::<_, Halt>(response(StatusCode::OK, JSON, whole.finish()?))
    };
    workers.run(work).await
}

fn lacks_memory(miss: &Miss) -> bool {
    matches!(miss.cause, Cause::Inquiry(InquiryError::Memory { .. }))
}

/// A JSON array that is made from lines, each of which is one value.
pub(crate) struct JsonArray(Buffer);

impl JsonArray {
    pub(crate) fn new(buffers: &Buffers) -> Result<Self, Refusal> {
        buffers.empty().map(Self)
    }

    pub(crate) fn push_lines(&mut self, mut lines: Vec<u8>) -> Result<(), Refusal> {
        if lines.pop().is_none() {
            return Ok(());
        }
        if self.0.as_ref().len() + lines.len() > limits::ANSWERS {
            return Err(Refusal::too_large(limits::ANSWERS, "bytes of answers"));
        }
        // JSON has no bare line feed within a value.
        for byte in &mut lines {
            *byte = if *byte == b'\n' { b',' } else { *byte };
        }
        self.0.push(if self.0.as_ref().is_empty() { b"[" } else { b"," })?;
        self.0.push(&lines)
    }

    pub(crate) fn finish(mut self) -> Result<Bytes, Refusal> {
        self.0.push(if self.0.as_ref().is_empty() { b"[]\n" } else { b"]\n" })?;
        Ok(Bytes::from_owner(self.0))
    }
}

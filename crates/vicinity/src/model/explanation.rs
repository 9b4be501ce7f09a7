//! Why an answer is what it is.

use crate::{Answer, Query, Work};

/// The items that one inquiry consulted, and what each answered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// What was asked.
    pub query: Query,
    /// What was answered.
    pub answer: Answer,
    /// What the inquiry cost. From a solution, that is under its explorer, and without the trace.
    pub work: Work,
    /// The positions in `steps` of the items that the answer was read from, in arrival order.
    pub roots: Vec<usize>,
    /// One step for each item that was opened. A step follows all that it consulted.
    pub steps: Vec<Step>,
}

impl Explanation {
    /// An explanation with no steps yet.
    pub fn new(query: Query, answer: Answer) -> Self {
        Self { query, answer, work: Work::default(), roots: Vec::new(), steps: Vec::new() }
    }
}

/// How one item got its answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The vertex or edge.
    pub subject: Query,
    /// What the step is, where a subject has several, such as `round 1: color 4`. Often empty.
    pub note: String,
    /// The subject's level as a share of all levels, from 0 up to 1.
    pub level: f64,
    /// The item's own answer; none if only part of it was needed, which the note then tells.
    pub answer: Answer,
    /// The positions in [`Explanation::steps`] of the neighbours that it asked, in arrival order.
    pub consulted: Vec<usize>,
    /// The first few earlier neighbours that it did not need to ask.
    pub skipped: Vec<Query>,
    /// How many earlier neighbours it did not need to ask.
    pub skipped_count: u64,
    /// How many of its neighbours arrive later, and so cannot matter.
    pub later_count: u64,
}

impl Step {
    /// A step that consulted nothing yet.
    pub fn new(subject: Query, level: f64, answer: Answer) -> Self {
        Self {
            subject,
            note: String::new(),
            level,
            answer,
            consulted: Vec::new(),
            skipped: Vec::new(),
            skipped_count: 0,
            later_count: 0,
        }
    }

    /// Counts an earlier neighbour that was not asked, and names it if it is among the first few.
    pub fn skip(&mut self, neighbor: Query) {
        const NAMED: usize = 8;
        self.skipped_count += 1;
        if self.skipped.len() < NAMED {
            self.skipped.push(neighbor);
        }
    }
}

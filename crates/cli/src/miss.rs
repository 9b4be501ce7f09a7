//! Inquiries that have no answer, though the command goes on.

use serde_json::{Value, json};

use crate::Status;
use crate::message::{self, quoted};

/// How many of each sort are named.
const NAMED: usize = 10;

/// Labels are one for a vertex, and two for an edge.
pub(crate) enum Miss {
    Budget(Vec<String>),
    Unknown(Vec<String>),
    /// The line, from 1, that is no inquiry.
    Malformed(u64),
}

impl Miss {
    pub(crate) fn object(&self) -> Value {
        let about = |labels: &[String], error| match labels {
            [v] => json!({ "vertex": v, "error": error }),
            ends => json!({ "edge": ends, "error": error }),
        };
        match self {
            Self::Budget(labels) => about(labels, "budget"),
            Self::Unknown(labels) => about(labels, "unknown"),
            Self::Malformed(line) => json!({ "line": line, "error": "malformed" }),
        }
    }

    fn name(&self) -> String {
        match self {
            Self::Budget(labels) | Self::Unknown(labels) => {
                labels.iter().map(|label| quoted(label)).collect::<Vec<_>>().join(" - ")
            }
            Self::Malformed(line) => format!("line {line}"),
        }
    }
}

/// The count of each sort, with the first few names.
#[derive(Default)]
pub(crate) struct Misses {
    over_budget: (u64, Vec<String>),
    bad: (u64, Vec<String>),
}

impl Misses {
    pub(crate) fn is_first_over_budget(&self, miss: &Miss) -> bool {
        matches!(miss, Miss::Budget(_)) && self.over_budget.0 == 0
    }

    pub(crate) fn add(&mut self, miss: &Miss) {
        let (count, named) =
            if matches!(miss, Miss::Budget(_)) { &mut self.over_budget } else { &mut self.bad };
        *count += 1;
        named.extend((named.len() < NAMED).then(|| miss.name()));
    }

    pub(crate) fn report(self, asked: u64) -> Status {
        let mut status = Status::Done;
        for ((count, named), cause, then) in [
            (self.over_budget, "no answer", Status::OutOfBudget),
            (self.bad, "no such vertex or edge", Status::BadInput),
        ] {
            if count > 0 {
                let (named, more) =
                    (named.join(", "), if count > NAMED as u64 { ", ..." } else { "" });
                message::error(format_args!("{cause} for {count} of {asked} asked: {named}{more}"));
                status = then;
            }
        }
        status
    }
}

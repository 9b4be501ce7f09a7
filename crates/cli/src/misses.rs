//! The summary of the inquiries that got no answer, though the command went on.

use lca_algorithms::ask::{Cause, Miss, Sort};

use crate::Status;
use crate::message::{self, quoted};

/// How many of each group are named.
const NAMED: usize = 10;

#[derive(Default)]
pub(crate) struct Misses {
    over_budget: Group,
    /// Unknown vertices and edges, and bad lines.
    bad: Group,
}

#[derive(Default)]
struct Group {
    count: u64,
    first_names: Vec<String>,
}

impl Misses {
    pub(crate) fn is_first_over_budget(&self, miss: &Miss) -> bool {
        miss.sort() == Sort::Budget && self.over_budget.count == 0
    }

    pub(crate) fn add(&mut self, miss: &Miss) {
        let group = if miss.sort() == Sort::Budget { &mut self.over_budget } else { &mut self.bad };
        group.count += 1;
        if group.first_names.len() < NAMED {
            group.first_names.push(name_of(miss));
        }
    }

    /// Tells the user, and returns the command's status.
    pub(crate) fn report(&self, asked: u64) -> Status {
        self.over_budget.report("no answer", asked);
        self.bad.report("no such vertex or edge", asked);
        if self.bad.count > 0 {
            Status::BadInput
        } else if self.over_budget.count > 0 {
            Status::OutOfBudget
        } else {
            Status::Done
        }
    }
}

impl Group {
    fn report(&self, cause: &str, asked: u64) {
        let count = self.count;
        if count > 0 {
            let names = self.first_names.join(", ");
            let more = if count > NAMED as u64 { ", ..." } else { "" };
            message::error(format_args!("{cause} for {count} of {asked} asked: {names}{more}"));
        }
    }
}

pub(crate) fn name_of(miss: &Miss) -> String {
    match miss.cause {
        Cause::BadLine(line) => format!("line {line}"),
        _ => miss.labels.iter().map(|label| quoted(label)).collect::<Vec<_>>().join(" - "),
    }
}

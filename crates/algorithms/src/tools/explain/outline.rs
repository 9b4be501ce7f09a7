//! Lays the selected steps out as a tree of rows, in words.

use hashbrown::HashSet;

use super::Limits;
use super::selection::{Node, Selection};
use super::words::{Words, printable};
use crate::tools::prose::{count, grouped};
use crate::{Answer, Error, Explanation, Explorer, InquiryError, Query, Solution};

/// The skipped neighbours that are named.
const NAMED_SKIPS: usize = 3;

/// An explanation in words, ready for either renderer.
pub(super) struct Outline {
    pub(super) verdict: String,
    pub(super) guarantee: String,
    /// The query first, and each row before those below it.
    pub(super) rows: Vec<Row>,
    pub(super) footnotes: Vec<String>,
    /// What [`Tone::Yes`] and [`Tone::No`] mean here.
    pub(super) tones: (&'static str, &'static str),
}

pub(super) struct Row {
    pub(super) depth: usize,
    /// Whether it is its parent's last row.
    pub(super) is_last: bool,
    pub(super) role: Role,
    pub(super) name: String,
    pub(super) answer: String,
    pub(super) level: Option<f64>,
    /// Its note and rank.
    pub(super) details: Vec<String>,
    /// What it asked, where no row below says so.
    pub(super) remark: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Answered { tone: Tone, repeat: bool },
    Omitted,
    Skipped,
}

/// How an answer is coloured.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tone {
    Yes,
    No,
    Number(u64),
    Open,
}

impl Outline {
    pub(super) fn new(
        solution: &Solution,
        of: &Explanation,
        limits: Limits,
    ) -> Result<Self, Error> {
        let links = of.steps.iter().flat_map(|step| &step.consulted).chain(&of.roots);
        if links.max().is_some_and(|&last| last >= of.steps.len()) {
            return Err(
                InquiryError::unsupported("the explanation refers to a missing step").into()
            );
        }
        let selection =
            Selection::new(Words { solution, label_width: limits.label_width }, of, limits)?;
        let shown = selection.homes.len() as u64;
        let steps = of.steps.len() as u64;
        let cost = format!("{} ({})", count(of.work.lists, "list"), count(of.work.reads(), "read"));
        let cost = match solution.explorer() {
            Explorer::Lazy => cost,
            other => format!("{cost} under the {} explorer, which opens more", other.name()),
        };
        let summary = match steps - shown {
            _ if steps == 0 => format!("No steps were recorded; the answer took {cost}."),
            0 => format!("{} in all, from {cost}.", count(steps, "step")),
            hidden => format!(
                "{} of {} shown and {} left out, from {cost}.",
                grouped(shown),
                count(steps, "step"),
                grouped(hidden)
            ),
        };
        let arrives = solution.registration().kind.traits().arrives;
        let neighbors = selection.words.neighbors(&of.steps).filter(|_| arrives).map(String::from);
        let order = (arrives && steps > 0).then(|| selection.words.order(&of.steps));
        Ok(Self {
            verdict: selection.words.verdict(of.query, of.answer)?,
            guarantee: printable(solution.registration().guarantee),
            rows: selection.rows()?,
            tones: selection.words.tones(),
            footnotes: neighbors.into_iter().chain(order).chain([summary]).collect(),
        })
    }
}

/// What is still to be written. Rows come from a stack of these, as a chain may be very long.
enum Task {
    /// The node at this place, which `from` asked.
    Visit {
        at: usize,
        from: Query,
        is_last: bool,
    },
    Write(Row),
}

impl Selection<'_> {
    fn rows(&self) -> Result<Vec<Row>, Error> {
        let mut rows = Vec::new();
        let mut written = HashSet::new();
        let mut tasks = vec![Task::Visit { at: 0, from: self.nodes[0].subject, is_last: true }];
        while let Some(task) = tasks.pop() {
            let (at, from, is_last) = match task {
                Task::Visit { at, from, is_last } => (at, from, is_last),
                Task::Write(row) => {
                    rows.push(row);
                    continue;
                }
            };
            let node = &self.nodes[at];
            let home = node.step.map_or(at, |step| self.homes[&step]);
            let mut row = Row { is_last, ..self.row(node, from, home != at)? };
            written.insert(at);
            if home != at {
                row.remark = if written.contains(&home) { "see above" } else { "see below" }.into();
            } else if node.children.is_empty() && !node.asked.is_empty() {
                row.remark = format!("asked {}, not shown", grouped(node.asked.len() as u64));
            } else {
                self.push_rows_below(node, &mut tasks)?;
                row.remark = self.remark_on_arrival(node);
            }
            rows.push(row);
        }
        Ok(rows)
    }

    /// Pushes them last to first, so that they come off the stack in order.
    fn push_rows_below(&self, node: &Node, tasks: &mut Vec<Task>) -> Result<(), Error> {
        let mut is_last = true;
        for leftover in self.leftovers(node)?.into_iter().rev() {
            tasks.push(Task::Write(Row { is_last, ..leftover }));
            is_last = false;
        }
        for &at in node.children.iter().rev() {
            tasks.push(Task::Visit { at, from: node.subject, is_last });
            is_last = false;
        }
        Ok(())
    }

    /// Whether a step had no earlier neighbour, and how many later ones it had.
    fn remark_on_arrival(&self, node: &Node) -> String {
        let Some(step) = node.step.filter(|_| self.words.kind().traits().arrives) else {
            return String::new();
        };
        let step = &self.steps[step];
        let is_first = step.consulted.is_empty() && step.skipped_count == 0;
        match (is_first, step.later_count) {
            (true, 0) => "none earlier".into(),
            (true, later) => format!("none earlier, {} later", grouped(later)),
            (false, 0) => String::new(),
            (false, later) => format!("{} later", grouped(later)),
        }
    }

    fn row(&self, node: &Node, from: Query, repeat: bool) -> Result<Row, Error> {
        let traits = self.words.kind().traits();
        let tone = match node.answer {
            Answer::Number(number) => Tone::Number(number),
            Answer::Vertex(v) if !traits.groups => {
                let elsewhere = self.nodes[0].answer != node.answer
                    && self.nodes[0].subject != Query::Vertex(v);
                if elsewhere && traits.places { Tone::No } else { Tone::Yes }
            }
            Answer::Vertex(v) if node.subject == Query::Vertex(v) => Tone::Yes,
            // Where nothing arrives there are no pivots, and every vertex shown is in the cluster.
            Answer::Vertex(_) if !traits.arrives => Tone::Yes,
            Answer::Bool(true) => Tone::Yes,
            Answer::Real(real) => Tone::Number(real.get().to_bits()),
            Answer::None if !traits.allows_none => Tone::Open,
            _ => Tone::No,
        };
        let step = node.step.map(|step| &self.steps[step]);
        let mut details = Vec::new();
        if let Some(step) = step {
            if !step.note.is_empty() {
                details.push(printable(&step.note));
            }
            if traits.arrives {
                details.push(self.words.rank(step)?);
            }
        }
        if !repeat && traits.arrives {
            let asked: Vec<_> = node.asked.iter().map(|&step| &self.steps[step]).collect();
            details.extend(self.words.context(node.subject, &asked, step)?);
        }
        let role = Role::Answered { tone, repeat };
        Ok(Row {
            level: step.map(|step| step.level).filter(|_| traits.arrives),
            details,
            ..Row::new(
                node.depth,
                role,
                self.words.name(node.subject, from)?,
                self.words.answer(node.subject, node.answer)?,
            )
        })
    }

    /// What a node asked beyond the rows below it, and what it skipped.
    fn leftovers(&self, node: &Node) -> Result<Vec<Row>, Error> {
        let depth = node.depth + 1;
        let mut rows = Vec::new();
        let shown: HashSet<_> = node.children.iter().map(|&child| self.nodes[child].step).collect();
        let hidden = node.asked.iter().filter(|&&step| !shown.contains(&Some(step)));
        let hidden: Vec<_> = hidden.map(|&step| &self.steps[step]).collect();
        if let Some(first) = hidden.first() {
            let all = if hidden.len() > 1 { "all: " } else { "" };
            let answer = match hidden.iter().all(|step| step.answer == first.answer) {
                true => format!("{all}{}", self.words.answer(first.subject, first.answer)?),
                false => "various answers".into(),
            };
            let name = format!("{} more asked, not shown", grouped(hidden.len() as u64));
            rows.push(Row::new(depth, Role::Omitted, name, answer));
        }
        if let Some(step) = node.step.map(|step| &self.steps[step]).filter(|s| s.skipped_count > 0)
        {
            let named = step.skipped.iter().take(NAMED_SKIPS);
            let named = named.map(|&subject| self.words.name(subject, node.subject));
            let mut named = named.collect::<Result<Vec<_>, _>>()?;
            if step.skipped_count > named.len() as u64 {
                named.push("…".into());
            }
            let name = format!("{} earlier skipped", grouped(step.skipped_count));
            rows.push(Row::new(depth, Role::Skipped, name, named.join(", ")));
        }
        Ok(rows)
    }
}

impl Row {
    fn new(depth: usize, role: Role, name: String, answer: String) -> Self {
        let details = Vec::new();
        let remark = String::new();
        Self { depth, is_last: true, role, name, answer, level: None, details, remark }
    }
}

//! Records a lazy inquiry, across all of its stages.
//!
//! Each item that is opened becomes a [`Step`]. All stages write their steps to one [`Journal`], so a step
//! can name the steps of an earlier stage that it read. Whatever is being answered at the moment, a step
//! or a query, is a *reader*: each answer that it takes in is noted as a step that it consulted.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::{HashMap, HashSet};

use super::lazy::{Lazy, Tracer};
use super::strategy::Strategy;
use crate::engine::probe::Source;
use crate::{Answer, Error, Item, Probe, Query, Rule, Step, View};

/// The steps of one inquiry, which every stage writes to.
#[derive(Clone, Default)]
pub(crate) struct Journal(Arc<Mutex<Pages>>);

#[derive(Default)]
struct Pages {
    /// The steps that have their answers. A step is known by its place here.
    closed: Vec<Step>,
    /// The steps that are being answered. Each waits for the one after it.
    open: Vec<Step>,
    /// For each query or step that is being answered, the steps that it has read so far.
    readers: Vec<Vec<usize>>,
    /// The steps that the inquiry's own answer was read from.
    roots: Vec<usize>,
}

impl Journal {
    /// The roots, and the steps that they lead to.
    pub(crate) fn finish(self) -> (Vec<usize>, Vec<Step>) {
        let Pages { closed, mut roots, .. } = std::mem::take(&mut *self.pages());
        let mut is_used = vec![false; closed.len()];
        for &root in roots.iter() {
            is_used[root] = true;
        }
        for (at, step) in closed.iter().enumerate().rev() {
            if is_used[at] {
                for &read in step.consulted.iter() {
                    is_used[read] = true;
                }
            }
        }
        let mut places = Vec::new();
        let mut steps = Vec::new();
        for (mut step, is_used) in closed.into_iter().zip(is_used) {
            places.push(steps.len());
            for read in step.consulted.iter_mut() {
                *read = places[*read];
            }
            if is_used {
                steps.push(step);
            }
        }
        for root in roots.iter_mut() {
            *root = places[*root];
        }
        (roots, steps)
    }

    /// Runs `work`. If it fails, closes what it left open, as a rule may go on after an error.
    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let open = self.pages().open.len();
        let readers = self.pages().readers.len();
        work().inspect_err(|_| {
            let mut pages = self.pages();
            pages.open.truncate(open);
            pages.readers.truncate(readers);
        })
    }

    fn pages(&self) -> MutexGuard<'_, Pages> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Pages {
    /// Notes that the innermost reader has read these steps.
    fn read(&mut self, steps: &[usize]) {
        self.readers.last_mut().unwrap_or(&mut self.roots).extend(steps);
    }

    /// Ends the innermost reader, and returns what it read, without repeats.
    fn close_reader(&mut self) -> Vec<usize> {
        let mut steps = self.readers.pop().unwrap_or_default();
        let mut seen = HashSet::new();
        steps.retain(|&step| seen.insert(step));
        steps
    }
}

/// A stage that writes to `journal` which neighbours and which earlier stages settled each item.
pub(crate) fn traced<V: View, R: Rule<V::Item>>(
    view: V,
    rule: R,
    journal: &Journal,
) -> Box<dyn Source> {
    let trace = Trace { journal: journal.clone(), open: Vec::new(), places: HashMap::new() };
    Box::new(Traced { view, rule, lazy: Lazy::new(trace), roots: HashMap::new() })
}

struct Traced<V: View, R: Rule<V::Item>> {
    view: V,
    rule: R,
    lazy: Lazy<V, R, Trace<V::Item>>,
    /// The steps that each answer was read from.
    roots: HashMap<Query, Vec<usize>>,
}

impl<V: View, R: Rule<V::Item>> Source for Traced<V, R> {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        let Self { view, rule, lazy, roots } = self;
        let mut items = Vec::new();
        let journal = lazy.tracer.journal.clone();
        let answer = journal.guarded(|| {
            journal.pages().readers.push(Vec::new());
            rule.answer(probe, query, &mut |probe, item| {
                journal
                    .guarded(|| lazy.value(probe, view, rule, item))
                    .inspect(|_| items.push(item))
            })
        })?;
        // Putting the roots in order is no part of the inquiry's work.
        let work = probe.work();
        let mut in_order = Vec::new();
        probe.unlimited().sort(&items, &mut in_order)?;
        probe.meter.work = work;
        let mut pages = journal.pages();
        let mut steps = pages.close_reader();
        steps.extend(in_order.iter().filter_map(|root| lazy.tracer.places.get(&root.item)));
        if !pages.readers.is_empty() {
            // A later stage learns nothing worth showing from a step that decided nothing.
            steps.retain(|&step| pages.closed[step].answer != Answer::None);
        }
        pages.read(&steps);
        roots.insert(query, steps);
        Ok(answer)
    }

    fn repeated(&mut self, query: Query) {
        self.lazy.tracer.journal.pages().read(self.roots.get(&query).map_or(&[], Vec::as_slice));
    }

    /// Fills in each step's level and note.
    fn end(&mut self, probe: &mut Probe, _: bool) -> Result<(), Error> {
        let Trace { journal, places, .. } = &self.lazy.tracer;
        // Takes in what a note reads of earlier stages.
        journal.pages().readers.push(Vec::new());
        for (&item, &place) in places {
            let level = probe.share_of(item)?;
            let note = self.view.describe(probe, item)?;
            let step = &mut journal.pages().closed[place];
            step.level = level;
            step.note = note;
        }
        Ok(())
    }
}

/// Writes the decisions of one stage to the journal.
struct Trace<I> {
    journal: Journal,
    open: Vec<I>,
    /// The place of each closed item's step.
    places: HashMap<I, usize>,
}

impl<I: Item> Tracer<I> for Trace<I> {
    fn opened(&mut self, item: I) {
        let mut pages = self.journal.pages();
        pages.open.push(Step::new(item.subject(), 0.0, Answer::None));
        pages.readers.push(Vec::new());
        self.open.push(item);
    }

    fn listed(&mut self, later: usize) {
        if let Some(step) = self.journal.pages().open.last_mut() {
            step.later_count = later as u64;
        }
    }

    fn consulted(&mut self, neighbor: I) {
        self.journal.pages().read(&[self.places[&neighbor]]);
    }

    fn skipped(&mut self, neighbor: I) {
        if let Some(step) = self.journal.pages().open.last_mut() {
            step.skip(neighbor.subject());
        }
    }

    fn closed(&mut self, answer: Answer) {
        let mut pages = self.journal.pages();
        if let (Some(item), Some(step)) = (self.open.pop(), pages.open.pop()) {
            let consulted = pages.close_reader();
            self.places.insert(item, pages.closed.len());
            pages.closed.push(Step { answer, consulted, ..step });
        }
    }
}

//! What the explorers share.

use crate::engine::probe::Source;
use crate::{Answer, Error, Evaluator, Explorer, MemoStamp, Probe, Query, Rule, View};

/// Finds the rule's answer at one item. A query may need several.
pub(super) trait Strategy<V: View, R>: Send {
    /// Forgets the last inquiry.
    fn begin(&mut self);

    fn value(
        &mut self,
        probe: &mut Probe,
        view: &V,
        rule: &R,
        root: V::Item,
    ) -> Result<Answer, Error>;

    /// Settles the counters. `alone` says that there is no other stage.
    fn end(&mut self, _probe: &mut Probe, _view: &V, _alone: bool) {}
}

pub(crate) struct Explore<V, R, S> {
    pub(super) view: V,
    pub(super) rule: R,
    pub(super) strategy: S,
}

impl<V: View, R: Rule<V::Item>, S: Strategy<V, R>> Source for Explore<V, R, S> {
    fn begin(&mut self) {
        self.strategy.begin();
    }

    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        let Self { view, rule, strategy } = self;
        rule.answer(probe, query, &mut |probe, item| strategy.value(probe, view, rule, item))
    }

    fn end(&mut self, probe: &mut Probe, alone: bool) -> Result<(), Error> {
        self.strategy.end(probe, &self.view, alone);
        Ok(())
    }
}

/// The evaluator of an algorithm with one stage, whose answers no later stage needs recorded.
pub(crate) struct LoneStage {
    source: Box<dyn Source>,
    explorer: Explorer,
    stamp: MemoStamp,
}

impl LoneStage {
    pub(crate) fn new(source: Box<dyn Source>, explorer: Explorer) -> Self {
        Self { source, explorer, stamp: MemoStamp::default() }
    }
}

impl Evaluator for LoneStage {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        let source = &mut *self.source;
        if !(self.explorer.shares() && probe.keeps_tables(&mut self.stamp)) {
            source.begin();
        }
        let answer = source.answer(probe, query);
        source.end(probe, true).and(answer)
    }
}

/// The bits that `count` values of `T` take.
pub(super) fn bits_of<T>(count: usize) -> u64 {
    8 * (size_of::<T>() * count) as u64
}

//! Algorithms of several passes.
//!
//! [`Stages`] only describes the passes. To answer, each becomes a `Source`: an explorer that works out
//! what it is asked, or a finished full run. A `Pipeline` holds one source for each stage, and asks the
//! last, which reads the earlier ones through its probe.

mod propagation;

use std::sync::Arc;

use crate::engine::explore::{Journal, LoneStage, traced};
use crate::engine::probe::{Running, Source};
use crate::online::Run;
use crate::{
    Answer, Error, Evaluator, Explanation, Explorer, Item, MemoStamp, Probe, Propagator, Query,
    Ranking, Rule, Transition, Vertex, View,
};

/// Rules that run one after another, each over the whole graph. The last one's answers count.
///
/// A stage's view and rule read the answers of earlier stages with [`Probe::stage`]. An inquiry works
/// out only those that are asked for, once each. Cheap to clone.
#[derive(Clone, Default)]
#[must_use]
pub struct Stages(Vec<(Arc<dyn Stage>, Option<Ranking>)>);

impl Stages {
    /// A stage reads earlier ones on the native stack, so their number is bounded.
    const MOST: usize = 256;

    /// No stages yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a stage that runs `rule` on `view`, in the arrival order of the solution.
    pub fn then<V: View, R: Rule<V::Item>>(mut self, view: V, rule: R) -> Self {
        self.0.push((Arc::new((view, rule)), None));
        self
    }

    /// Adds a stage with an arrival order of its own, such as a [derived](Ranking::derived) one.
    pub fn then_under<V: View, R: Rule<V::Item>>(
        mut self,
        ranking: Ranking,
        view: V,
        rule: R,
    ) -> Self {
        self.0.push((Arc::new((view, rule)), Some(ranking)));
        self
    }

    /// Whether it is edges that arrive in the order of the solution.
    pub fn ranks_edges(&self) -> bool {
        self.0.iter().any(|(stage, _)| stage.is_on_edges())
            && self.0.iter().all(|(stage, ranking)| ranking.is_some() || stage.is_on_edges())
    }

    /// Evaluates every stage in this way.
    pub fn evaluator(&self, explorer: Explorer) -> Box<dyn Evaluator> {
        match &self.0[..] {
            [(stage, None)] => Box::new(LoneStage::new(stage.explored(explorer), explorer)),
            _ => {
                let pipeline = self.start(|stage| stage.explored(explorer));
                Box::new(Exploring { pipeline, explorer, stamp: MemoStamp::default() })
            }
        }
    }

    /// Answers `query` lazily, and tells which neighbours and which earlier answers settled it.
    ///
    /// # Errors
    ///
    /// If a queried pair is no edge, or the inquiry fails.
    pub fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, Error> {
        probe.require(query)?;
        // An answer from the cache would have no step.
        let probe = &mut probe.reordered(probe.ranking);
        let journal = Journal::default();
        let mut pipeline = self.start(|stage| stage.traced(&journal));
        let answer = pipeline.last(probe, query)?;
        let work = probe.work();
        pipeline.end(&mut probe.unlimited())?;
        let (roots, steps) = journal.finish();
        Ok(Explanation { query, answer, work, roots, steps })
    }

    /// Runs each stage whole, and returns what answers from the last.
    ///
    /// # Errors
    ///
    /// If the graph cannot be listed or read, is too large to hold, or the rule fails.
    pub fn solve(&self, probe: &mut Probe) -> Result<Box<dyn Evaluator>, Error> {
        self.run(probe, false)
    }

    /// The same by [`Run::reference`], which ignores every hint.
    ///
    /// # Errors
    ///
    /// If the graph cannot be listed or read, is too large to hold, or the rule fails.
    pub fn reference(&self, probe: &mut Probe) -> Result<Box<dyn Evaluator>, Error> {
        self.run(probe, true)
    }

    /// What follows changes, if every view says how far it reads.
    pub fn propagator(&self) -> Option<Box<dyn Propagator>> {
        self.0.iter().all(|(stage, _)| stage.has_reach()).then(|| Box::new(self.clone()) as _)
    }

    fn require_some(&self) -> Result<(), Error> {
        require_some(self.0.len())
    }

    fn run(&self, probe: &mut Probe, naive: bool) -> Result<Box<dyn Evaluator>, Error> {
        self.require_some()?;
        let mut done = Vec::new();
        for (stage, ranking) in &self.0 {
            let run = stage.run(&mut probe.staged(ranking.as_ref(), &mut done), naive)?;
            done.push(Running::new(run, ranking.clone()));
        }
        Ok(Box::new(Finished(Pipeline(done))))
    }

    fn start(&self, source: impl Fn(&dyn Stage) -> Box<dyn Source>) -> Pipeline {
        let running =
            self.0.iter().map(|(stage, ranking)| Running::new(source(&**stage), ranking.clone()));
        Pipeline(running.collect())
    }
}

/// Answers `query` lazily, and tells which neighbours settled it.
///
/// # Errors
///
/// If a queried pair is no edge, or the inquiry fails.
pub fn explain<V: View, R: Rule<V::Item>>(
    probe: &mut Probe,
    view: &V,
    rule: &R,
    query: Query,
) -> Result<Explanation, Error> {
    Stages::new().then(view.clone(), rule.clone()).explain(probe, query)
}

/// A rule on a view, whatever their types.
trait Stage: Send + Sync {
    fn is_on_edges(&self) -> bool;
    fn has_reach(&self) -> bool;
    fn follow(
        &self,
        transition: &mut Transition,
        moved: &[Vertex],
        is_last: bool,
    ) -> Result<propagation::Followed, Error>;
    fn explored(&self, explorer: Explorer) -> Box<dyn Source>;
    fn traced(&self, journal: &Journal) -> Box<dyn Source>;
    fn run(&self, probe: &mut Probe, naive: bool) -> Result<Box<dyn Source>, Error>;
}

impl<V: View, R: Rule<V::Item>> Stage for (V, R) {
    fn is_on_edges(&self) -> bool {
        V::Item::IS_EDGE
    }

    fn has_reach(&self) -> bool {
        self.0.reach().is_some()
    }

    fn follow(
        &self,
        transition: &mut Transition,
        moved: &[Vertex],
        is_last: bool,
    ) -> Result<propagation::Followed, Error> {
        propagation::follow(&self.0, &self.1, transition, moved, is_last)
    }

    fn explored(&self, explorer: Explorer) -> Box<dyn Source> {
        explorer.source(self.0.clone(), self.1.clone())
    }

    fn traced(&self, journal: &Journal) -> Box<dyn Source> {
        traced(self.0.clone(), self.1.clone(), journal)
    }

    fn run(&self, probe: &mut Probe, naive: bool) -> Result<Box<dyn Source>, Error> {
        let (view, rule) = self;
        let run =
            if naive { Run::reference(probe, view, rule) } else { Run::new(probe, view, rule) };
        Ok(Box::new((run?, rule.clone())))
    }
}

impl<I: Item, R: Rule<I>> Source for (Run<I>, R) {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        self.0.answer(probe, &self.1, query)
    }
}

fn require_some(stages: usize) -> Result<(), Error> {
    match stages {
        1..=Stages::MOST => Ok(()),
        _ => Err(Error::unsupported(format!("an algorithm has 1 to {} stages", Stages::MOST))),
    }
}

/// The stages at work, in order.
struct Pipeline(Vec<Running>);

impl Pipeline {
    /// What the last stage answers.
    fn last(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        require_some(self.0.len())?;
        let at = self.0.len() - 1;
        let (earlier, last) = self.0.split_at_mut(at);
        last[0].enter(probe, earlier, |source, probe| source.answer(probe, query))
    }

    /// Goes backwards, as ending a stage may still read those before it.
    fn end(&mut self, probe: &mut Probe) -> Result<(), Error> {
        let mut rest = &mut self.0[..];
        while let Some(stage) = rest.split_off_last_mut() {
            stage.enter(probe, rest, |source, probe| source.end(probe, false))?;
        }
        Ok(())
    }
}

/// Stages that are worked out locally, as far as each query needs.
struct Exploring {
    pipeline: Pipeline,
    explorer: Explorer,
    stamp: MemoStamp,
}

impl Evaluator for Exploring {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        let pipeline = &mut self.pipeline;
        if self.explorer.shares() && probe.keeps_tables(&mut self.stamp) {
            probe.carry_over(&pipeline.0);
        } else {
            pipeline.0.iter_mut().for_each(Running::begin);
        }
        let answer = pipeline.last(probe, query);
        pipeline.end(probe).and(answer)
    }
}

/// Full runs, whose memos stay good from one query to the next.
struct Finished(Pipeline);

impl Evaluator for Finished {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        self.0.last(probe, query)
    }
}

impl std::fmt::Debug for Stages {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stages").field("len", &self.0.len()).finish_non_exhaustive()
    }
}

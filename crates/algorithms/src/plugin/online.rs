//! An algorithm made of online rules.

use std::marker::PhantomData;
use std::sync::Arc;

use lca_vicinity::{Evaluator, Probe, Propagator, Rule, Stages, View};

use super::algorithm::{Algorithm, FullRun};
use super::claim::Claim;
use crate::{Answers, Error, Explanation, Explorer, InquiryError, Query};

type Checker = dyn Fn(&Claim) -> Result<(), Error> + Send + Sync;
type Lazy = dyn Fn() -> Box<dyn Evaluator> + Send + Sync;
type Following = dyn Fn() -> Box<dyn Propagator> + Send + Sync;
type Solver = dyn Fn(&mut Probe, FullRun) -> Result<Answers, InquiryError> + Send + Sync;
type Explainer =
    dyn Fn(&Stages, &mut Probe, Query) -> Result<Explanation, InquiryError> + Send + Sync;

/// Gives a rule, or several in stages, the three explorers, the full run and explanations.
#[derive(Clone)]
pub struct Online<V = (), R = ()> {
    stages: Stages,
    checker: Arc<Checker>,
    lazy: Option<Arc<Lazy>>,
    solver: Option<Arc<Solver>>,
    following: Option<Arc<Following>>,
    explainer: Option<Arc<Explainer>>,
    made_from: PhantomData<fn() -> (V, R)>,
}

impl<V: View, R: Rule<V::Item>> Online<V, R> {
    /// Runs `rule` on `view`. The checker tests the problem's definition.
    pub fn new(
        view: V,
        rule: R,
        checker: impl Fn(&Claim) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Self {
        Self::of(Stages::new().then(view, rule), Arc::new(checker))
    }
}

impl Online {
    /// Runs the stages in turn. The checker tests the answers of the last.
    pub fn staged(
        stages: Stages,
        checker: impl Fn(&Claim) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Self {
        Self::of(stages, Arc::new(checker))
    }
}

impl<V, R> Online<V, R> {
    fn of(stages: Stages, checker: Arc<Checker>) -> Self {
        Self {
            stages,
            checker,
            lazy: None,
            solver: None,
            following: None,
            explainer: None,
            made_from: PhantomData,
        }
    }

    /// Replaces the lazy explorer by a specialised evaluator with the same answers.
    #[must_use]
    pub fn with_lazy<E: Evaluator + 'static>(
        self,
        lazy: impl Fn() -> E + Send + Sync + 'static,
    ) -> Self {
        Self { lazy: Some(Arc::new(move || Box::new(lazy()))), ..self }
    }

    /// Replaces the full run by a tuned one with the same answers.
    #[must_use]
    pub fn with_solver(
        self,
        solver: impl Fn(&mut Probe, FullRun) -> Result<Answers, InquiryError> + Send + Sync + 'static,
    ) -> Self {
        Self { solver: Some(Arc::new(solver)), ..self }
    }

    /// Replaces the following of changes by a tuned way with the same results.
    #[must_use]
    pub fn with_propagator<P: Propagator + 'static>(
        self,
        propagator: impl Fn() -> P + Send + Sync + 'static,
    ) -> Self {
        Self { following: Some(Arc::new(move || Box::new(propagator()))), ..self }
    }

    /// Replaces the trace of the rule, where that reads far more than an inquiry does.
    pub(crate) fn with_explainer(
        self,
        explainer: impl Fn(&Stages, &mut Probe, Query) -> Result<Explanation, InquiryError>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self { explainer: Some(Arc::new(explainer)), ..self }
    }
}

impl<V: Clone, R: Clone> Algorithm for Online<V, R> {
    fn evaluator(&self, explorer: Explorer) -> Box<dyn Evaluator> {
        match &self.lazy {
            Some(lazy) if explorer == Explorer::Lazy => lazy(),
            _ => self.stages.evaluator(explorer),
        }
    }

    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        let mut done = self.stages.reference(probe)?;
        run.collect(probe, |probe, query| done.answer(probe, query))
    }

    fn check(&self, claim: &Claim) -> Result<(), Error> {
        (self.checker)(claim)
    }

    fn solve(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        if let Some(solver) = &self.solver {
            return solver(probe, run);
        }
        let mut done = self.stages.solve(probe)?;
        run.collect(probe, |probe, query| done.answer(probe, query))
    }

    fn propagator(&self) -> Option<Box<dyn Propagator>> {
        self.following.as_ref().map(|tuned| tuned()).or_else(|| self.stages.propagator())
    }

    fn ranks_edges(&self) -> bool {
        self.stages.ranks_edges()
    }

    fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
        match &self.explainer {
            Some(explainer) => explainer(&self.stages, probe, query),
            None => self.stages.explain(probe, query),
        }
    }
}

impl<V, R> std::fmt::Debug for Online<V, R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Online").finish_non_exhaustive()
    }
}

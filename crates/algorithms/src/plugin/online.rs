//! An algorithm made of one online rule.

use std::sync::Arc;

use lca_vicinity::online::Run;
use lca_vicinity::{Evaluator, Probe, Rule, View};

use super::algorithm::{Algorithm, FullRun};
use super::claim::Claim;
use crate::{Answers, Error, Explanation, Explorer, InquiryError, Query};

type Checker = dyn Fn(&Claim) -> Result<(), Error> + Send + Sync;
type Lazy = dyn Fn() -> Box<dyn Evaluator> + Send + Sync;
type Solver = dyn Fn(&mut Probe, FullRun) -> Result<Answers, InquiryError> + Send + Sync;
type Explainer<V> = fn(V, &mut Probe, Query) -> Result<Explanation, InquiryError>;

/// Gives a rule the three explorers, the full run and explanations.
#[derive(Clone)]
pub struct Online<V, R> {
    view: V,
    rule: R,
    checker: Arc<Checker>,
    lazy: Option<Arc<Lazy>>,
    solver: Option<Arc<Solver>>,
    explainer: Option<Explainer<V>>,
}

impl<V: View, R: Rule<V::Item>> Online<V, R> {
    /// Runs `rule` on `view`. The checker tests the problem's definition.
    pub fn new(
        view: V,
        rule: R,
        checker: impl Fn(&Claim) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Self {
        Self { view, rule, checker: Arc::new(checker), lazy: None, solver: None, explainer: None }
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

    /// Replaces the trace of the rule, where that reads far more than an inquiry does.
    pub(crate) fn with_explainer(self, explainer: Explainer<V>) -> Self {
        Self { explainer: Some(explainer), ..self }
    }
}

impl<V: View, R: Rule<V::Item>> Algorithm for Online<V, R> {
    fn evaluator(&self, explorer: Explorer) -> Box<dyn Evaluator> {
        match &self.lazy {
            Some(lazy) if explorer == Explorer::Lazy => lazy(),
            _ => explorer.evaluator(self.view.clone(), self.rule.clone()),
        }
    }

    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        let done = Run::reference(probe, &self.view, &self.rule)?;
        run.collect(probe, |probe, query| done.answer(probe, &self.rule, query))
    }

    fn check(&self, claim: &Claim) -> Result<(), Error> {
        (self.checker)(claim)
    }

    fn solve(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        if let Some(solver) = &self.solver {
            return solver(probe, run);
        }
        let done = Run::new(probe, &self.view, &self.rule)?;
        run.collect(probe, |probe, query| done.answer(probe, &self.rule, query))
    }

    fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
        match self.explainer {
            Some(explainer) => explainer(self.view.clone(), probe, query),
            None => lca_vicinity::explain(probe, &self.view, &self.rule, query),
        }
    }
}

impl<V, R> std::fmt::Debug for Online<V, R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Online").finish_non_exhaustive()
    }
}

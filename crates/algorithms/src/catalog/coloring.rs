//! `coloring`: a vertex's colour, by random trials.
//!
//! - **Guarantee:** neighbours differ, and a vertex's colour is at most its degree. It uses more
//!   colours than [`greedy-coloring`](super::greedy_coloring).
//! - **Cost:** a few lists at any degree, as a hash tells whether a neighbour ever proposed a colour.
//! - **Source:** the random colour trials of distributed colouring, put in arrival order.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:regular:n=1e12,d=64", &Default::default())?;
//! let solution = Solution::new("coloring", source.graph().clone(), &Options::seeded(7))?;
//! assert!(solution.get("42")?.number().unwrap() <= 64);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use hashbrown::HashMap;

use crate::plugin::*;
use crate::rules::palette::Palette;
use crate::rules::trials::{ROUND_SHIFT, Trials};
use crate::tuned::full_run::color_claims::{Claims, list_colors};

register!(
    Registration::new(
        "coloring",
        Kind::Number,
        "random trials: a proper coloring with each color at most the vertex's degree, local at any degree",
        |setup| Ok(Box::new(TrialColoring::new(Vertices, setup, super::greedy_coloring::check))),
    )
    .with_bound(super::greedy_coloring::bound)
    .with_job("give neighbors different slots")
    .with_solve_cost(200.0, 40.0)
);

/// Random trials on any view.
#[derive(Clone)]
pub(super) struct TrialColoring<V> {
    trials: Trials<V>,
    checker: fn(&Claim) -> Result<(), Error>,
}

impl<V: Palette> TrialColoring<V> {
    pub(super) fn new(view: V, setup: &Setup, checker: fn(&Claim) -> Result<(), Error>) -> Self {
        Self { trials: Trials::new(view, setup), checker }
    }
}

impl<V: Palette> Algorithm for TrialColoring<V> {
    fn evaluator(&self, explorer: Explorer) -> Box<dyn Evaluator> {
        explorer.evaluator(self.trials.clone(), self.trials.clone())
    }

    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        let mut colors = HashMap::new();
        self.trials.run_rounds(probe, |probe, item, color| {
            let mut rivals = Vec::new();
            self.trials.view.neighbors(probe, item, &mut rivals)?;
            let free = rivals.iter().all(|rival| colors.get(rival) != Some(&color));
            if free {
                colors.insert(item, color);
            }
            Ok(free)
        })?;
        list_colors(probe, run, &colors)
    }

    fn check(&self, claim: &Claim) -> Result<(), Error> {
        (self.checker)(claim)
    }

    fn solve(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        let mut claims = Claims::new(self.trials.view);
        self.trials.run_rounds(probe, |probe, item, color| claims.try_color(probe, item, color))?;
        claims.answers(probe, run)
    }

    fn propagator(&self) -> Option<Box<dyn Propagator>> {
        let mut trials = self.trials.clone();
        trials.tells_round = true;
        let view = trials.view;
        let evaluator = Explorer::Lazy.evaluator(trials.clone(), trials);
        Some(Box::new(Winners { view, evaluator }))
    }

    fn ranks_edges(&self) -> bool {
        V::Item::IS_EDGE
    }

    fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
        lca_vicinity::explain(probe, &self.trials, &self.trials, query)
    }
}

/// Follows changes by each item's winning proposal, which is all that matters to other items.
///
/// Rounds come before ranks, so a winner may matter to any neighbour and not just to later ones.
/// It matters even if only its round has changed, so the evaluator answers with the round too.
struct Winners<V> {
    view: V,
    evaluator: Box<dyn Evaluator>,
}

impl<V: Palette> Propagator for Winners<V> {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        let Self { view, evaluator } = self;
        let color = |won: Answer| Answer::Number(won.number().unwrap_or(0) % (1 << ROUND_SHIFT));
        for (item, before_and_after) in transition
            .spread(view, false, |_, probe, item| evaluator.answer(probe, item.subject()))?
        {
            transition.report(item.subject(), before_and_after.map(|outcome| outcome.map(color)));
        }
        Ok(())
    }
}

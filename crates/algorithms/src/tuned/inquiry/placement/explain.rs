//! Explains a placement from the lazy evaluator's records, for an inquiry whose whole vicinity is
//! past the budget.

use hashbrown::HashMap;
use lca_vicinity::{Answer, Error, Evaluator, Explanation, Probe, Query, Ranked, Step, Vertex};

use super::LazyPlacement;
use crate::rules::placement::Policy;

impl LazyPlacement {
    /// Each step is a ball that was found in a bin. It consults those found in its bins before it.
    pub(crate) fn explain(
        policy: Policy,
        probe: &mut Probe,
        query: Query,
    ) -> Result<Explanation, Error> {
        let mut evaluator = Self::new(policy);
        let mut explanation = Explanation::new(query, evaluator.answer(probe, query)?);
        explanation.work = probe.work();
        let probe = &mut probe.unlimited();
        let mut in_order = Vec::new();
        probe.sort(&Vec::from_iter(evaluator.placed.keys().copied()), &mut in_order)?;
        let positions: HashMap<_, _> = in_order.iter().map(|ball| ball.item).zip(0..).collect();
        for &ball in &in_order {
            explanation.steps.push(evaluator.step(probe, ball, &positions)?);
        }
        let [v, _] = query.ends();
        // If `v` is a bin, the roots are the balls that took it. If it is a ball, it is the root.
        let balls = evaluator.places.get(&v).map_or(&[][..], |&bin| &evaluator.bins[bin].taken);
        let roots = balls.iter().map(|&at| evaluator.balls[at].item).chain([v]);
        explanation.roots = roots.filter_map(|ball| positions.get(&ball).copied()).collect();
        Ok(explanation)
    }

    /// The step of one ball. `positions` gives the index of each placed ball's step.
    fn step(
        &self,
        probe: &mut Probe,
        ball: Ranked<Vertex>,
        positions: &HashMap<Vertex, usize>,
    ) -> Result<Step, Error> {
        /// A crowded bin is shown by its last few balls, which lead on to the others.
        const SHOWN: usize = 4;
        let subject = Query::Vertex(ball.item);
        let mut step = Step::new(
            subject,
            probe.level_share(subject)?,
            Answer::Vertex(self.placed[&ball.item]),
        );
        let mut bins = Vec::new();
        let mut earlier = 0;
        probe.neighbors(ball.item, &mut bins)?;
        for &bin in bins.iter().filter_map(|bin| self.places.get(bin)) {
            let end = self.end_before(probe, bin, ball)?;
            let record = &self.bins[bin];
            let taken = &record.taken[..record.taken.partition_point(|&at| at < end)];
            let shown = taken.iter().rev().take(SHOWN).map(|&at| positions[&self.balls[at].item]);
            step.consulted.extend(shown);
            earlier += end - record.balls.start;
        }
        step.consulted.sort_unstable();
        // A bin that was never opened may hold balls too, so it counts as at least one skipped.
        let has_unopened_bin = bins.iter().any(|bin| !self.places.contains_key(bin));
        let skipped = earlier - step.consulted.len();
        step.skipped_count = skipped.max(usize::from(has_unopened_bin)) as u64;
        Ok(step)
    }
}

//! Explains first-fit from the lazy evaluator's records. Tracing the plain rule would open the whole
//! vicinity, and run out of budget on inquiries that have an answer.

use lca_vicinity::{Answer, Error, Evaluator, Explanation, Item, Probe, Query, Step, View};

use super::{LazyFirstFit, UNSEEN};

impl<V: View> LazyFirstFit<V> {
    /// A step whose colour was only bounded from below has no answer, and says so in its note.
    pub(crate) fn explain(view: V, probe: &mut Probe, query: Query) -> Result<Explanation, Error> {
        let mut evaluator = Self::new(view);
        let mut explanation = Explanation::new(query, evaluator.answer(probe, query)?);
        explanation.work = probe.work();
        let probe = &mut probe.unlimited();
        // In arrival order, a step follows all that it consulted.
        let items = Vec::from_iter(evaluator.places.keys().copied());
        let mut in_order = Vec::new();
        probe.sort(&items, &mut in_order)?;
        // For each node, the index of its step.
        let mut positions = vec![0; evaluator.nodes.len()];
        for item in in_order.iter().map(|ranked| ranked.item) {
            let place = evaluator.places[&item];
            let node = &evaluator.nodes[place];
            let subject = item.subject();
            let mut step = Step::new(subject, probe.level_share(subject)?, Answer::None);
            if node.is_final() {
                step.answer = Answer::Number(node.color);
            } else {
                step.note = format!("color {} or more", node.color);
            }
            for neighbor in &evaluator.neighbors[node.neighbors.clone()] {
                match neighbor.place {
                    UNSEEN => step.skip(neighbor.item.subject()),
                    asked => step.consulted.push(positions[asked]),
                }
            }
            evaluator.list.clear();
            evaluator.view.neighbors(probe, item, &mut evaluator.list)?;
            step.later_count = evaluator.list.len().saturating_sub(node.neighbors.len()) as u64;
            positions[place] = explanation.steps.len();
            explanation.steps.push(step);
        }
        // The queried item was opened first.
        explanation.roots.push(positions[0]);
        Ok(explanation)
    }
}

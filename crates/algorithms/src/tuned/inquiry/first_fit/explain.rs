//! Explains first-fit from the lazy evaluator's records. Tracing the plain rule would open the whole
//! vicinity, and run out of budget on inquiries that have an answer.

use lca_vicinity::{Answer, Error, Evaluator, Explanation, Item, Probe, Query, Step, View};

use super::{LazyFirstFit, UNSEEN};

impl<V: View> LazyFirstFit<V> {
    /// A step whose colour was only bounded from below has no answer, and says so in its note.
    pub(crate) fn explain(view: V, probe: &mut Probe, query: Query) -> Result<Explanation, Error> {
        let mut this = Self::new(view);
        let mut explanation = Explanation::new(query, this.answer(probe, query)?);
        explanation.work = probe.work();
        let probe = &mut probe.unlimited();
        // In arrival order, a step follows all that it consulted.
        let (items, mut in_order) = (Vec::from_iter(this.places.keys().copied()), Vec::new());
        probe.sort(&items, &mut in_order)?;
        let mut positions = vec![0; this.nodes.len()];
        for item in in_order.iter().map(|ranked| ranked.item) {
            let place = this.places[&item];
            let (node, subject) = (&this.nodes[place], item.subject());
            let mut step = Step::new(subject, probe.level_share(subject)?, Answer::None);
            if node.is_final() {
                step.answer = Answer::Number(node.color);
            } else {
                step.note = format!("color {} or more", node.color);
            }
            for arc in &this.arcs[node.arcs.clone()] {
                match arc.place {
                    UNSEEN => step.skip(arc.item.subject()),
                    asked => step.consulted.push(positions[asked]),
                }
            }
            this.list.clear();
            this.view.neighbors(probe, item, &mut this.list)?;
            step.later_count = this.list.len().saturating_sub(node.arcs.len()) as u64;
            positions[place] = explanation.steps.len();
            explanation.steps.push(step);
        }
        explanation.roots.push(positions[0]);
        Ok(explanation)
    }
}

//! Follows a change through stages: each tells the next where its answers moved.

use super::Stages;
use crate::engine::explore::Lazily;
use crate::engine::probe::{Running, Source};
use crate::{Error, Item, Outcome, Propagator, Query, Rule, Transition, Vertex, View};

/// A stage that a change has been followed through.
pub(super) struct Followed {
    /// The stage in the old state and in the new, for later stages to read.
    sources: [Box<dyn Source>; 2],
    /// The subjects at which its answers may differ.
    differences: Vec<(Query, [Outcome; 2])>,
}

impl Propagator for Stages {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), Error> {
        self.require_some()?;
        let mut moved = transition.touched().to_vec();
        // The stages so far, in each state.
        let mut done = [Vec::new(), Vec::new()];
        for (at, (stage, ranking)) in self.0.iter().enumerate() {
            let is_last = at + 1 == self.0.len();
            let Followed { sources, differences } = stage.follow(
                &mut transition.staged(ranking.as_ref(), &mut done),
                &moved,
                is_last,
            )?;
            for (done, source) in done.iter_mut().zip(sources) {
                done.push(Running::new(source, ranking.clone()));
            }
            if is_last {
                for (subject, both) in differences {
                    transition.report(subject, both);
                }
            } else {
                moved = with_ends(&moved, differences.iter().map(|&(subject, _)| subject));
            }
        }
        Ok(())
    }
}

/// Follows a change through one stage: first to the items that differ, then to the answers made from
/// them. `moved` holds the vertices at which the graph or an earlier stage differs.
pub(super) fn follow<V: View, R: Rule<V::Item>>(
    view: &V,
    rule: &R,
    transition: &mut Transition,
    moved: &[Vertex],
    is_last: bool,
) -> Result<Followed, Error> {
    let reach = view.reach().unwrap_or(0).saturating_add(rule.reach());
    let mut states = [(); 2].map(|()| Lazily::lazy(view.clone(), rule.clone()));
    let moved = &transition.with_far_readers(view, moved)?;
    let near = transition.around(moved, reach)?;
    let items = transition
        .spread_from(&near, view, true, |state, probe, item| states[state].item(probe, item))?;
    // An answer may be made from several items, all within reach.
    let near = transition
        .around(&with_ends(moved, items.iter().map(|(item, _)| item.subject())), reach)?;
    let mut differences = Vec::new();
    for edges in [false, true] {
        if is_last && edges != transition.lists_edges {
            continue;
        }
        match transition
            .compare_at(&near, edges, |state, probe, subject| states[state].answer(probe, subject))
        {
            // A later stage may ask about either, if this one answers it.
            Err(Error::Unsupported(_)) if !is_last && edges != V::Item::IS_EDGE => {}
            found => differences.extend(found?),
        }
    }
    Ok(Followed { sources: states.map(|state| Box::new(state) as _), differences })
}

/// `vertices` and the ends of `subjects`, each once.
fn with_ends(vertices: &[Vertex], subjects: impl Iterator<Item = Query>) -> Vec<Vertex> {
    let mut all: Vec<_> = vertices.iter().copied().chain(subjects.flat_map(Query::ends)).collect();
    all.sort_unstable();
    all.dedup();
    all
}

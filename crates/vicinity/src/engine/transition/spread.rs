//! Propagation through a view: an item's answer moves only if what it reads has moved.

use std::hash::Hash;

use hashbrown::HashMap;
use lca_ordering::Order;

use super::{Outcome, Transition, may_differ};
use crate::{Answer, Error, Probe, Query, Vertex, View};

/// What each state has to say, for those subjects or items where that may differ.
type Differences<I> = Vec<(I, [Outcome; 2])>;

/// For the old state and for the new, whether it has some item.
type Presence = [bool; 2];

/// Room for all that one changed edge usually brings up, so that the tables need not grow.
const USUAL_AGENDA: usize = 14;

/// Things to ask about, each once, in the order in which they came up.
struct Agenda<I> {
    places: HashMap<I, usize>,
    entries: Vec<(I, Presence)>,
}

impl<I: Copy + Eq + Hash> Agenda<I> {
    /// The presence of `item`, which is first added with `presence` if it is not on the agenda.
    fn add(&mut self, item: I, presence: Presence) -> &mut Presence {
        let place = *self.places.entry(item).or_insert(self.entries.len());
        if place == self.entries.len() {
            self.entries.push((item, presence));
        }
        &mut self.entries[place].1
    }
}

impl Transition<'_> {
    /// The items of `view` whose `value` may differ.
    ///
    /// A value may hang on the graph within the view's reach of the item's ends, and on the values
    /// of the item's neighbours: only of the earlier ones if `in_order`.
    ///
    /// # Errors
    ///
    /// If the view has no [`reach`](View::reach), and else as for [`inquire`](Self::inquire).
    pub fn spread<V: View>(
        &mut self,
        view: &V,
        in_order: bool,
        value: impl FnMut(usize, &mut Probe, V::Item) -> Result<Answer, Error>,
    ) -> Result<Differences<V::Item>, Error> {
        let reach = view
            .reach()
            .ok_or_else(|| Error::unsupported("the view does not say how far it reads"))?;
        let moved = self.with_far_readers(view, self.touched)?;
        let near = self.around(&moved, reach)?;
        self.spread_from(&near, view, in_order, value)
    }

    /// `moved`, and all that read one of them from afar in either state.
    pub(crate) fn with_far_readers(
        &mut self,
        view: &impl View,
        moved: &[Vertex],
    ) -> Result<Vec<Vertex>, Error> {
        let mut all = moved.to_vec();
        for &v in moved {
            for state in 0..2 {
                self.survey(state, |probe| view.far_readers(probe, v, &mut all))?;
            }
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    /// Like [`spread`](Self::spread), starting from the items at the vertices in `near`.
    pub(crate) fn spread_from<V: View>(
        &mut self,
        near: &[Vertex],
        view: &V,
        in_order: bool,
        mut value: impl FnMut(usize, &mut Probe, V::Item) -> Result<Answer, Error>,
    ) -> Result<Differences<V::Item>, Error> {
        let mut agenda = self.agenda(near, |probe, v, out| view.items_at(probe, v, out))?;
        // Only these first items are near enough to the change for their ranks to differ.
        let near_items = agenda.entries.len();
        let mut asked = 0;
        let mut found = Vec::new();
        let mut list = Vec::new();
        let ranking = self.probes[0].ranking();
        let ranks_hang_on_graph = ranking.tilt().is_some()
            || !matches!(ranking.order(), Order::Random | Order::Priority(_));
        while let Some(&(item, presence)) = agenda.entries.get(asked) {
            let outcomes = self.outcomes(presence, |state, probe| value(state, probe, item))?;
            // An item that arrives at another time changes who is earlier than whom.
            let is_moved = ranks_hang_on_graph
                && asked < near_items
                && presence == [true; 2]
                && self.survey(0, |probe| probe.rank(item))?
                    != self.survey(1, |probe| probe.rank(item))?;
            asked += 1;
            if may_differ(outcomes) {
                found.push((item, outcomes));
            }
            if !is_moved && !may_differ(outcomes) {
                continue;
            }
            // The neighbours that read this item may differ in their turn.
            for state in (0..2).filter(|&state| presence[state]) {
                self.survey(state, |probe| {
                    list.clear();
                    view.neighbors(probe, item, &mut list)?;
                    let own = probe.rank(item)?;
                    probe.rank_each(&list, |probe, _, other| {
                        if is_moved || !in_order || probe.compare(other, own)?.is_gt() {
                            // Any item that only one state has is on the agenda from the start.
                            agenda.add(other.item, [true; 2]);
                        }
                        Ok(())
                    })
                })?;
            }
        }
        Ok(found)
    }

    /// The vertices in `near`, or their edges, at which `answer` may differ.
    pub(crate) fn compare_at(
        &mut self,
        near: &[Vertex],
        edges: bool,
        mut answer: impl FnMut(usize, &mut Probe, Query) -> Result<Answer, Error>,
    ) -> Result<Differences<Query>, Error> {
        let agenda = self.agenda(near, |probe, v, out| {
            out.extend(probe.subjects_at(v, edges)?);
            Ok(())
        })?;
        let mut found = Vec::new();
        for (subject, presence) in agenda.entries {
            let outcomes = self.outcomes(presence, |state, probe| answer(state, probe, subject))?;
            if may_differ(outcomes) {
                found.push((subject, outcomes));
            }
        }
        Ok(found)
    }

    /// All that `at` lists for the vertices in `near`, in either state.
    fn agenda<I: Copy + Eq + Hash>(
        &mut self,
        near: &[Vertex],
        at: impl Fn(&mut Probe, Vertex, &mut Vec<I>) -> Result<(), Error>,
    ) -> Result<Agenda<I>, Error> {
        let mut agenda = Agenda {
            places: HashMap::with_capacity(USUAL_AGENDA),
            entries: Vec::with_capacity(USUAL_AGENDA),
        };
        let mut list = Vec::new();
        for &v in near {
            for state in 0..2 {
                self.survey(state, |probe| at(probe, v, &mut list))?;
                for item in list.drain(..) {
                    agenda.add(item, [false; 2])[state] = true;
                }
            }
        }
        Ok(agenda)
    }

    /// Runs the inquiry in each state that has its item.
    fn outcomes(
        &mut self,
        presence: Presence,
        mut inquiry: impl FnMut(usize, &mut Probe) -> Result<Answer, Error>,
    ) -> Result<[Outcome; 2], Error> {
        let mut outcomes = [Outcome::Absent; 2];
        for state in (0..2).filter(|&state| presence[state]) {
            outcomes[state] = self.inquire(state, |probe| inquiry(state, probe))?;
        }
        Ok(outcomes)
    }
}

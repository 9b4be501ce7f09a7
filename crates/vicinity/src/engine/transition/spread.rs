//! Propagation through a view: an item's answer moves only if what it reads has moved.

use std::hash::Hash;

use hashbrown::HashMap;
use lca_ordering::Order;

use super::{Outcome, Transition, may_differ};
use crate::{Answer, Error, Probe, Query, Vertex, View};

/// What each state has to say, for those subjects or items where that may differ.
type Differences<I> = Vec<(I, [Outcome; 2])>;

/// Things to ask about, each once, with the states that have them.
struct Agenda<I> {
    places: HashMap<I, usize>,
    entries: Vec<(I, [bool; 2])>,
}

impl<I: Copy + Eq + Hash> Agenda<I> {
    fn presence(&mut self, item: I, otherwise: bool) -> &mut [bool; 2] {
        let place = *self.places.entry(item).or_insert(self.entries.len());
        self.entries.extend((place == self.entries.len()).then_some((item, [otherwise; 2])));
        &mut self.entries[place].1
    }
}

impl Transition<'_> {
    /// The items of `view` whose `value` may differ.
    ///
    /// A value may hang on the graph within the view's reach of the item's ends, and on the values
    /// of the item's neighbours: only of the earlier ones if `in_order`.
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
        for (state, &v) in moved.iter().flat_map(|v| [(0, v), (1, v)]) {
            self.survey(state, |probe| view.far_readers(probe, v, &mut all))?;
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    /// The same, starting from the items at the vertices in `near`.
    pub(crate) fn spread_from<V: View>(
        &mut self,
        near: &[Vertex],
        view: &V,
        in_order: bool,
        mut value: impl FnMut(usize, &mut Probe, V::Item) -> Result<Answer, Error>,
    ) -> Result<Differences<V::Item>, Error> {
        let mut agenda = self.agenda(near, |probe, v, out| view.items_at(probe, v, out))?;
        let (seeds, mut asked, mut found, mut list) =
            (agenda.entries.len(), 0, Vec::new(), Vec::new());
        let ranking = self.probes[0].ranking();
        let ranks_move = ranking.tilt().is_some()
            || !matches!(ranking.order(), Order::Random | Order::Priority(_));
        while let Some(&(item, presence)) = agenda.entries.get(asked) {
            let outcomes = self.outcomes(presence, |state, probe| value(state, probe, item))?;
            // An item that arrives at another time changes who is earlier than whom.
            let is_moved = ranks_move
                && asked < seeds
                && presence == [true; 2]
                && self.survey(0, |probe| probe.rank(item))?
                    != self.survey(1, |probe| probe.rank(item))?;
            asked += 1;
            found.extend(may_differ(outcomes).then_some((item, outcomes)));
            for state in
                (0..2).filter(|&state| presence[state] && (is_moved || may_differ(outcomes)))
            {
                self.survey(state, |probe| {
                    list.clear();
                    view.neighbors(probe, item, &mut list)?;
                    let own = probe.rank(item)?;
                    probe.rank_each(&list, |probe, _, other| {
                        if is_moved || !in_order || probe.compare(other, own)?.is_gt() {
                            agenda.presence(other.item, true);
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
            probe.subjects_at(v, edges).map(|subjects| out.extend(subjects))
        })?;
        let mut found = Vec::new();
        for (subject, presence) in agenda.entries {
            let outcomes = self.outcomes(presence, |state, probe| answer(state, probe, subject))?;
            found.extend(may_differ(outcomes).then_some((subject, outcomes)));
        }
        Ok(found)
    }

    fn agenda<I: Copy + Eq + Hash>(
        &mut self,
        near: &[Vertex],
        at: impl Fn(&mut Probe, Vertex, &mut Vec<I>) -> Result<(), Error>,
    ) -> Result<Agenda<I>, Error> {
        let (mut agenda, mut list) = (
            Agenda { places: HashMap::with_capacity(14), entries: Vec::with_capacity(14) },
            Vec::new(),
        );
        for &v in near {
            for state in 0..2 {
                self.survey(state, |probe| at(probe, v, &mut list))?;
                list.drain(..).for_each(|item| agenda.presence(item, false)[state] = true);
            }
        }
        Ok(agenda)
    }

    fn outcomes(
        &mut self,
        presence: [bool; 2],
        mut inquiry: impl FnMut(usize, &mut Probe) -> Result<Answer, Error>,
    ) -> Result<[Outcome; 2], Error> {
        let mut outcomes = [Outcome::Absent; 2];
        for state in (0..2).filter(|&state| presence[state]) {
            outcomes[state] = self.inquire(state, |probe| inquiry(state, probe))?;
        }
        Ok(outcomes)
    }
}

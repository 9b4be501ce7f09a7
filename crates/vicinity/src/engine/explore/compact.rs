//! The paper's Construction 2: the relevant vicinity with short labels in place of vertex ids.
//!
//! A *label* here is a small number: items get 0, 1, ... from the root down. An *arc* leads from a
//! labelled item to one of its earlier neighbours, and is stored as a position in the item's list. No id
//! is stored but the root's. Any other is *recovered* by following positions from the root, which reads
//! those lists again.
//!
//! An arc *waits* until its target has a label, and the next label always goes to the latest item that
//! an arc waits for. All arcs to one item then wait at once and leave together, so no table of ids is
//! needed to spot repeats, and the labels in reverse are the arrival order.

use std::any::TypeId;
use std::cmp::Ordering;

use smallvec::SmallVec;

use super::packed::{Packed, PackedAnswers};
use super::strategy::Strategy;
use super::waiting::Waiting;
use crate::model::item::ends;
use crate::view::Vertices;
use crate::{Answer, Error, GraphError, Item, Probe, Ranked, Rule, View};

pub(super) struct Compact<I> {
    root: Option<I>,
    /// For each label: the arc that discovered it, and the first arc that leaves it.
    entered_by: Packed,
    first_arc: Packed,
    /// For each arc to an earlier neighbour: the label that it leaves, its position in that list,
    /// and the label that it reaches, once that is known.
    source: Packed,
    position: Packed,
    target: Packed,
    waiting: Waiting,
    /// Scratch space: the arcs whose targets tie in level.
    tied: Packed,
    /// Scratch space: the positions that lead from the root to an item, the first one last.
    path: Packed,
    /// In arrival order, so the root's is last.
    answers: PackedAnswers,
    list: Vec<I>,
}

impl<I: Item> Compact<I> {
    pub(super) fn new() -> Self {
        Self {
            root: None,
            entered_by: Packed::default(),
            first_arc: Packed::default(),
            source: Packed::default(),
            position: Packed::default(),
            target: Packed::default(),
            waiting: Waiting::default(),
            tied: Packed::default(),
            path: Packed::default(),
            answers: PackedAnswers::default(),
            list: Vec::new(),
        }
    }

    fn arrays(&mut self) -> [&mut Packed; 7] {
        let Self { entered_by, first_arc, source, position, target, tied, path, .. } = self;
        [entered_by, first_arc, source, position, target, tied, path]
    }

    /// Tells the probe how many bits are held.
    fn report(&mut self, probe: &mut Probe) {
        let bits: u64 = self.arrays().iter().map(|array| array.bits()).sum();
        probe.hold(bits + self.waiting.bits() + self.answers.bits());
    }

    /// Gives `ranked` the next label, and lets the arcs to its earlier neighbours wait. It was
    /// discovered `by` this arc.
    fn open<V: View<Item = I>>(
        &mut self,
        probe: &mut Probe,
        view: &V,
        ranked: Ranked<I>,
        by: usize,
    ) -> Result<(), Error> {
        let label = self.entered_by.len() as u64;
        self.entered_by.push(by as u64);
        self.first_arc.push(self.source.len() as u64);
        self.read(probe, view, ranked.item)?;
        let list = std::mem::take(&mut self.list);
        let outcome = probe.rank_each(&list, |probe, position, neighbor| {
            if probe.compare(neighbor, ranked)?.is_lt() {
                self.source.push(label);
                self.position.push(position as u64);
                self.target.push(0);
                self.waiting.add(neighbor.item.phase(), probe.mark(neighbor));
            }
            Ok(())
        });
        self.list = list;
        self.report(probe);
        outcome
    }

    /// Labels the latest waiting item, if any waits. Only arcs that tie in level need their ids.
    fn open_next<V: View<Item = I>>(
        &mut self,
        probe: &mut Probe,
        view: &V,
        root: I,
    ) -> Result<bool, Error> {
        let Some(mut winner) = self.waiting.take_highest() else { return Ok(false) };
        let item = self.recover(probe, view, root, winner)?;
        let mut latest = probe.rank(item)?;
        let mut first_equal = 0;
        self.tied.clear();
        self.tied.push(winner as u64);
        while let Some(arc) = self.waiting.take_level_with(winner) {
            let item = self.recover(probe, view, root, arc)?;
            let rival = probe.rank(item)?;
            let order = probe.compare(rival, latest)?;
            self.tied.push(arc as u64);
            // Losers stay in front of `first_equal`, and the arcs to `latest` behind it.
            match order {
                Ordering::Greater => {
                    latest = rival;
                    winner = arc;
                    first_equal = self.tied.len() - 1;
                }
                Ordering::Less => {
                    self.tied.set(self.tied.len() - 1, self.tied.get(first_equal));
                    self.tied.set(first_equal, arc as u64);
                    first_equal += 1;
                }
                Ordering::Equal => {}
            }
        }
        for i in 0..self.tied.len() {
            let arc = self.tied.index(i);
            if i < first_equal {
                self.waiting.put_back(arc)
            } else {
                self.target.set(arc, self.entered_by.len() as u64)
            }
        }
        self.open(probe, view, latest, winner)?;
        Ok(true)
    }

    /// Runs the rule on every labelled item, in arrival order, and returns the root's answer.
    fn simulate<V: View<Item = I>>(
        &mut self,
        probe: &mut Probe,
        view: &V,
        rule: &impl Rule<I>,
        root: I,
    ) -> Result<Answer, Error> {
        let last = self.entered_by.len() - 1;
        let mut arcs_end = self.source.len();
        let mut answer = Answer::None;
        for label in (0..=last).rev() {
            let item = self.item(probe, view, root, label)?;
            let arcs = self.first_arc.index(label)..arcs_end;
            arcs_end = arcs.start;
            let mut arcs: SmallVec<[usize; 16]> = arcs.collect();
            arcs.sort_unstable_by_key(|&arc| last - self.target.index(arc));
            if !arcs.is_empty() {
                self.read(probe, view, item)?;
            }
            let mut state = rule.start(probe, item)?;
            for arc in arcs {
                let earlier = self.answers.get(last - self.target.index(arc));
                rule.observe(&mut state, self.listed(self.position.index(arc))?, earlier);
            }
            answer = rule.finish(probe, item, state)?;
            self.answers.push(answer);
        }
        self.report(probe);
        Ok(answer)
    }

    /// The item with this label.
    fn item<V: View<Item = I>>(
        &mut self,
        probe: &mut Probe,
        view: &V,
        root: I,
        label: usize,
    ) -> Result<I, Error> {
        if label == 0 {
            Ok(root)
        } else {
            self.recover(probe, view, root, self.entered_by.index(label))
        }
    }

    /// The item that `arc` reaches, found by walking from the root.
    fn recover<V: View<Item = I>>(
        &mut self,
        probe: &mut Probe,
        view: &V,
        root: I,
        mut arc: usize,
    ) -> Result<I, Error> {
        self.path.clear();
        loop {
            self.path.push(self.position.get(arc));
            match self.source.index(arc) {
                0 => break,
                label => arc = self.entered_by.index(label),
            }
        }
        let mut item = root;
        while let Some(position) = self.path.pop() {
            self.read(probe, view, item)?;
            item = self.listed(position as usize)?;
        }
        Ok(item)
    }

    /// The entry at this position in the list that was read last.
    fn listed(&self, position: usize) -> Result<I, Error> {
        let changed = || GraphError::Damaged("a list changed during an inquiry".into()).into();
        self.list.get(position).copied().ok_or_else(changed)
    }

    /// Reads the list of `item` into `self.list`.
    ///
    /// On the graph itself each label stands for one list, so the tally need not hold ids either.
    fn read<V: View<Item = I>>(
        &mut self,
        probe: &mut Probe,
        view: &V,
        item: I,
    ) -> Result<(), Error> {
        self.list.clear();
        let tally = if is_plain::<V>() { probe.meter.tally.take() } else { None };
        let read = view.neighbors(probe, item, &mut self.list);
        if tally.is_some() {
            probe.meter.tally = tally;
        }
        read
    }

    /// Counts the lists that [`read`](Self::read) kept from the tally, and forgets the vicinity.
    fn close<V: View<Item = I>>(&mut self, probe: &mut Probe, view: &V, more_roots: bool) {
        let labels = self.entered_by.len();
        if let Some(root) = self.root.take().filter(|_| is_plain::<V>()) {
            if !more_roots && probe.meter.tally.as_ref().is_none_or(|tally| tally.is_empty()) {
                probe.meter.work.lists += labels as u64;
            } else {
                // Other reads may overlap these, which takes ids to tell. That walk is not work.
                let work = probe.work();
                let budget = std::mem::replace(&mut probe.budget, u64::MAX);
                for label in 0..labels {
                    if let Ok(item) = self.item(probe, view, root, label) {
                        probe.tally(ends(item)[0]);
                    }
                }
                probe.meter.work.entries = work.entries;
                probe.budget = budget;
            }
        }
        self.arrays().into_iter().for_each(Packed::clear);
        self.waiting.clear();
        self.answers.clear();
    }
}

/// Whether the view is the graph itself.
fn is_plain<V: View>() -> bool {
    TypeId::of::<V>() == TypeId::of::<Vertices>()
}

impl<V: View, R: Rule<V::Item>> Strategy<V, R> for Compact<V::Item> {
    fn begin(&mut self) {
        self.root = None;
    }

    fn value(
        &mut self,
        probe: &mut Probe,
        view: &V,
        rule: &R,
        root: V::Item,
    ) -> Result<Answer, Error> {
        self.close(probe, view, true);
        self.root = Some(root);
        let ranked = probe.rank(root)?;
        self.open(probe, view, ranked, 0)?;
        while self.open_next(probe, view, root)? {}
        self.simulate(probe, view, rule, root)
    }

    fn end(&mut self, probe: &mut Probe, view: &V, alone: bool) {
        self.close(probe, view, !alone);
    }
}

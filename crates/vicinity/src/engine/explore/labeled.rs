//! The paper's Construction 1: discover the relevant vicinity, sort it by rank, and run the rule on it.

use std::ops::Range;

use hashbrown::HashMap;

use super::strategy::{Strategy, bits_of};
use crate::engine::table;
use crate::{Answer, Error, Item, Probe, Ranked, Rule, View};

pub(super) struct Labeled<I> {
    /// The index in `nodes` of each item that has been discovered.
    places: HashMap<I, usize>,
    nodes: Vec<Node<I>>,
    /// The places of each node's earlier neighbours, in arrival order.
    arcs: Vec<usize>,
    /// The nodes whose lists have yet to be read.
    unopened: Vec<usize>,
    /// Scratch space, as is `ranked`.
    list: Vec<I>,
    ranked: Vec<Ranked<I>>,
}

struct Node<I> {
    label: Ranked<I>,
    /// Its part of [`Labeled::arcs`].
    arcs: Range<usize>,
    answer: Answer,
}

impl<I: Item> Labeled<I> {
    pub(super) fn new() -> Self {
        Self {
            places: HashMap::new(),
            nodes: Vec::new(),
            arcs: Vec::new(),
            unopened: Vec::new(),
            list: Vec::new(),
            ranked: Vec::new(),
        }
    }

    fn discover(&mut self, probe: &mut Probe, view: &impl View<Item = I>) -> Result<(), Error> {
        while let Some(place) = self.unopened.pop() {
            self.ranked.clear();
            probe.earlier_neighbors(
                view,
                self.nodes[place].label,
                &mut self.list,
                &mut self.ranked,
            )?;
            let first_arc = self.arcs.len();
            for i in 0..self.ranked.len() {
                let target = self.place_of(self.ranked[i]);
                self.arcs.push(target);
            }
            self.nodes[place].arcs = first_arc..self.arcs.len();
            probe.hold(self.bits());
        }
        Ok(())
    }

    fn place_of(&mut self, label: Ranked<I>) -> usize {
        *self.places.entry(label.item).or_insert_with(|| {
            self.unopened.push(self.nodes.len());
            self.nodes.push(Node { label, arcs: 0..0, answer: Answer::None });
            self.nodes.len() - 1
        })
    }

    /// Runs the rule on the nodes from `first` on. Those before it have their answers.
    fn simulate(
        &mut self,
        probe: &mut Probe,
        rule: &impl Rule<I>,
        first: usize,
    ) -> Result<(), Error> {
        self.ranked.clear();
        self.ranked.extend(self.nodes[first..].iter().map(|node| node.label));
        probe.hold(self.bits() + bits_of::<Ranked<I>>(self.ranked.len()));
        probe.sort_ranked(&mut self.ranked)?;
        for &Ranked { item, .. } in &self.ranked {
            let place = self.places[&item];
            let mut state = rule.start(probe, item)?;
            for &target in &self.arcs[self.nodes[place].arcs.clone()] {
                let neighbor = &self.nodes[target];
                rule.observe(&mut state, neighbor.label.item, neighbor.answer);
            }
            self.nodes[place].answer = rule.finish(probe, item, state)?;
        }
        Ok(())
    }

    fn bits(&self) -> u64 {
        bits_of::<((I, usize), Node<I>)>(self.nodes.len())
            + bits_of::<usize>(self.arcs.len() + self.unopened.len())
    }

    fn forget(&mut self) {
        table::reset(&mut self.places);
        self.nodes.clear();
        self.arcs.clear();
        self.unopened.clear();
    }
}

impl<V: View, R: Rule<V::Item>> Strategy<V, R> for Labeled<V::Item> {
    fn begin(&mut self) {
        self.forget();
    }

    fn value(
        &mut self,
        probe: &mut Probe,
        view: &V,
        rule: &R,
        root: V::Item,
    ) -> Result<Answer, Error> {
        let first = self.nodes.len();
        let place = self.place_of(probe.rank(root)?);
        let run = self.discover(probe, view).and_then(|()| self.simulate(probe, rule, first));
        // A rule that goes on after an error must not meet nodes that were never answered.
        run.inspect_err(|_| self.forget())?;
        Ok(self.nodes[place].answer)
    }
}

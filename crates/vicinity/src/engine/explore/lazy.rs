//! Depth-first evaluation with early exit.
//!
//! To *open* an item is to read its list and put its earlier neighbours in arrival order. The rule then
//! sees their answers one by one, until it is settled. A neighbour whose answer is not known yet is
//! opened in its turn, while the item waits in a frame. The frames are on the heap, so a chain of any
//! length is safe.

use hashbrown::HashMap;

use super::strategy::{Strategy, bits_of};
use crate::engine::table;
use crate::model::item::ends;
use crate::{Answer, Error, Probe, Ranked, Rule, View};

/// Hears of each decision. `()` hears nothing, at no cost.
pub(crate) trait Tracer<I>: Send {
    fn opened(&mut self, _item: I) {}
    fn listed(&mut self, _later: usize) {}
    fn consulted(&mut self, _neighbor: I) {}
    fn skipped(&mut self, _neighbor: I) {}
    fn closed(&mut self, _answer: Answer) {}
}

impl<I> Tracer<I> for () {}

pub(crate) struct Lazy<V: View, R: Rule<V::Item>, T> {
    /// The items that are settled.
    memo: HashMap<V::Item, Answer>,
    /// The open items. Each waits for the one after it.
    frames: Vec<Frame<V::Item, R::State>>,
    /// Each open frame's neighbours that are still to be asked, the earliest last.
    pending: Vec<Ranked<V::Item>>,
    /// Scratch space for reading one list.
    list: Vec<V::Item>,
    pub(super) tracer: T,
}

struct Frame<I, S> {
    item: I,
    state: S,
    /// Where its neighbours begin in [`Lazy::pending`].
    first_pending: usize,
}

impl<V: View, R: Rule<V::Item>, T: Tracer<V::Item>> Lazy<V, R, T> {
    pub(super) fn new(tracer: T) -> Self {
        Self {
            memo: HashMap::new(),
            frames: Vec::new(),
            pending: Vec::new(),
            list: Vec::new(),
            tracer,
        }
    }

    fn known(&self, probe: &Probe, item: V::Item) -> Option<Answer> {
        self.memo.get(&item).copied().or_else(|| probe.recall(item))
    }

    fn open(
        &mut self,
        probe: &mut Probe,
        view: &V,
        rule: &R,
        ranked: Ranked<V::Item>,
    ) -> Result<(), Error> {
        let item = ranked.item;
        let first_pending = self.pending.len();
        self.tracer.opened(item);
        probe.earlier_neighbors(view, ranked, &mut self.list, &mut self.pending)?;
        let earlier = &mut self.pending[first_pending..];
        earlier.reverse();
        self.tracer.listed(self.list.len() - earlier.len());
        self.frames.push(Frame { item, state: rule.start(probe, item)?, first_pending });
        probe.hold(
            bits_of::<(V::Item, Answer)>(self.memo.len())
                + bits_of::<Frame<V::Item, R::State>>(self.frames.len())
                + bits_of::<Ranked<V::Item>>(self.pending.len()),
        );
        Ok(())
    }
}

impl<V: View, R: Rule<V::Item>, T: Tracer<V::Item>> Strategy<V, R> for Lazy<V, R, T> {
    fn begin(&mut self) {
        table::reset(&mut self.memo);
    }

    fn value(
        &mut self,
        probe: &mut Probe,
        view: &V,
        rule: &R,
        root: V::Item,
    ) -> Result<Answer, Error> {
        if let Some(answer) = self.known(probe, root) {
            return Ok(answer);
        }
        self.frames.clear();
        self.pending.clear();
        self.descend(probe, view, rule, root).inspect_err(|_| {
            probe.foresee(self.pending.iter().rev().flat_map(|next| ends(next.item)));
        })
    }
}

impl<V: View, R: Rule<V::Item>, T: Tracer<V::Item>> Lazy<V, R, T> {
    /// Settles `root`, and all that it turns out to need.
    fn descend(
        &mut self,
        probe: &mut Probe,
        view: &V,
        rule: &R,
        root: V::Item,
    ) -> Result<Answer, Error> {
        let ranked = probe.rank(root)?;
        self.open(probe, view, rule, ranked)?;
        let mut answer = Answer::None;
        while let Some(mut frame) = self.frames.pop() {
            let mut unknown = None;
            while let Some(&next) = self.pending[frame.first_pending..].last()
                && !rule.settled(&frame.state)
            {
                if !rule.needs(&frame.state, next.item) {
                    self.tracer.skipped(next.item);
                } else if let Some(answer) = self.known(probe, next.item) {
                    self.tracer.consulted(next.item);
                    rule.observe(&mut frame.state, next.item, answer);
                } else {
                    unknown = Some(next);
                    break;
                }
                self.pending.pop();
            }
            if let Some(next) = unknown {
                self.frames.push(frame);
                self.open(probe, view, rule, next)?;
                continue;
            }
            for rest in self.pending.drain(frame.first_pending..).rev() {
                self.tracer.skipped(rest.item);
            }
            answer = rule.finish(probe, frame.item, frame.state)?;
            self.tracer.closed(answer);
            self.memo.insert(frame.item, answer);
            probe.remember(frame.item, answer);
        }
        Ok(answer)
    }
}

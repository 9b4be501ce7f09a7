//! The full online run, which local answers must agree with.

use hashbrown::HashMap;

use crate::{Answer, Error, Item, Probe, Query, Rule, View};

/// The rule's answer for every item of a view.
#[derive(Clone, Debug)]
pub struct Run<I> {
    /// Each item's place in the arrival order.
    places: HashMap<I, usize>,
    answers: Vec<Answer>,
}

impl<I: Item> Run<I> {
    /// Lets every item arrive, and follows the rule's hints.
    ///
    /// # Errors
    ///
    /// If the graph cannot be listed or read, is too large to hold, or the rule fails.
    pub fn new<V, R>(probe: &mut Probe, view: &V, rule: &R) -> Result<Self, Error>
    where
        V: View<Item = I>,
        R: Rule<I>,
    {
        let order = arrival_order(probe, view)?;
        Self::fold(probe, view, rule, &order, true)
    }

    /// The naive run that all others are verified against. It ranks items one by one, ignores
    /// every hint, and is never tuned.
    ///
    /// # Errors
    ///
    /// If the graph cannot be listed or read, is too large to hold, or the rule fails.
    pub fn reference<V, R>(probe: &mut Probe, view: &V, rule: &R) -> Result<Self, Error>
    where
        V: View<Item = I>,
        R: Rule<I>,
    {
        let ranked = view.items(probe)?.into_iter().map(|item| probe.rank(item));
        let mut ranked = ranked.collect::<Result<Vec<_>, _>>()?;
        probe.sort_ranked(&mut ranked)?;
        let order: Vec<I> = ranked.iter().map(|ranked| ranked.item).collect();
        Self::fold(probe, view, rule, &order, false)
    }

    /// The answer to a query, by [`Rule::answer`].
    ///
    /// # Errors
    ///
    /// If the query is of the wrong kind, or about no item of the view.
    pub fn answer(
        &self,
        probe: &mut Probe,
        rule: &impl Rule<I>,
        query: Query,
    ) -> Result<Answer, Error> {
        rule.answer(probe, query, &mut |_, item| match self.places.get(&item) {
            Some(&place) => Ok(self.answers[place]),
            None => Err(Error::unsupported(format!("{item:?} is not among the view's items"))),
        })
    }

    /// Runs the rule on each item in `order`. With `hints`, it may skip neighbours as the rule allows.
    fn fold(
        probe: &mut Probe,
        view: &impl View<Item = I>,
        rule: &impl Rule<I>,
        order: &[I],
        hints: bool,
    ) -> Result<Self, Error> {
        let places: HashMap<I, usize> = order.iter().copied().zip(0..).collect();
        let mut answers = Vec::with_capacity(order.len());
        let mut list = Vec::new();
        let mut earlier = Vec::new();
        for (own, &item) in order.iter().enumerate() {
            list.clear();
            view.neighbors(probe, item, &mut list)?;
            earlier.clear();
            earlier.extend(list.iter().filter_map(|u| places.get(u).copied()).filter(|&p| p < own));
            earlier.sort_unstable();
            let mut state = rule.start(probe, item)?;
            for &place in &earlier {
                if hints && rule.settled(&state) {
                    break;
                }
                if !hints || rule.needs(&state, order[place]) {
                    rule.observe(&mut state, order[place], answers[place]);
                }
            }
            answers.push(rule.finish(probe, item, state)?);
        }
        Ok(Self { places, answers })
    }
}

/// Every item of the view, earliest first.
///
/// # Errors
///
/// If the graph cannot be listed or read, or is too large to hold.
pub fn arrival_order<V: View>(probe: &mut Probe, view: &V) -> Result<Vec<V::Item>, Error> {
    let items = view.items(probe)?;
    let mut ranked = Vec::new();
    probe.sort(&items, &mut ranked)?;
    Ok(ranked.into_iter().map(|ranked| ranked.item).collect())
}
